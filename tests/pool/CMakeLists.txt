add_executable(pool_terms terms.c)
target_link_libraries(pool_terms PRIVATE tv_reader tv_estimator)
