# Each NAME_test.c is one cmocka program. The other C files here are support that they share.
get_property(libraries GLOBAL PROPERTY TV_LIBRARIES)
file(GLOB programs CONFIGURE_DEPENDS *_test.c)
file(GLOB support CONFIGURE_DEPENDS *.c)
list(REMOVE_ITEM support ${programs})

add_library(tv_test_support STATIC ${support})
target_link_libraries(tv_test_support PUBLIC ${libraries} PkgConfig::CMOCKA)

foreach(program ${programs})
  get_filename_component(target ${program} NAME_WE)
  string(REGEX REPLACE "_test$" "" name ${target})
  add_executable(${target} ${program})
  target_link_libraries(${target} PRIVATE tv_test_support)
  add_test(NAME unit/${name} COMMAND ${target} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/..)
  set_tests_properties(unit/${name} PROPERTIES LABELS unit TIMEOUT 900)
endforeach()
set_tests_properties(unit/endurance unit/filter_learning PROPERTIES COST 1000) # they start first
