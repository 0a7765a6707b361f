tv_folder_library(tv_method tv_model)
tv_folder_kernels(tv_method)
