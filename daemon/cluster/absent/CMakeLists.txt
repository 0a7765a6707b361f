tv_folder_library(tv_cluster tv_core)
