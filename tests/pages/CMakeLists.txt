# These two hand relc's output to the programs that will read it.
foreach(reader browser latex)
  add_test(NAME pages_${reader}
    COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/${reader}.sh" $<TARGET_FILE:relc>)
endforeach()
