cmake_minimum_required(VERSION 3.18)
project(step-6 LANGUAGES C CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
if(NOT TARGET ridg::ridg)
  find_package(ridg REQUIRED)
endif()

add_executable(step-6 step-6.cc)
target_link_libraries(step-6 PRIVATE ridg::ridg)
