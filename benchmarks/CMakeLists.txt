find_package(benchmark REQUIRED)
add_executable(kernels EXCLUDE_FROM_ALL kernels.cc)
target_link_libraries(kernels PRIVATE ridg::ridg benchmark::benchmark)
target_compile_options(kernels PRIVATE ${ridg_warnings})
