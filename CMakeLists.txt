cmake_minimum_required(VERSION 3.22)
project(relc VERSION 0.1.0 LANGUAGES CXX)

option(RELC_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(RELC_WARNINGS_AS_ERRORS "Stop at a compiler warning" ${PROJECT_IS_TOP_LEVEL})

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(fmt REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Boost 1.74 REQUIRED)
find_package(Threads REQUIRED)

include(cmake/layers.cmake)
relc_add_layers(runtime compiler)

if(RELC_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
