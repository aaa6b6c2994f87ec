find_program(Python3_EXECUTABLE python3 HINTS /usr/bin)
add_test(NAME releases
  COMMAND "${Python3_EXECUTABLE}" -B "${CMAKE_CURRENT_SOURCE_DIR}/check.py" $<TARGET_FILE:relc>)
