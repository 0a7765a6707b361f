pkg_check_modules(ZMQ REQUIRED IMPORTED_TARGET libzmq>=4.3)

# tickvol itself links the static form, so that it runs from anywhere.
tv_folder_library(tv_client tv_proto PkgConfig::ZMQ)

add_library(libtickvol SHARED $<TARGET_OBJECTS:tv_client>)
add_library(tickvol::tickvol ALIAS libtickvol)
target_link_libraries(libtickvol PRIVATE tv_proto PkgConfig::ZMQ)
target_link_options(libtickvol PRIVATE LINKER:--as-needed
                    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/libtickvol.map)
target_include_directories(libtickvol INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(libtickvol PROPERTIES OUTPUT_NAME tickvol EXPORT_NAME tickvol
                      VERSION ${PROJECT_VERSION} SOVERSION 1
                      PUBLIC_HEADER ${CMAKE_CURRENT_SOURCE_DIR}/tickvol.h)
