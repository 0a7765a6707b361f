pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
if(NOT CMOCKA_FOUND)
  message(STATUS "cmocka is not installed, so the tests are left out; ./run test installs it")
  return()
endif()

# Debian's interpreter comes first: it is the one that sees Debian's pyzmq and numpy.
find_program(TICKVOL_PYTHON python3 HINTS /usr/bin)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_subdirectory(unit)
add_subdirectory(fault)
# No test runs these, so a sanitized build makes them only when they are named.
if(TICKVOL_SANITIZE)
  set(on_demand EXCLUDE_FROM_ALL)
endif()
add_subdirectory(fuzz ${on_demand})
add_subdirectory(bench ${on_demand})
add_subdirectory(pool ${on_demand})
add_subdirectory(release)
add_executable(correcting_client support/correcting_client.c)
target_link_libraries(correcting_client PRIVATE libtickvol)
add_subdirectory(${PROJECT_SOURCE_DIR}/docs/examples examples)

# An interpreter can load the sanitized Python package only if it starts with this library. The
# library in turn must find C++'s at once, or an exception in matplotlib ends the process.
execute_process(COMMAND ${CMAKE_C_COMPILER} -print-file-name=libasan.so
                OUTPUT_VARIABLE asan_library OUTPUT_STRIP_TRAILING_WHITESPACE)

# Each Python file is one test, labelled with its folder.
file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.py)
foreach(script ${scripts})
  string(REGEX REPLACE "^(.*)/test_(.*)\\.py$" "\\1/\\2" name ${script})
  get_filename_component(folder ${script} DIRECTORY)
  add_test(NAME ${name}
           COMMAND ${TICKVOL_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${script}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES LABELS ${folder} SKIP_RETURN_CODE 77 TIMEOUT 900
    ENVIRONMENT "TICKVOL_BUILD=${CMAKE_BINARY_DIR};TICKVOL_SANITIZE=${TICKVOL_SANITIZE};OPENBLAS_NUM_THREADS=1")
  if(folder STREQUAL python AND TICKVOL_SANITIZE MATCHES address)
    set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT
                 "LD_PRELOAD=${asan_library} libstdc++.so.6" ASAN_OPTIONS=detect_leaks=0)
  endif()
endforeach()

# These read the source or the objects, and run none of it.
set_property(TEST scenario/calls scenario/layers scenario/links scenario/market_time
             APPEND PROPERTY LABELS source)

# The longest start first, so that none is left running alone at the end.
set_tests_properties(fault/nth_fault PROPERTIES COST 2000)
set_tests_properties(scenario/large_moves scenario/papers_simulated scenario/papers_real
                     scenario/dashboard scenario/corrections scenario/fit_command
                     scenario/exact_filter python/filter python/instrument PROPERTIES COST 1000)
