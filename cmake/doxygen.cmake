# The target `doxygen` writes the reference of the public interface to html/ in the build directory.

find_package(Doxygen QUIET)
if(DOXYGEN_FOUND)
  set(DOXYGEN_EXCLUDE_SYMBOLS ridg::internal "ridg::internal::*")
  set(DOXYGEN_EXTRACT_ALL YES)
  set(DOXYGEN_HAVE_DOT NO)
  set(DOXYGEN_JAVADOC_AUTOBRIEF YES)
  set(DOXYGEN_QUIET YES)
  set(DOXYGEN_STRIP_FROM_PATH ${PROJECT_SOURCE_DIR}/include)
  set(DOXYGEN_STRIP_FROM_INC_PATH ${PROJECT_SOURCE_DIR}/include)
  set(public_headers ridg.h solver.h adaptive_solver.h built_in.h field_function.h base/errors.h
      equations/boundary.h equations/equation.h
      equations/scalar_law.h equations/system_law.h integrators/method.h numerics/simd.h)
  list(TRANSFORM public_headers PREPEND include/ridg/)
  doxygen_add_docs(doxygen ${public_headers})
endif()
