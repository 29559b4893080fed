cmake_minimum_required(VERSION 3.18)
project(step-5 LANGUAGES C CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
if(NOT TARGET ridg::ridg)
  find_package(ridg REQUIRED)
endif()

add_executable(step-5 step-5.cc)
target_link_libraries(step-5 PRIVATE ridg::ridg)
