# What `cmake --install` installs, and the Debian package of the same.
include(CMakePackageConfigHelpers)
set(here ${CMAKE_CURRENT_BINARY_DIR})

# The manual pages and the completion script come from the tables that parse the options.
add_executable(tickvold_manual tickvold_manual.c)
target_link_libraries(tickvold_manual PRIVATE tv_config tv_cli_frame)
set_target_properties(tickvold_manual PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${here})
add_custom_command(OUTPUT tickvold.8 COMMAND tickvold_manual > tickvold.8 DEPENDS tickvold_manual)
add_custom_command(OUTPUT tickvol.1 COMMAND tickvol help --format man > tickvol.1 DEPENDS tickvol)
add_custom_command(OUTPUT tickvol.bash COMMAND tickvol help --format bash > tickvol.bash
                   DEPENDS tickvol)
add_custom_target(manuals ALL DEPENDS tickvold.8 tickvol.1 tickvol.bash)

install(TARGETS tickvol tickvold)
install(TARGETS libtickvol EXPORT tickvol)
install(TARGETS libtickvol_estimator EXPORT tickvol-estimator)
install(FILES ${here}/tickvol.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${here}/tickvold.8 DESTINATION ${CMAKE_INSTALL_MANDIR}/man8)
install(FILES ${here}/tickvol.bash RENAME tickvol
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES ${PROJECT_SOURCE_DIR}/systemd/tickvol.sysusers RENAME tickvol.conf
        DESTINATION lib/sysusers.d)
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC OPTIONAL)
# The daemon embeds dygraphs, whose MIT licence asks that its notice go with it.
install(FILES /usr/share/doc/libjs-dygraphs/copyright RENAME copyright.dygraphs TYPE DOC OPTIONAL)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs TYPE DOC PATTERN __pycache__ EXCLUDE)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/conf/monitoring TYPE DOC)

foreach(name tickvol tickvol-estimator)
  set(cmake_folder ${CMAKE_INSTALL_LIBDIR}/cmake/${name})
  install(EXPORT ${name} NAMESPACE tickvol:: FILE ${name}-config.cmake DESTINATION ${cmake_folder})
  write_basic_package_version_file(${name}-config-version.cmake COMPATIBILITY SameMajorVersion)
  install(FILES ${here}/${name}-config-version.cmake DESTINATION ${cmake_folder})
endforeach()

configure_file(install_located.cmake.in install_located.cmake @ONLY)
install(SCRIPT ${here}/install_located.cmake)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "tickvol")
set(CPACK_PACKAGE_DESCRIPTION
    "A daemon that keeps a particle filter for each instrument of a tick feed and\n\
publishes volatility estimates over ZeroMQ, with its client and C libraries.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION misc)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "adduser, ca-certificates, tzdata")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
file(GLOB CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA debian/*)
include(CPack)
configure_file(python_package.cmake.in python_package.cmake @ONLY)
