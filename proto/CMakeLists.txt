add_subdirectory(base)
add_subdirectory(text)

pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson>=2.14)
tv_folder_library(tv_proto tv_text PkgConfig::JANSSON)

add_subdirectory(table)
