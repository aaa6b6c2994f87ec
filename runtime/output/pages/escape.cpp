#include "runtime/output/pages/escape.h"

#include <algorithm>
#include <cctype>
#include <cstdint>

#include "runtime/output/results/terminal.h"

namespace relc::pages {
namespace {

bool is_one_of(char byte, std::string_view bytes) {
  return bytes.find(byte) != std::string_view::npos;
}

}  // namespace

std::string xml_text(std::string_view text) {
  std::string escaped;
  for (const char byte : results::valid_utf8(text)) {
    if (byte == '&')
      escaped += "&amp;";
    else if (byte == '<')
      escaped += "&lt;";
    else if (byte == '>')
      escaped += "&gt;";
    else if (byte == '"')
      escaped += "&quot;";
    else if (static_cast<unsigned char>(byte) < 0x20 && !is_one_of(byte, "\n\t"))
      escaped += "\uFFFD";
    else
      escaped += byte;
    // XML has no way to write these two.
    if (escaped.ends_with("\xEF\xBF\xBE") || escaped.ends_with("\xEF\xBF\xBF"))
      escaped.back() = '\xBD';
  }
  return escaped;
}

std::string markdown_text(std::string_view text) {
  const std::string line = results::printable(text);
  const auto is_alphanumeric = [&](std::size_t at) {
    return at < line.size() && std::isalnum(static_cast<unsigned char>(line[at])) != 0;
  };
  const std::size_t first = line.find_first_not_of(' ');
  const std::size_t after_digits = line.find_first_not_of("0123456789 ");
  std::string escaped;
  for (std::size_t at = 0; at < line.size(); ++at) {
    const char byte = line[at];
    const bool opens_block =
        (at == first && is_one_of(byte, "-+=:") && !is_alphanumeric(at + 1)) ||
        (at == after_digits && is_one_of(byte, ".)") && !is_alphanumeric(at + 1));
    const bool is_inside_word = byte == '_' && is_alphanumeric(at - 1) && is_alphanumeric(at + 1);
    if (is_one_of(byte, "<>&")) {
      escaped += xml_text({&byte, 1});
      continue;
    }
    if (opens_block || (is_one_of(byte, "\\`*_[]{}#|$~^@") && !is_inside_word)) escaped += '\\';
    escaped += byte;
  }
  return escaped;
}

std::string csv_text(std::string_view text) {
  std::string cell = results::printable(text);
  const std::size_t first = cell.find_first_not_of(' ');
  if (first != std::string::npos && is_one_of(cell[first], "=+-@")) cell.insert(0, "'");
  if (cell.find_first_of(",;\"") == std::string::npos) return cell;
  std::string quoted = "\"";
  for (const char byte : cell) quoted.append(byte == '"' ? 2 : 1, byte);
  return quoted + '"';
}

std::string base64(std::string_view bytes) {
  constexpr std::string_view kAlphabet =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - at);
    std::uint32_t group = 0;
    for (std::size_t i = 0; i < 3; ++i)
      group = group << 8 | (i < count ? static_cast<unsigned char>(bytes[at + i]) : 0);
    for (std::size_t i = 0; i < 4; ++i)
      text += i <= count ? kAlphabet[group >> (18 - 6 * i) & 63] : '=';
  }
  return text;
}

}  // namespace relc::pages
