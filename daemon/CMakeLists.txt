# Each folder is added after those that it includes.
add_subdirectory(filter)
add_subdirectory(instrument)
