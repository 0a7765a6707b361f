cmake_minimum_required(VERSION 3.16)
project(example C)

if(NOT TARGET tickvol::tickvol)
  find_package(tickvol 1.0 REQUIRED)
endif()
add_executable(client client.c)
target_link_libraries(client PRIVATE tickvol::tickvol)
