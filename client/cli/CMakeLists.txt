add_subdirectory(frame)

# The commands are a library, since the Python package runs some of them too.
file(GLOB sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/main\\.c$")
add_library(tv_commands STATIC ${sources})
target_link_libraries(tv_commands PUBLIC tv_cli_frame tv_client)
target_link_libraries(tv_commands PUBLIC tv_fit tv_estimator tv_config)
target_link_libraries(tv_commands PUBLIC tv_reader tv_positions tv_websocket tv_plot)

add_executable(tickvol main.c)
target_link_libraries(tickvol PRIVATE tv_commands)
set_target_properties(tickvol tv_commands PROPERTIES COMPILE_WARNING_AS_ERROR ${TICKVOL_WERROR})
