#include "runtime/support/base/source.h"

#include <algorithm>

namespace relc {

SourceFile::SourceFile(std::string path, std::string text, bool is_library)
    : path_(std::move(path)), text_(std::move(text)), is_library_(is_library), line_starts_{0} {
  for (std::uint32_t offset = 0; offset < text_.size(); ++offset) {
    if (text_[offset] == '\n') line_starts_.push_back(offset + 1);
  }
}

Position SourceFile::position(std::uint32_t offset) const {
  offset = std::min<std::size_t>(offset, text_.size());
  const auto next_line = std::upper_bound(line_starts_.begin(), line_starts_.end(), offset);
  const auto starts_code_point = [](char byte) { return (byte & 0xC0) != 0x80; };
  const auto before =
      std::count_if(text_.begin() + next_line[-1], text_.begin() + offset, starts_code_point);
  return {static_cast<int>(next_line - line_starts_.begin()), static_cast<int>(before) + 1};
}

std::string_view SourceFile::line(int number) const {
  if (number < 1 || static_cast<std::size_t>(number) > line_starts_.size()) return {};
  const std::string_view rest = std::string_view(text_).substr(line_starts_[number - 1]);
  return rest.substr(0, rest.find('\n'));
}

std::string_view Span::text() const {
  if (file == nullptr || begin > file->text().size()) return {};
  return std::string_view(file->text()).substr(begin, end - begin);
}

}  // namespace relc
