cmake_minimum_required(VERSION 3.22)
project(
  crevisim
  VERSION 0.1.0
  DESCRIPTION "A simulator of Crevis G-Series and M-Series remote I/O"
  LANGUAGES CXX)

option(CREVISIM_PROGRAM "Build the crevisim program, and not the library alone" ${PROJECT_IS_TOP_LEVEL})
option(CREVISIM_TESTS "Build the tests" OFF)
option(CREVISIM_WERROR "Treat warnings as errors" OFF)
set(CREVISIM_SANITIZE "" CACHE STRING "What -fsanitize= gets, such as address,undefined")

if(WIN32)
  enable_language(RC)
endif()

include(cmake/Dependencies.cmake)
include(cmake/Rooms.cmake)

add_subdirectory(src)

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Packaging.cmake)
endif()

if(CREVISIM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
