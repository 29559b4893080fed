# The targets ridg_core, which is all that the program needs, and ridg::ridg, which adds the Solver.

function(ridg_use_dependencies target)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_include_directories(${target} SYSTEM PUBLIC ${XSIMD_INCLUDE_DIR}
    PRIVATE ${NETCDF_INCLUDE_DIR})
  target_compile_definitions(${target} PRIVATE RIDG_VERSION="${PROJECT_VERSION}")
  target_link_libraries(${target}
    PUBLIC ridg::dealii fmt::fmt
    PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json> Boost::program_options ZLIB::ZLIB
            ${NETCDF_LIBRARY} ${CMAKE_DL_LIBS})
  if(RIDG_ARCH)
    target_compile_options(${target} PUBLIC -march=${RIDG_ARCH})
  endif()
  target_compile_options(${target} PRIVATE ${ridg_warnings} -fno-semantic-interposition)
  if(RIDG_SANITIZE)
    # The check for use after scope keeps every SIMD temporary in memory, which slows a kernel by a
    # further factor of ten. Only the units without kernels have it.
    target_compile_options(${target} PUBLIC -fsanitize=address,undefined -fno-sanitize-recover=all
      -fno-sanitize-address-use-after-scope)
    target_compile_options(${target} PRIVATE -O2 -g1)
    target_link_options(${target} PUBLIC -fsanitize=address,undefined)
  endif()
endfunction()

# Headers take most of the time to compile. So the files of a target form a few units, one for each
# UNITY_GROUP, and two files of a group must not define the same name in their anonymous namespaces.
function(ridg_compile_in_units target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP POSITION_INDEPENDENT_CODE ON
    UNITY_BUILD_CODE_BEFORE_INCLUDE "// NOLINTNEXTLINE(bugprone-suspicious-include)")
endfunction()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS source/*.cc)
list(FILTER sources EXCLUDE REGEX "/main\\.cc$")
set(kernel_sources)
set(plain_sources)
set(solver_sources)
foreach(file ${sources})
  file(RELATIVE_PATH name ${PROJECT_SOURCE_DIR}/source ${file})
  if(name MATCHES "^library/|^mesh/find_box")
    set(group solver)
    list(APPEND solver_sources ${file})
  elseif(name MATCHES "^input/data/")
    set(group data)
    list(APPEND plain_sources ${file})
  elseif(name MATCHES "^(app|input)/|^mesh/make_mesh|^geometry/smooth_cut"
         OR name MATCHES "^output/(checkpoint_header|stability_files|summary|vtk_array)")
    set(group plain)
    list(APPEND plain_sources ${file})
  else()
    list(APPEND kernel_sources ${file})
    string(REGEX MATCH "^[a-z]+" folder ${name})
    if(name MATCHES "^geometry/|^integrators/cut/|/(cut|element|wall)_")
      set(group cuts)
    elseif(folder MATCHES "numerics|integrators")
      set(group ${folder})
    elseif(folder STREQUAL "levels")
      set(group levels)
    elseif(folder MATCHES "base|mesh")
      set(group mesh)
    elseif(folder MATCHES "expressions|equations|laws")
      set(group physics)
    else()
      set(group stepping)
    endif()
  endif()
  set_source_files_properties(${file} PROPERTIES UNITY_GROUP ${group})
endforeach()

add_library(ridg_kernels OBJECT ${kernel_sources})
add_library(ridg_plain OBJECT ${plain_sources})
add_library(ridg_library STATIC ${solver_sources} $<TARGET_OBJECTS:ridg_kernels>
  $<TARGET_OBJECTS:ridg_plain>)
foreach(target ridg_kernels ridg_plain ridg_library)
  ridg_use_dependencies(${target})
  ridg_compile_in_units(${target})
endforeach()
target_precompile_headers(ridg_kernels PRIVATE <algorithm> <array> <complex> <filesystem> <fstream>
  <functional> <map> <memory> <numeric> <optional> <set> <sstream> <string> <variant> <vector>
  <fmt/format.h> <mpi.h> <xsimd/xsimd.hpp>)
target_precompile_headers(ridg_plain REUSE_FROM ridg_kernels)
# No time is spent in these, and optimising them further would double their part of the build.
target_compile_options(ridg_plain PRIVATE -O1
  $<$<BOOL:${RIDG_SANITIZE}>:-fsanitize-address-use-after-scope>)

add_library(ridg_core INTERFACE)
target_sources(ridg_core INTERFACE $<TARGET_OBJECTS:ridg_kernels> $<TARGET_OBJECTS:ridg_plain>)
add_library(ridg::ridg ALIAS ridg_library)
set_target_properties(ridg_library PROPERTIES OUTPUT_NAME ridg EXPORT_NAME ridg)
