# These hand relc's output to the programs that will read it.
foreach(reader browser reports latex)
  add_test(NAME pages_${reader}
    COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/${reader}.sh" $<TARGET_FILE:relc>)
endforeach()
add_test(NAME pages_no_duktape COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/no_duktape.sh"
  $<TARGET_FILE:relc> $<TARGET_PROPERTY:relc_documents,RELC_DUKTAPE_SONAME>)
