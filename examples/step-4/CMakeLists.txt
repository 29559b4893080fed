cmake_minimum_required(VERSION 3.18)
project(step-4 LANGUAGES C CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
if(NOT TARGET ridg::ridg)
  find_package(ridg REQUIRED)
endif()

add_executable(step-4 step-4.cc)
target_link_libraries(step-4 PRIVATE ridg::ridg)
