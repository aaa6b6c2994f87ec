#include "runtime/support/files/ascii.h"

#include <cctype>

namespace relc::files {

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& byte : lower) byte = static_cast<char>(std::tolower(static_cast<unsigned char>(byte)));
  return lower;
}

std::string percent_decoded(std::string_view text) {
  const auto is_hex = [&](std::size_t at) {
    return at < text.size() && std::isxdigit(static_cast<unsigned char>(text[at])) != 0;
  };
  std::string decoded;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool is_code = text[at] == '%' && is_hex(at + 1) && is_hex(at + 2);
    decoded += is_code
                   ? static_cast<char>(std::stoi(std::string(text.substr(at + 1, 2)), nullptr, 16))
                   : text[at];
    at += is_code ? 2 : 0;
  }
  return decoded;
}

}  // namespace relc::files
