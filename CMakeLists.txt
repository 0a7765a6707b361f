cmake_minimum_required(VERSION 3.24)
project(tickvol VERSION 1.2.0 LANGUAGES C
        DESCRIPTION "Live volatility estimates from market ticks")

option(TICKVOL_WERROR "Treat compiler warnings in the source as errors" OFF)
option(TICKVOL_TESTS "Build the tests, if cmocka is installed" ON)
option(TICKVOL_PYTHON_ONLY "Leave out the daemon, which the Python package does not need" OFF)
set(TICKVOL_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize=")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_C_FLAGS_RELEASE "-O2") # asserts stay in: they guard our own invariants
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/lib)

include(GNUInstallDirs)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

include_directories(${PROJECT_SOURCE_DIR})
add_compile_definitions(_GNU_SOURCE TV_VERSION="${PROJECT_VERSION}")
# No implicit fused multiply-add: the daemon and the offline commands must round alike.
add_compile_options(-ffp-contract=off -fno-math-errno -Wall -Wextra -Wshadow -Wconversion
                    -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 -Wvla)
if(TICKVOL_SANITIZE)
  # A report needs only the table of lines, which is far quicker to make than the rest of -g.
  add_compile_options(-g1 -fsanitize=${TICKVOL_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${TICKVOL_SANITIZE})
endif()

# Makes the calling folder's C files one static library. Further arguments are what it links.
function(tv_folder_library name)
  file(GLOB sources CONFIGURE_DEPENDS *.c)
  add_library(${name} STATIC ${sources})
  target_link_libraries(${name} PUBLIC ${ARGN})
  set_target_properties(${name} PROPERTIES COMPILE_WARNING_AS_ERROR ${TICKVOL_WERROR})
  set_property(GLOBAL APPEND PROPERTY TV_LIBRARIES ${name})
endfunction()

add_subdirectory(proto)
if(TICKVOL_PYTHON_ONLY)
  add_subdirectory(daemon/estimator)
  add_subdirectory(daemon/config)
  add_subdirectory(client)
  return()
endif()
add_subdirectory(daemon)
add_subdirectory(client)
add_subdirectory(conf/packaging)

if(TICKVOL_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
