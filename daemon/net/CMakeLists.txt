tv_folder_library(tv_net tv_control tv_core)
