tv_folder_library(tv_core tv_shard)
