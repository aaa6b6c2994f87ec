# These need the program itself, since the last line of defence ends the process.
set(scripts limits safe)
# The sanitizers reserve terabytes of address space.
if(NOT RELC_SANITIZE)
  list(APPEND scripts small_machine)
endif()
foreach(script IN LISTS scripts)
  add_test(NAME ${script} COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/${script}.sh" $<TARGET_FILE:relc>)
endforeach()
