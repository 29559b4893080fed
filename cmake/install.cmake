# cmake --install, the CMake package, and CPack's Debian package.

include(CMakePackageConfigHelpers)
set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/ridg)
set(data_directory ${CMAKE_INSTALL_DATADIR}/ridg)
# Debian's Python looks there under /usr.
set(module_directory lib/python3/dist-packages)
file(RELATIVE_PATH to_module ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_PREFIX}/${module_directory})
target_compile_definitions(ridg_plain PRIVATE RIDG_INSTALLED_MODULE="${to_module}"
  RIDG_SOURCE_MODULE="${PROJECT_SOURCE_DIR}/python")

# A deal.II outside the system's directories must be found at run time too.
set_target_properties(ridg PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
# scripts/run builds only the program.
install(CODE "
  execute_process(COMMAND \"${CMAKE_COMMAND}\" --build \"${PROJECT_BINARY_DIR}\" --target ridg_library
                  RESULT_VARIABLE status)
  if(status)
    message(FATAL_ERROR \"The library could not be built.\")
  endif()")
install(TARGETS ridg)
install(TARGETS ridg_library EXPORT ridg-targets)
install(EXPORT ridg-targets NAMESPACE ridg:: DESTINATION ${package_directory})
install(DIRECTORY include/ridg TYPE INCLUDE)
install(DIRECTORY prm examples DESTINATION ${data_directory}
        PATTERN build EXCLUDE PATTERN output EXCLUDE)
install(PROGRAMS scripts/plot.py DESTINATION ${data_directory}/scripts)
install(FILES scripts/runner.py DESTINATION ${data_directory}/scripts)
install(DIRECTORY python/ridg DESTINATION ${module_directory} PATTERN __pycache__ EXCLUDE)
install(DIRECTORY doc TYPE DOC)
install(FILES README.md LICENSE CITATION.cff TYPE DOC)

configure_file(cmake/ridg-config.cmake.in ridg-config.cmake @ONLY)
write_basic_package_version_file(ridg-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/dependencies.cmake ${PROJECT_BINARY_DIR}/ridg-config.cmake
              ${PROJECT_BINARY_DIR}/ridg-config-version.cmake
        DESTINATION ${package_directory})

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The ridg developers")
set(CPACK_PACKAGE_DESCRIPTION "Program, library and examples, built for -march=${RIDG_ARCH}.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, libdeal.ii-dev, libxsimd-dev, libfmt-dev, \
zlib1g-dev, libnetcdf-dev, libboost-program-options-dev, gdal-bin, libsegyio1, python3-numpy")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libopenblas0, cmake, g++, python3-matplotlib")
include(CPack)
