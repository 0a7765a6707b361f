pkg_check_modules(ARCHIVE REQUIRED IMPORTED_TARGET libarchive>=3.4)
pkg_check_modules(EXPAT REQUIRED IMPORTED_TARGET expat)
tv_folder_library(tv_table_source tv_proto PkgConfig::ARCHIVE PkgConfig::EXPAT)
