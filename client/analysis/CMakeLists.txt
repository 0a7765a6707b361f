pkg_check_modules(NLOPT REQUIRED IMPORTED_TARGET nlopt)
tv_folder_library(tv_analysis tv_instrument tv_filter PkgConfig::NLOPT)
