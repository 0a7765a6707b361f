# The only part of proto/ that reads files. tv_proto does not link it.
add_subdirectory(source)

find_library(CSV_LIBRARY csv REQUIRED)
tv_folder_library(tv_table tv_table_source ${CSV_LIBRARY})

add_subdirectory(positions)
