# The only part of proto/ that reads files. tv_proto does not link it.
add_subdirectory(source)

find_library(CSV_LIBRARY csv REQUIRED)
pkg_check_modules(UCHARDET REQUIRED IMPORTED_TARGET uchardet)
tv_folder_library(tv_table tv_table_source ${CSV_LIBRARY} PkgConfig::UCHARDET)

add_subdirectory(positions)
