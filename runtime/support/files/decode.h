#pragma once

// The one place where bytes become text: UTF-8 in normal form C, with lines ending in \n. It reads
// UTF-8 and UTF-16, with a byte-order mark or without, and a single-byte code page.

#include <cstdint>
#include <optional>
#include <string>

namespace relc::files {

inline constexpr const char* kSaveAsUtf8 = "save the file as plain text in UTF-8";
inline constexpr const char* kUsualCodePage = "WINDOWS-1252";

struct Decoded {
  std::string text;
  // The first byte that was not UTF-8. Unless `used_code_page`, the text is damaged from there.
  std::optional<std::uint32_t> first_foreign;
  bool used_code_page = false;
};

// Throws an Error for what is not text.
Decoded decode(const std::string& name, std::string bytes,
               const std::string& code_page = kUsualCodePage);

// The bytes of a file whose `encoding` the user has stated, in UTF-8. A byte-order mark outweighs
// the statement. Throws an Error if there is no such encoding, or the bytes are not in it.
std::string from_encoding(const std::string& name, std::string bytes, const std::string& encoding);

// The same for two texts that differ only in the case of their letters, in any script.
std::string case_folded(const std::string& text);

}  // namespace relc::files
