tv_folder_library(tv_control tv_core)
