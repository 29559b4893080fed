cmake_minimum_required(VERSION 3.18)
project(ridg VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Regionally-implicit discontinuous Galerkin solver for conservation laws")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, or Debug for deal.II's checks" FORCE)
endif()
# Unoptimised, the SIMD kernels are a hundred times slower.
string(APPEND CMAKE_CXX_FLAGS_DEBUG " -O2 -g1")
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

set(RIDG_ARCH native CACHE STRING "Instruction set, passed to -march; empty for the compiler's default")
option(RIDG_WARNINGS_AS_ERRORS "Treat compiler warnings in the sources as errors" OFF)
option(RIDG_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(RIDG_DEVELOPER "Define the tests and benchmarks" OFF)

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
find_package(nlohmann_json REQUIRED)

# GCC 12 reports its own AVX-512 intrinsics as reading uninitialised values.
set(ridg_warnings -Wall -Wextra -Wpedantic
  "$<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized$<SEMICOLON>-Wno-uninitialized>"
  $<$<BOOL:${RIDG_WARNINGS_AS_ERRORS}>:-Werror>)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS source/*.cc)
list(FILTER sources EXCLUDE REGEX "/main\\.cc$")
add_library(ridg_library STATIC ${sources})
add_library(ridg::ridg ALIAS ridg_library)
set_target_properties(ridg_library PROPERTIES OUTPUT_NAME ridg EXPORT_NAME ridg
  POSITION_INDEPENDENT_CODE ON)
target_include_directories(ridg_library PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(ridg_library PUBLIC cxx_std_17)
target_include_directories(ridg_library SYSTEM PUBLIC ${XSIMD_INCLUDE_DIR})
target_compile_definitions(ridg_library PRIVATE RIDG_VERSION="${PROJECT_VERSION}")
target_link_libraries(ridg_library
  PUBLIC ridg::dealii fmt::fmt
  PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json> Boost::program_options ZLIB::ZLIB
          ${NETCDF_LIBRARY})
target_include_directories(ridg_library SYSTEM PRIVATE ${NETCDF_INCLUDE_DIR})
if(RIDG_ARCH)
  target_compile_options(ridg_library PUBLIC -march=${RIDG_ARCH})
endif()
target_compile_options(ridg_library PRIVATE ${ridg_warnings} -fno-semantic-interposition)

if(RIDG_SANITIZE)
  target_compile_options(ridg_library PUBLIC -fsanitize=address,undefined -fno-sanitize-recover=all
    -fno-sanitize-address-use-after-scope)
  target_link_options(ridg_library PUBLIC -fsanitize=address,undefined)
  # The scope check keeps every SIMD temporary in memory, which slows a kernel by a further factor
  # of ten. It stays on where there are no kernels.
  set(scope_checked ${sources})
  list(FILTER scope_checked INCLUDE REGEX "/source/(base|input|output|app)/[^/]*$")
  set_source_files_properties(${scope_checked} PROPERTIES
    COMPILE_OPTIONS -fsanitize-address-use-after-scope)
endif()

add_executable(ridg source/app/main.cc)
target_link_libraries(ridg PRIVATE ridg::ridg)

include(cmake/install.cmake)
include(cmake/doxygen.cmake)

if(RIDG_DEVELOPER)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(benchmarks)
  # Only for clang-tidy: the tests build the tutorials against an installed copy.
  foreach(step 1 2 3 4)
    add_subdirectory(examples/step-${step} EXCLUDE_FROM_ALL)
  endforeach()
endif()
