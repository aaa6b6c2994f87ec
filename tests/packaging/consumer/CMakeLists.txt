# Somebody else's project. The tests copy it out of the tree.
cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)

if(CHECKOUT)
  include(FetchContent)
  FetchContent_Declare(relc SOURCE_DIR "${CHECKOUT}")
  FetchContent_MakeAvailable(relc)
else()
  find_package(relc 0.1 REQUIRED)
endif()

add_executable(consumer consumer.cpp)
target_link_libraries(consumer PRIVATE relc::relc)
