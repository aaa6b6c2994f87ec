find_package(CLI11 REQUIRED)
relc_layer(command USES documents format lower lsp results statements LIBRARIES CLI11::CLI11)
include("${PROJECT_SOURCE_DIR}/cmake/embed_text.cmake")
relc_embed_text(relc_command glossary "${PROJECT_SOURCE_DIR}/docs/glossary.md")
set_source_files_properties(command_line.cpp PROPERTIES
  COMPILE_DEFINITIONS RELC_VERSION="${PROJECT_VERSION}")

add_executable(relc main.cpp)
set_target_properties(relc PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
target_link_libraries(relc PRIVATE relc_command)
relc_set_warnings(relc)
if(RELC_SANITIZE)
  target_compile_definitions(relc PRIVATE RELC_SANITIZED)
endif()
