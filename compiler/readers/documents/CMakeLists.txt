# cmark-gfm is linked statically and Duktape is loaded on demand, so that relc starts no slower.
find_library(RELC_CMARK NAMES libcmark-gfm.a cmark-gfm REQUIRED)
find_library(RELC_CMARK_EXTENSIONS NAMES libcmark-gfm-extensions.a cmark-gfm-extensions REQUIRED)
find_library(RELC_DUKTAPE duktape REQUIRED)
find_file(RELC_KATEX NAMES katex.min.js katex.js PATH_SUFFIXES share/javascript/katex REQUIRED)
find_package(nlohmann_json REQUIRED)
relc_layer(documents USES syntax pages
  LIBRARIES ${RELC_CMARK_EXTENSIONS} ${RELC_CMARK} ${CMAKE_DL_LIBS} nlohmann_json::nlohmann_json)

relc_soname("${RELC_DUKTAPE}" duktape)
set_target_properties(relc_documents PROPERTIES RELC_DUKTAPE_SONAME ${duktape})
target_compile_definitions(relc_documents PRIVATE RELC_DUKTAPE="${duktape}")

include("${PROJECT_SOURCE_DIR}/cmake/embed_text.cmake")
relc_embed_text(relc_documents formula_script mathml.js "${RELC_KATEX}")
relc_embed_text(relc_documents answer_script answers.js)
