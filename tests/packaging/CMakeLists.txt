if(NOT RELC_INSTALL OR RELC_SANITIZE)
  return()
endif()
foreach(script install usage_files fetch_content)
  add_test(NAME packaging_${script}
    COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/${script}.sh" "${PROJECT_BINARY_DIR}")
  set_tests_properties(packaging_${script} PROPERTIES
    ENVIRONMENT "CXX=${CMAKE_CXX_COMPILER}" SKIP_RETURN_CODE 77)
endforeach()

# The other project's program is compiled here too, so that it is linted.
add_library(consumer OBJECT consumer/consumer.cpp)
target_link_libraries(consumer PRIVATE relc::relc)
target_compile_options(consumer PRIVATE -O0)
relc_set_warnings(consumer)
