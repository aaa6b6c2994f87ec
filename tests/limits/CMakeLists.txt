# These need the program itself, since the last line of defence ends the process.
foreach(script limits safe)
  add_test(NAME ${script} COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/${script}.sh" $<TARGET_FILE:relc>)
endforeach()
