pkg_check_modules(GLIB REQUIRED IMPORTED_TARGET glib-2.0>=2.68)
find_package(ZLIB REQUIRED)
tv_folder_library(tv_base PkgConfig::GLIB ZLIB::ZLIB Threads::Threads m)
