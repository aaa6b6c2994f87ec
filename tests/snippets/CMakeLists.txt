# test_snippets AREA runs tests/snippets/AREA; so do `examples`, `docs` and `library` for those.
file(GLOB files CONFIGURE_DEPENDS *.cpp)
add_executable(test_snippets ${files})
target_link_libraries(test_snippets PRIVATE relc_command)
target_compile_definitions(test_snippets PRIVATE RELC_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(test_snippets PRIVATE -O0)
relc_set_warnings(test_snippets)
add_test(NAME snippets COMMAND test_snippets)
set_tests_properties(snippets PROPERTIES PROCESSORS 2)
