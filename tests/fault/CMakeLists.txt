# The daemon's own objects, linked with allocations and writes that fail on demand.
add_executable(tickvold-faulty faults.c)
target_link_libraries(tickvold-faulty PRIVATE tv_daemon)
target_link_options(tickvold-faulty PRIVATE
                    LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=aligned_alloc)

# Preloaded into the real programs. It comes before a sanitizer's runtime, so it cannot use one.
add_library(stand_in_environment MODULE environment.c)
target_compile_options(stand_in_environment PRIVATE -fno-sanitize=all)
target_link_options(stand_in_environment PRIVATE -fno-sanitize=all)
set_target_properties(stand_in_environment PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/tests)
