pkg_check_modules(UV REQUIRED IMPORTED_TARGET libuv)
tv_folder_library(tv_runtime tv_proto PkgConfig::UV Threads::Threads)
