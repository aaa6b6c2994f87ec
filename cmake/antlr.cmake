# Generates the lexer and parser from grammar/Rel.g4, and builds them as relc_grammar.

set(RELC_ANTLR_JAR "" CACHE FILEPATH "A complete ANTLR jar to use instead of the antlr4 command")

find_path(RELC_ANTLR_INCLUDE_DIR antlr4-runtime.h PATH_SUFFIXES antlr4-runtime REQUIRED)
# The static library spares each run the binding of thousands of symbols.
find_library(RELC_ANTLR_LIBRARY NAMES libantlr4-runtime.a antlr4-runtime REQUIRED)

if(RELC_ANTLR_JAR)
  find_package(Java REQUIRED COMPONENTS Runtime)
  set(antlr_tool "${Java_JAVA_EXECUTABLE}" -jar "${RELC_ANTLR_JAR}")
else()
  find_program(RELC_ANTLR_COMMAND antlr4 REQUIRED)
  set(antlr_tool "${RELC_ANTLR_COMMAND}")
endif()

# Tools and runtimes from 4.7 to 4.9 share one format for the parser's tables. From 4.10 on, the
# two must be of the same release, and the runtime's headers state theirs.
function(relc_check_antlr_versions)
  execute_process(COMMAND ${antlr_tool} OUTPUT_VARIABLE banner ERROR_VARIABLE banner)
  if(NOT banner MATCHES "Version ([0-9]+\\.[0-9]+)")
    message(FATAL_ERROR "The ANTLR tool (${antlr_tool}) does not run: ${banner}")
  endif()
  set(tool ${CMAKE_MATCH_1})
  set(runtime "4.7 to 4.9")
  if(EXISTS "${RELC_ANTLR_INCLUDE_DIR}/Version.h")
    file(READ "${RELC_ANTLR_INCLUDE_DIR}/Version.h" header)
    string(REGEX MATCH "VERSION_MINOR ([0-9]+)" minor "${header}")
    set(runtime "4.${CMAKE_MATCH_1}")
  elseif(tool VERSION_GREATER_EQUAL 4.7 AND tool VERSION_LESS 4.10)
    return()
  endif()
  if(NOT tool STREQUAL runtime)
    message(FATAL_ERROR "The ANTLR tool is version ${tool}, but the C++ runtime in "
      "${RELC_ANTLR_INCLUDE_DIR} needs ${runtime}. Name a matching tool with "
      "-DRELC_ANTLR_JAR=/path/to/antlr-complete.jar.")
  endif()
endfunction()

if(NOT RELC_ANTLR_CHECKED STREQUAL "${antlr_tool};${RELC_ANTLR_INCLUDE_DIR}")
  relc_check_antlr_versions()
  set(RELC_ANTLR_CHECKED "${antlr_tool};${RELC_ANTLR_INCLUDE_DIR}" CACHE INTERNAL "")
endif()

set(grammar_folder "${PROJECT_BINARY_DIR}/generated/grammar")

# Clang refuses one header of the 4.9 runtime, which the parser does not need. The generated
# headers find this copy of the umbrella header first.
file(READ "${RELC_ANTLR_INCLUDE_DIR}/antlr4-runtime.h" umbrella)
string(REPLACE "#include \"misc/InterpreterDataReader.h\"" "" umbrella "${umbrella}")
file(CONFIGURE OUTPUT "${grammar_folder}/antlr4-runtime.h" CONTENT "${umbrella}" @ONLY)

set(grammar_sources "")
foreach(name Rel Prism Galileo)
  set(own Lexer.cpp Lexer.h Parser.cpp Parser.h)
  list(TRANSFORM own PREPEND "${grammar_folder}/${name}")
  add_custom_command(OUTPUT ${own}
    COMMAND ${antlr_tool} -Dlanguage=Cpp -Werror -no-listener -no-visitor -encoding UTF-8
            -package relc_grammar -o "${grammar_folder}" ${name}.g4
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}/grammar"
    DEPENDS "${PROJECT_SOURCE_DIR}/grammar/${name}.g4"
    COMMENT "Generating the parser of ${name}" VERBATIM)
  list(APPEND grammar_sources ${own})
endforeach()
add_custom_target(relc_grammar_sources DEPENDS ${grammar_sources})
add_dependencies(relc_generated relc_grammar_sources)

add_library(relc_grammar STATIC ${grammar_sources})
add_dependencies(relc_grammar relc_grammar_sources)
set_target_properties(relc_grammar PROPERTIES UNITY_BUILD OFF)
target_include_directories(relc_grammar SYSTEM PUBLIC "${grammar_folder}" "${RELC_ANTLR_INCLUDE_DIR}")
target_compile_options(relc_grammar PRIVATE -w -fno-char8_t $<$<CONFIG:Release,>:-O1>)
target_link_libraries(relc_grammar PUBLIC "${RELC_ANTLR_LIBRARY}")
