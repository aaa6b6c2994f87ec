relc_test(parallel USES command)
add_test(NAME terminal COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/terminal.sh" $<TARGET_FILE:relc>)
# MPI itself is not built for the sanitizers.
if(TARGET relc_mpi AND NOT RELC_SANITIZE)
  add_test(NAME ranks COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/ranks.sh" $<TARGET_FILE:relc>)
endif()
