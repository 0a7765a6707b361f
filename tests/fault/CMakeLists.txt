# The daemon's own objects, linked with allocations and writes that fail on demand.
add_executable(tickvold-faulty faults.c)
target_link_libraries(tickvold-faulty PRIVATE tv_daemon)
target_link_options(tickvold-faulty PRIVATE
                    LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=aligned_alloc)
