# Finds the libraries that ridg needs and wraps any version of deal.II as ridg::dealii.

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR "deal.II 9.4 or later was not found. Set DEAL_II_DIR to its prefix, "
                      "or let scripts/run install Debian's package.")
endif()
foreach(feature MPI P4EST LAPACK TRILINOS)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "The deal.II in ${DEAL_II_PATH} lacks DEAL_II_WITH_${feature}. "
                        "Rebuild it with MPI, p4est, LAPACK and Trilinos.")
  endif()
endforeach()

# Debian's xsimd target links to a library that does not exist; the headers are all it takes.
find_path(XSIMD_INCLUDE_DIR xsimd/xsimd.hpp REQUIRED)
find_package(fmt REQUIRED)
find_package(ZLIB REQUIRED)
find_path(NETCDF_INCLUDE_DIR netcdf_mem.h REQUIRED)
find_library(NETCDF_LIBRARY netcdf REQUIRED)

find_package(Boost REQUIRED COMPONENTS program_options)

if(NOT TARGET ridg::dealii)
  if(NOT RIDG_DEAL_II_FLAVOUR)
    set(RIDG_DEAL_II_FLAVOUR RELEASE)
    if(DEAL_II_BUILD_TYPE STREQUAL "Debug"
       OR (CMAKE_BUILD_TYPE STREQUAL "Debug" AND DEAL_II_BUILD_TYPE MATCHES "Debug"))
      set(RIDG_DEAL_II_FLAVOUR DEBUG)
    endif()
  endif()
  add_library(ridg::dealii INTERFACE IMPORTED)
  target_compile_definitions(ridg::dealii INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  if(DEAL_II_PACKAGE_VERSION VERSION_GREATER_EQUAL 9.5)
    target_link_libraries(ridg::dealii INTERFACE ${DEAL_II_TARGET_${RIDG_DEAL_II_FLAVOUR}})
  else()
    target_include_directories(ridg::dealii INTERFACE ${DEAL_II_INCLUDE_DIRS})
    target_compile_definitions(ridg::dealii INTERFACE
      ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${RIDG_DEAL_II_FLAVOUR}})
    target_link_libraries(ridg::dealii INTERFACE ${DEAL_II_LIBRARIES_${RIDG_DEAL_II_FLAVOUR}})
  endif()
endif()
