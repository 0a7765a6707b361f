pkg_check_modules(INIH REQUIRED IMPORTED_TARGET inih)
tv_folder_library(tv_reader_exchange tv_reader_record PkgConfig::INIH)
