find_package(benchmark REQUIRED)
add_executable(kernels EXCLUDE_FROM_ALL kernels.cc)
target_link_libraries(kernels PRIVATE ridg::ridg benchmark::benchmark)
target_compile_options(kernels PRIVATE ${ridg_warnings})

add_executable(wave_differences EXCLUDE_FROM_ALL wave_differences.cc)
target_include_directories(wave_differences SYSTEM PRIVATE ${XSIMD_INCLUDE_DIR})
target_compile_options(wave_differences PRIVATE ${ridg_warnings}
  $<$<BOOL:${RIDG_ARCH}>:-march=${RIDG_ARCH}>)
