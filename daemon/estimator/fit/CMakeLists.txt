pkg_check_modules(NLOPT REQUIRED IMPORTED_TARGET nlopt)
tv_folder_library(tv_fit tv_estimator tv_filter PkgConfig::NLOPT)
