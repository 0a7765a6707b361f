add_subdirectory(text)
add_subdirectory(record)
add_subdirectory(table)
add_subdirectory(exchange)
add_subdirectory(json)
add_subdirectory(download)

tv_folder_library(tv_reader tv_reader_table tv_reader_download)
