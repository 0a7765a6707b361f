tv_folder_library(tv_text tv_base)
