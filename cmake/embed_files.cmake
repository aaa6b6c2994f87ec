# Writes OUTPUT, a C++ file that holds the text of FILES (paths joined by |).
string(REPLACE "|" ";" files "${FILES}")
set(entries "")
foreach(file IN LISTS files)
  cmake_path(GET file STEM topic)
  file(READ "${file}" text)
  string(APPEND entries "      {\"${topic}\", R\"embedded_rel(${text})embedded_rel\"},\n")
endforeach()
file(WRITE "${OUTPUT}" "#include \"compiler/library/embedded.h\"

std::vector<relc::LibraryFile> relc::embedded_library_files() {
  return {
${entries}  };
}
")
