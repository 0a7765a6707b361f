# Each folder is added after those that it includes.
add_subdirectory(lib)
add_subdirectory(reader)
add_subdirectory(websocket)
add_subdirectory(plot)
add_subdirectory(cli)
add_subdirectory(python)
