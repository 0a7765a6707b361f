# The package is put together in build/python, from where the tests import it. Its C is a plain
# shared library that cffi loads, so building it needs nothing of Python's.
set(package ${CMAKE_BINARY_DIR}/python/tickvol)

file(GLOB sources CONFIGURE_DEPENDS native/*.c)
add_library(tickvol_python MODULE ${sources} $<TARGET_OBJECTS:tv_embed>)
target_link_libraries(tickvol_python PRIVATE tv_commands)
# Only what Python calls is exported, and we call our own, so that a libtickvol or a
# libtickvol-estimator in the same process stays apart from us.
target_link_options(tickvol_python PRIVATE LINKER:--as-needed LINKER:--exclude-libs,ALL
                    LINKER:-Bsymbolic)
if(NOT TICKVOL_SANITIZE) # a sanitizer's own functions come with the program
  target_link_options(tickvol_python PRIVATE LINKER:--no-undefined)
endif()
set_target_properties(tickvol_python PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package}
                      COMPILE_WARNING_AS_ERROR ${TICKVOL_WERROR})

file(GLOB files CONFIGURE_DEPENDS tickvol/*.py tickvol/py.typed native/binding.h
     ${PROJECT_SOURCE_DIR}/daemon/estimator/embed/tickvol_estimator.h)
file(MAKE_DIRECTORY ${package})
foreach(file ${files})
  get_filename_component(name ${file} NAME)
  file(CREATE_LINK ${file} ${package}/${name} SYMBOLIC)
endforeach()

# The rest is for python3-tickvol. A plain `cmake --install` leaves this component out.
set(site lib/python3/dist-packages)
set(component COMPONENT python EXCLUDE_FROM_ALL)
file(CONFIGURE OUTPUT METADATA
     CONTENT "Metadata-Version: 2.1\nName: tickvol\nVersion: ${PROJECT_VERSION}\n")
install(TARGETS tickvol_python DESTINATION ${site}/tickvol ${component})
install(FILES ${files} DESTINATION ${site}/tickvol ${component})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/METADATA
        DESTINATION ${site}/tickvol-${PROJECT_VERSION}.dist-info ${component})
