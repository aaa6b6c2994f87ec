find_package(Catch2 2.13 REQUIRED)

file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
add_library(relc_test_support STATIC ${support})
target_include_directories(relc_test_support PUBLIC "${PROJECT_SOURCE_DIR}")
target_link_libraries(relc_test_support PUBLIC Catch2::Catch2WithMain relc_base)
target_compile_definitions(relc_test_support PUBLIC RELC_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# Optimising the tests themselves would cost more time than it saves.
target_compile_options(relc_test_support PUBLIC -O0)
relc_set_warnings(relc_test_support)

# relc_test(NAME USES layer... [LIBRARIES library...]) builds this folder as one Catch2 program.
function(relc_test name)
  cmake_parse_arguments(TEST "" "" "USES;LIBRARIES" ${ARGN})
  file(GLOB files CONFIGURE_DEPENDS *.cpp)
  add_executable(test_${name} ${files})
  list(TRANSFORM TEST_USES PREPEND relc_)
  target_link_libraries(test_${name} PRIVATE relc_test_support ${TEST_USES} ${TEST_LIBRARIES})
  relc_set_warnings(test_${name})
  add_test(NAME ${name} COMMAND test_${name})
endfunction()

file(GLOB_RECURSE lists CONFIGURE_DEPENDS */CMakeLists.txt)
list(FILTER lists EXCLUDE REGEX "/(tests|consumer)/CMakeLists\\.txt$")
foreach(list IN LISTS lists)
  cmake_path(GET list PARENT_PATH folder)
  add_subdirectory("${folder}")
endforeach()
