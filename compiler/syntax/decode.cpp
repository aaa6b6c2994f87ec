#include "compiler/syntax/decode.h"

namespace relc::syntax {

const SourceFile& decode_source(std::string path, std::string bytes, SourceSet& sources,
                                Diagnostics& diagnostics) {
  files::Decoded decoded = files::decode(path, std::move(bytes));
  const SourceFile& file = sources.add({std::move(path), std::move(decoded.text)});
  if (!decoded.first_foreign) return file;
  const Span place{&file, *decoded.first_foreign, *decoded.first_foreign + 1};
  if (!decoded.used_code_page)
    throw Error(place, "this character is not valid UTF-8", files::kSaveAsUtf8);
  diagnostics.add({Severity::Warning, place,
                   "this file is not in UTF-8, so it was read as Windows-1252",
                   files::kSaveAsUtf8});
  return file;
}

}  // namespace relc::syntax
