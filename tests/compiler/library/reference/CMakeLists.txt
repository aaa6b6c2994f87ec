add_executable(print_reference main.cpp)
target_link_libraries(print_reference PRIVATE relc_library)
relc_set_warnings(print_reference)

set(page "${PROJECT_SOURCE_DIR}/docs/reference.md")
add_custom_target(reference COMMAND print_reference > "${page}" VERBATIM)
add_test(NAME reference COMMAND sh -c [["$0" | diff "$1" - || {
  echo "docs/reference.md is stale: run cmake --build build --target reference"; exit 1; }]]
  $<TARGET_FILE:print_reference> "${page}")
