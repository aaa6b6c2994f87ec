# Writes librelc.a in the present folder, with the members of ARCHIVES (paths joined by |).
# The scripts of AR take no path with a space in it, so each archive gets a link with a plain name.
string(REPLACE "|" ";" archives "${ARCHIVES}")
file(REMOVE_RECURSE members librelc.a)
file(MAKE_DIRECTORY members)
set(script "create librelc.a\n")
set(count 0)
foreach(archive IN LISTS archives)
  math(EXPR count "${count} + 1")
  file(CREATE_LINK "${archive}" members/part${count}.a SYMBOLIC)
  string(APPEND script "addlib members/part${count}.a\n")
endforeach()
file(WRITE members/script "${script}save\nend\n")
execute_process(COMMAND "${AR}" -M INPUT_FILE members/script COMMAND_ERROR_IS_FATAL ANY)
