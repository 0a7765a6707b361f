find_library(CSV_LIBRARY csv REQUIRED)
tv_folder_library(tv_reader_text tv_reader_source ${CSV_LIBRARY})
