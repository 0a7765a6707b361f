tv_folder_library(tv_alert tv_net)
