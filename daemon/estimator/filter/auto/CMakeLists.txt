tv_folder_library(tv_auto tv_vector)
tv_folder_kernels(tv_auto)
