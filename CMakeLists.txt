cmake_minimum_required(VERSION 3.18)
project(ridg VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Regionally-implicit discontinuous Galerkin solver for conservation laws")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, or Debug for deal.II's checks" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

set(RIDG_ARCH native CACHE STRING "Instruction set, passed to -march; empty for the compiler's default")
option(RIDG_WARNINGS_AS_ERRORS "Treat compiler warnings in the sources as errors" OFF)
option(RIDG_DEVELOPER "Define the tests and benchmarks" OFF)

include(cmake/dependencies.cmake)

# GCC 12 reports its own AVX-512 intrinsics as reading uninitialised values.
set(ridg_warnings -Wall -Wextra -Wpedantic
  "$<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized$<SEMICOLON>-Wno-uninitialized>"
  $<$<BOOL:${RIDG_WARNINGS_AS_ERRORS}>:-Werror>)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS source/*.cc)
list(FILTER sources EXCLUDE REGEX "/main\\.cc$")
add_library(ridg_library STATIC ${sources})
add_library(ridg::ridg ALIAS ridg_library)
set_target_properties(ridg_library PROPERTIES OUTPUT_NAME ridg POSITION_INDEPENDENT_CODE ON)
target_include_directories(ridg_library PUBLIC include)
target_include_directories(ridg_library SYSTEM PUBLIC ${XSIMD_INCLUDE_DIR})
target_compile_definitions(ridg_library PRIVATE RIDG_VERSION="${PROJECT_VERSION}")
target_link_libraries(ridg_library
  PUBLIC ridg::dealii fmt::fmt
  PRIVATE nlohmann_json::nlohmann_json Boost::program_options ZLIB::ZLIB)
if(RIDG_ARCH)
  target_compile_options(ridg_library PUBLIC -march=${RIDG_ARCH})
endif()
target_compile_options(ridg_library PRIVATE ${ridg_warnings} -fno-semantic-interposition)

add_executable(ridg source/app/main.cc)
target_link_libraries(ridg PRIVATE ridg::ridg)

if(RIDG_DEVELOPER)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(benchmarks)
endif()
