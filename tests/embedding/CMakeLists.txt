# A user's project. WAY says how it gets bosekin, and FROM where.
cmake_minimum_required(VERSION 3.21)
project(host LANGUAGES CXX)

if(WAY STREQUAL "package")
  find_package(bosekin 1.0 REQUIRED)
elseif(WAY STREQUAL "fetch")
  include(FetchContent)
  FetchContent_Declare(bosekin GIT_REPOSITORY ${FROM} GIT_TAG main)
  FetchContent_MakeAvailable(bosekin)
else()
  add_subdirectory(${FROM} bosekin)
endif()

add_executable(host main.cpp)
target_link_libraries(host PRIVATE bosekin::bosekin)

get_target_property(flags bosekin::bosekin INTERFACE_COMPILE_OPTIONS)
if(flags OR TARGET bosekin_driver OR TARGET bosekin_program)
  message(FATAL_ERROR "bosekin brought flags or programs into its host: ${flags}")
endif()
