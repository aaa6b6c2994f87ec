find_program(Python3_EXECUTABLE python3 HINTS /usr/bin)
if(Python3_EXECUTABLE)
  add_test(NAME manual COMMAND "${Python3_EXECUTABLE}" "${CMAKE_CURRENT_SOURCE_DIR}/check_manual.py"
    $<TARGET_FILE:relc>)
endif()
