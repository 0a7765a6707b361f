# Each folder is added after those that it includes.
add_subdirectory(estimator)
add_subdirectory(runtime)
add_subdirectory(config)
add_subdirectory(store)
add_subdirectory(shard)
add_subdirectory(core)
add_subdirectory(control)
add_subdirectory(net)
add_subdirectory(portfolio)
add_subdirectory(alert)
add_subdirectory(http)
add_subdirectory(cluster)

pkg_check_modules(SYSTEMD REQUIRED IMPORTED_TARGET libsystemd)
file(GLOB sources CONFIGURE_DEPENDS *.c)
# Objects, so that the fault tests can link the same program with failing system calls.
add_library(tv_daemon OBJECT ${sources})
target_link_libraries(tv_daemon PUBLIC tv_cluster tv_http tv_portfolio tv_net PkgConfig::SYSTEMD)
set_target_properties(tv_daemon PROPERTIES COMPILE_WARNING_AS_ERROR ${TICKVOL_WERROR})

add_executable(tickvold)
target_link_libraries(tickvold PRIVATE tv_daemon)
