# The installed library. The Python package takes the same objects into its own.
tv_folder_library(tv_embed tv_estimator tv_table)

set(names ${CMAKE_CURRENT_SOURCE_DIR}/libtickvol-estimator.map)
add_library(libtickvol_estimator SHARED $<TARGET_OBJECTS:tv_embed>)
add_library(tickvol::estimator ALIAS libtickvol_estimator)
target_link_libraries(libtickvol_estimator PRIVATE tv_estimator tv_table)
# It is never unloaded, since it keeps the time zones that it has read.
target_link_options(libtickvol_estimator PRIVATE LINKER:--as-needed LINKER:-z,nodelete
                    LINKER:--version-script=${names})
target_include_directories(libtickvol_estimator INTERFACE
                           $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(libtickvol_estimator PROPERTIES OUTPUT_NAME tickvol-estimator
                      EXPORT_NAME estimator VERSION ${PROJECT_VERSION} SOVERSION 1
                      LINK_DEPENDS ${names}
                      PUBLIC_HEADER ${CMAKE_CURRENT_SOURCE_DIR}/tickvol_estimator.h)
