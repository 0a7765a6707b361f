add_subdirectory(frame)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(tickvol ${sources})
set_target_properties(tickvol PROPERTIES COMPILE_WARNING_AS_ERROR ${TICKVOL_WERROR})
target_link_libraries(tickvol PRIVATE tv_cli_frame tv_client)
target_link_libraries(tickvol PRIVATE tv_fit tv_estimator)
target_link_libraries(tickvol PRIVATE tv_reader tv_plot)
