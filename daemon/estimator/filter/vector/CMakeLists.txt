# Compiles the calling folder's *_kernel.c files once more for each level beyond the portable one,
# which the library already holds. Kernels may fuse multiply-adds: every program links these same
# objects, so all round alike.
function(tv_folder_kernels library)
  set(levels plain)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    list(APPEND levels avx2 avx512)
  endif()
  set(flags_plain -DTV_LEVEL_PLAIN)
  set(flags_avx2 -DTV_LEVEL_AVX2 -mavx2 -mfma -ffp-contract=fast)
  set(flags_avx512 -DTV_LEVEL_AVX512 -mavx512f -mavx512dq -mfma -ffp-contract=fast)
  file(GLOB kernels CONFIGURE_DEPENDS *_kernel.c)
  foreach(level ${levels})
    add_library(${library}_${level} OBJECT ${kernels})
    target_compile_options(${library}_${level} PRIVATE ${flags_${level}})
    set_target_properties(${library}_${level} PROPERTIES COMPILE_WARNING_AS_ERROR ${TICKVOL_WERROR})
    target_sources(${library} PRIVATE $<TARGET_OBJECTS:${library}_${level}>)
  endforeach()
endfunction()

tv_folder_library(tv_vector tv_base Threads::Threads)
tv_folder_kernels(tv_vector)
