add_subdirectory(vector)
add_subdirectory(model)
add_subdirectory(method)
add_subdirectory(parametric)
add_subdirectory(auto)

tv_folder_library(tv_filter tv_auto tv_parametric)
