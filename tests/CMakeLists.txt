find_package(GTest REQUIRED)
file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.cc)
add_executable(unit_tests ${unit_sources})
target_link_libraries(unit_tests PRIVATE ridg::ridg GTest::gtest)
target_compile_definitions(unit_tests PRIVATE RIDG_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# The tests spend their time in the library, so that optimising them would only slow the build.
target_compile_options(unit_tests PRIVATE -O1)
ridg_compile_in_units(unit_tests)
# Sacado's own header and deal.II's choice of it exclude each other, and the references share no
# code with the library.
foreach(file ${unit_sources})
  set(group program)
  if(file MATCHES "/(main|setup|solver)\\.cc$")
    set(group solver)
  elseif(file MATCHES "/(data_files|mhd|open_faces|rain|rivers|sections|sweeps|water|wave_[a-z_]*)\\.cc$")
    set(group flows)
  elseif(file MATCHES "/cut_[a-z_]*\\.cc$")
    set(group cuts)
  elseif(file MATCHES "/reference[a-z_]*\\.cc$")
    set(group reference)
  endif()
  set_source_files_properties(${file} PROPERTIES UNITY_GROUP ${group})
endforeach()
include(GoogleTest)
gtest_discover_tests(unit_tests DISCOVERY_TIMEOUT 120 PROPERTIES LABELS unit)

# A distribution's VTK belongs to its own interpreter, which may not be the first on PATH.
find_program(RIDG_PYTHON python3 HINTS /usr/bin REQUIRED DOC "Python with pytest, NumPy and VTK")
file(GLOB program_tests CONFIGURE_DEPENDS program/test_*.py)
foreach(file ${program_tests})
  get_filename_component(name ${file} NAME_WE)
  string(REPLACE "test_" "" name ${name})
  add_test(NAME ${name} COMMAND ${RIDG_PYTHON} -B -m pytest -q -p no:cacheprovider ${file})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "RIDG=$<TARGET_FILE:ridg>" COST 10)
endforeach()

# The longest start first.
set_tests_properties(tutorials parallel PROPERTIES COST 100)
