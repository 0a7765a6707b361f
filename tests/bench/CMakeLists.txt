# The programs that bench.py runs.
add_library(tv_market STATIC market.c)
target_link_libraries(tv_market PUBLIC tv_client)

foreach(program load bare probe decode)
  add_executable(${program} ${program}.c)
  target_link_libraries(${program} PRIVATE tv_market)
endforeach()

add_executable(particle_step particle_step.c)
target_link_libraries(particle_step PRIVATE tv_fit)

add_executable(eigen eigen.c)
target_link_libraries(eigen PRIVATE tv_market tv_estimator) # for its LAPACKE

add_custom_target(benchmarks DEPENDS load bare probe decode particle_step eigen)
