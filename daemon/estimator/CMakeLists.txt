# One library. Each stage includes only those before it. fit/ is apart, since only it needs NLopt.
add_subdirectory(filter)

pkg_check_modules(LAPACKE REQUIRED IMPORTED_TARGET lapacke)

set(stages base sequence calendar events clean forecast risk covariance portfolio instrument snapshot)
list(TRANSFORM stages APPEND /*.c)
file(GLOB sources CONFIGURE_DEPENDS ${stages})
add_library(tv_estimator STATIC ${sources})
target_link_libraries(tv_estimator PUBLIC tv_filter tv_proto PkgConfig::LAPACKE)
set_target_properties(tv_estimator PROPERTIES COMPILE_WARNING_AS_ERROR ${TICKVOL_WERROR})
set_property(GLOBAL APPEND PROPERTY TV_LIBRARIES tv_estimator)
include(calendar/markets.cmake)

add_subdirectory(fit)
add_subdirectory(embed)
