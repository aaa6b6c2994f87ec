# relc_embed_text(TARGET NAME FILE...) defines `std::string_view relc::embedded::NAME()`, which gives
# the files' text, one after the other.
function(relc_embed_text target name)
  set(all "")
  foreach(file IN LISTS ARGN)
    cmake_path(ABSOLUTE_PATH file)
    file(READ "${file}" text)
    string(APPEND all "${text}\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${file}")
  endforeach()
  set(source "${PROJECT_BINARY_DIR}/generated/${name}.cpp")
  file(WRITE "${source}.new" "#include <string_view>
namespace relc::embedded {
std::string_view ${name}() { return R\"embedded_text(${all})embedded_text\"; }
}
")
  file(COPY_FILE "${source}.new" "${source}" ONLY_IF_DIFFERENT)
  target_sources(${target} PRIVATE "${source}")
  set_source_files_properties("${source}" PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -w)
endfunction()
