tv_folder_library(tv_model tv_vector)
tv_folder_kernels(tv_model)
