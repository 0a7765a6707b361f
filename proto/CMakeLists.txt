add_subdirectory(base)

pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson>=2.14)
tv_folder_library(tv_proto tv_base PkgConfig::JANSSON)
