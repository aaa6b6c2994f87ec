#include "compiler/tools/lsp/client_text.h"

#include <algorithm>

#include "runtime/support/files/decode.h"

namespace relc::lsp {
namespace {

// In UTF-16, of the character that starts with this byte; 0 inside one.
std::size_t units_of(unsigned char byte) {
  return (byte & 0xC0) == 0x80 ? 0 : byte >= 0xF0 ? 2 : 1;
}

std::size_t units_in(std::string_view text) {
  std::size_t units = 0;
  for (const char byte : text) units += units_of(byte);
  return units;
}

std::string_view first_units(std::string_view text, std::size_t units) {
  std::size_t bytes = 0;
  for (; bytes < text.size() && units_of(text[bytes]) <= units; ++bytes)
    units -= units_of(text[bytes]);
  return text.substr(0, bytes);
}

std::size_t decoded_size(std::string_view text) {
  return files::decode("", std::string(text)).text.size();
}

}  // namespace

ClientText::ClientText(std::string text) : text_(std::move(text)), line_starts_{0} {
  for (std::size_t at = 0; at < text_.size(); ++at) {
    if (text_[at] == '\n' || (text_[at] == '\r' && text_[at + 1] != '\n'))
      line_starts_.push_back(at + 1);
  }
}

std::string_view ClientText::line(std::size_t number) const {
  if (number >= line_starts_.size()) return {};
  const std::string_view rest = std::string_view(text_).substr(line_starts_[number]);
  return rest.substr(0, rest.find_first_of("\r\n"));
}

Cursor ClientText::end() const {
  return {line_starts_.size() - 1, units_in(line(line_starts_.size() - 1))};
}

std::uint32_t ClientText::offset_in(const SourceFile& decoded, Cursor cursor) const {
  if (cursor.line >= line_starts_.size()) return decoded.text().size();
  const std::string_view decoded_line = decoded.line(static_cast<int>(cursor.line) + 1);
  const std::size_t before = decoded_size(first_units(line(cursor.line), cursor.character));
  return decoded_line.data() - decoded.text().data() + std::min(before, decoded_line.size());
}

Cursor ClientText::cursor_at(const SourceFile& decoded, std::uint32_t offset) const {
  offset = std::min<std::size_t>(offset, decoded.text().size());
  const int number = decoded.position(offset).line;
  const std::size_t before = offset - (decoded.line(number).data() - decoded.text().data());
  const std::string_view own = line(number - 1);
  if (own == decoded.line(number))
    return {static_cast<std::size_t>(number) - 1, units_in(own.substr(0, before))};
  // The longest start of the line that decodes to no more than what stands before the offset.
  std::size_t low = 0;
  for (std::size_t high = units_in(own); low < high;) {
    const std::size_t middle = (low + high + 1) / 2;
    if (decoded_size(first_units(own, middle)) <= before)
      low = middle;
    else
      high = middle - 1;
  }
  return {static_cast<std::size_t>(number) - 1, units_in(first_units(own, low))};
}

}  // namespace relc::lsp
