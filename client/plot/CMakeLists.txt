tv_folder_library(tv_plot tv_proto)
