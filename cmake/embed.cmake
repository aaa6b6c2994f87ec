# Builds the text of every stdlib/*.rel into the library relc_embedded.

file(GLOB library_files CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/stdlib/*.rel")
set(embedded_source "${PROJECT_BINARY_DIR}/generated/embedded.cpp")
set(embed_script "${PROJECT_SOURCE_DIR}/cmake/embed_files.cmake")
# The list is part of the command, so that removing a file also runs it again.
list(JOIN library_files "|" library_list)
add_custom_command(OUTPUT "${embedded_source}"
  COMMAND ${CMAKE_COMMAND} "-DFILES=${library_list}" "-DOUTPUT=${embedded_source}" -P "${embed_script}"
  DEPENDS ${library_files} "${embed_script}"
  COMMENT "Embedding the standard library" VERBATIM)
add_custom_target(relc_embedded_source DEPENDS "${embedded_source}")
add_dependencies(relc_generated relc_embedded_source)

add_library(relc_embedded STATIC "${embedded_source}")
add_dependencies(relc_embedded relc_embedded_source)
set_target_properties(relc_embedded PROPERTIES UNITY_BUILD OFF)
target_include_directories(relc_embedded PRIVATE "${PROJECT_SOURCE_DIR}")
