#include "runtime/output/results/terminal.h"

#include <fmt/core.h>
#include <utf8proc.h>

#include <array>

namespace relc::results {
namespace {

constexpr std::string_view kReplacement = "\uFFFD";

// Calls `visit(bytes, code_point)`. An invalid byte has a negative code point.
void for_each_character(std::string_view text, const auto& visit) {
  while (!text.empty()) {
    utf8proc_int32_t code_point = 0;
    const auto length = utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data()),
                                         text.size(), &code_point);
    const std::string_view bytes = text.substr(0, length > 0 ? length : 1);
    visit(bytes, length > 0 ? code_point : -1);
    text.remove_prefix(bytes.size());
  }
}

}  // namespace

std::string Painter::operator()(Style style, std::string_view text) const {
  constexpr std::array kCodes{"1", "2", "32", "1;31", "1;33", "34"};
  if (!uses_color || text.empty()) return std::string(text);
  return fmt::format("\x1B[{}m{}\x1B[0m", kCodes.at(static_cast<std::size_t>(style)), text);
}

std::size_t display_width(std::string_view text) {
  std::size_t width = 0;
  for_each_character(text, [&](std::string_view /*bytes*/, int code_point) {
    width += code_point < 0x80 ? 1 : utf8proc_charwidth(code_point);
  });
  return width;
}

std::string valid_utf8(std::string_view text) {
  std::string valid;
  for_each_character(text, [&](std::string_view bytes, int code_point) {
    valid += code_point < 0 ? kReplacement : bytes;
  });
  return valid;
}

std::string printable(std::string_view text) {
  std::string shown;
  for_each_character(text, [&](std::string_view bytes, int code_point) {
    const bool is_control = code_point < 0x20 || (code_point >= 0x7F && code_point < 0xA0);
    if (code_point == '\t' || code_point == '\n')
      shown += ' ';
    else
      shown += is_control ? kReplacement : bytes;
  });
  return shown;
}

}  // namespace relc::results
