pkg_check_modules(INIH REQUIRED IMPORTED_TARGET inih)
pkg_check_modules(ZMQ REQUIRED IMPORTED_TARGET libzmq)
tv_folder_library(tv_config tv_estimator tv_table PkgConfig::INIH PkgConfig::ZMQ)
