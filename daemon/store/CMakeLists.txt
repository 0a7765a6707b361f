pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET sqlite3)
tv_folder_library(tv_store tv_runtime PkgConfig::SQLITE)
