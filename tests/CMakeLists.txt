find_package(GTest REQUIRED)
file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.cc)
add_executable(unit_tests ${unit_sources})
target_link_libraries(unit_tests PRIVATE ridg::ridg GTest::gtest)
target_compile_definitions(unit_tests PRIVATE RIDG_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# The tests spend their time in the library, so that optimising them would only slow the build.
target_compile_options(unit_tests PRIVATE -O1)
add_test(NAME unit COMMAND unit_tests --gtest_brief=1)

# A distribution's VTK belongs to its own interpreter, which may not be the first on PATH.
find_program(RIDG_PYTHON python3 HINTS /usr/bin REQUIRED DOC "Python with pytest, NumPy and VTK")
file(GLOB program_tests CONFIGURE_DEPENDS program/test_*.py)
foreach(file ${program_tests})
  get_filename_component(name ${file} NAME_WE)
  string(REPLACE "test_" "" name ${name})
  add_test(NAME ${name} COMMAND ${RIDG_PYTHON} -B -m pytest -q -p no:cacheprovider ${file})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "RIDG=$<TARGET_FILE:ridg>")
endforeach()

# The longest start first.
set_tests_properties(tutorials parallel PROPERTIES COST 100)
