cmake_minimum_required(VERSION 3.18)
project(ridg VERSION 0.2.0 LANGUAGES C CXX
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
option(RIDG_ASSERTIONS "Check ridg's assertions, also in a Release build" OFF)
option(RIDG_UNITY "Compile in a few large units, with precompiled headers" ON)
option(RIDG_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(RIDG_DEVELOPER "Define the tests and benchmarks" OFF)

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
find_package(nlohmann_json REQUIRED)

# GCC 12 reports its own AVX-512 intrinsics as reading uninitialised values, and takes the files of
# a unit for headers.
set(ridg_warnings -Wall -Wextra -Wpedantic
  "$<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized$<SEMICOLON>-Wno-uninitialized$<SEMICOLON>-Wno-subobject-linkage>"
  $<$<BOOL:${RIDG_WARNINGS_AS_ERRORS}>:-Werror>)

if(RIDG_ASSERTIONS)
  string(REPLACE "-DNDEBUG" "" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
endif()
set(CMAKE_UNITY_BUILD ${RIDG_UNITY})
if(NOT RIDG_UNITY)
  set(CMAKE_DISABLE_PRECOMPILE_HEADERS ON)
endif()

include(cmake/library.cmake)

add_executable(ridg source/app/main.cc)
set_target_properties(ridg PROPERTIES UNITY_BUILD OFF)
target_link_libraries(ridg PRIVATE ridg_core)
ridg_use_dependencies(ridg)

include(cmake/install.cmake)
include(cmake/doxygen.cmake)

if(RIDG_DEVELOPER)
  enable_testing()
  add_subdirectory(tests)
  set(CMAKE_UNITY_BUILD OFF)
  add_subdirectory(benchmarks)
  # Only for clang-tidy: the tests build the tutorials against an installed copy.
  foreach(step 1 2 3 4 5 6)
    add_subdirectory(examples/step-${step} EXCLUDE_FROM_ALL)
  endforeach()
endif()
