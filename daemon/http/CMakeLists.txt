pkg_check_modules(MICROHTTPD REQUIRED IMPORTED_TARGET libmicrohttpd>=0.9.74)
tv_folder_library(tv_http tv_alert tv_control PkgConfig::MICROHTTPD)

# The dashboard and its chart library are compiled in, so the daemon needs no files and no internet.
find_file(TICKVOL_DYGRAPHS dygraph.min.js PATHS /usr/share/javascript/dygraphs NO_CACHE)
if(NOT TICKVOL_DYGRAPHS)
  message(FATAL_ERROR "dygraph.min.js is missing: install libjs-dygraphs, or set TICKVOL_DYGRAPHS")
endif()
set(web ${PROJECT_SOURCE_DIR}/client/web)
file(GLOB assets CONFIGURE_DEPENDS ${web}/*.html ${web}/*.css ${web}/*.js ${web}/*.svg)
list(APPEND assets ${TICKVOL_DYGRAPHS})
add_custom_command(OUTPUT assets.c
                   COMMAND ${CMAKE_COMMAND} "-DFILES=${assets}" -DOUTPUT=assets.c
                           -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
                   DEPENDS ${assets} embed.cmake VERBATIM)
target_sources(tv_http PRIVATE assets.c)
