if(TARGET relc_python)
  add_test(NAME python COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/wheel.sh" "${Python3_EXECUTABLE}"
    "${PROJECT_BINARY_DIR}")
endif()
