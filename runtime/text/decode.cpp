#include "runtime/text/decode.h"

#include <fmt/core.h>
#include <iconv.h>
#include <utf8proc.h>

#include <cstdlib>
#include <memory>

#include "runtime/base/diagnostic.h"

namespace relc::text {
namespace {

const utf8proc_uint8_t* as_bytes(std::string_view text) {
  return reinterpret_cast<const utf8proc_uint8_t*>(text.data());
}

std::optional<std::string> to_utf8(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char* input = bytes.data();
  char* output = text.data();
  std::size_t input_left = bytes.size();
  std::size_t output_left = text.size();
  iconv(converter, &input, &input_left, &output, &output_left);
  iconv_close(converter);
  if (input_left > 0) return std::nullopt;
  text.resize(text.size() - output_left);
  return text;
}

// Without a mark, the zero half of a first ASCII character gives the byte order away.
const char* wide_encoding(std::string_view bytes) {
  using std::string_view_literals::operator""sv;
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.size() < 2) return nullptr;
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0') return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return "UTF-16BE";
  return nullptr;
}

std::string with_plain_line_ends(std::string text) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
  return text;
}

struct Utf8Survey {
  std::optional<std::uint32_t> first_invalid;
  bool has_multibyte = false;
};

Utf8Survey survey_utf8(std::string_view text) {
  Utf8Survey survey;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (as_bytes(text)[at] < 0x80) continue;
    utf8proc_int32_t code_point = 0;
    const auto length = utf8proc_iterate(as_bytes(text) + at, text.size() - at, &code_point);
    if (length > 0) {
      survey.has_multibyte = true;
      at += length - 1;
    } else if (!survey.first_invalid) {
      survey.first_invalid = at;
    }
  }
  return survey;
}

std::string composed(const std::string& text) {
  const std::unique_ptr<utf8proc_uint8_t, decltype(&std::free)> normal(utf8proc_NFC(as_bytes(text)),
                                                                       &std::free);
  if (!normal) throw std::bad_alloc();
  return reinterpret_cast<const char*>(normal.get());
}

}  // namespace

Decoded decode(const std::string& name, std::string bytes, const std::string& code_page) {
  const char* wide = wide_encoding(bytes);
  std::optional<std::string> text = wide != nullptr ? to_utf8(bytes, wide) : std::move(bytes);
  if (!text || text->find('\0') != std::string::npos) {
    throw Error(fmt::format("`{}` is not a text file", name), kSaveAsUtf8);
  }
  constexpr std::string_view kMark = "\xEF\xBB\xBF";
  const bool is_marked = text->starts_with(kMark);
  std::string plain = with_plain_line_ends(text->substr(is_marked ? kMark.size() : 0));

  const Utf8Survey survey = survey_utf8(plain);
  if (!survey.first_invalid) return {survey.has_multibyte ? composed(plain) : std::move(plain)};
  // Some pairs of bytes in an East Asian code page are also UTF-8, so a declaration outweighs them.
  const bool may_be_legacy = !is_marked && (!survey.has_multibyte || code_page != kUsualCodePage);
  const auto legacy = may_be_legacy ? to_utf8(plain, code_page.c_str()) : std::nullopt;
  return {legacy.value_or(plain), survey.first_invalid, legacy.has_value()};
}

}  // namespace relc::text
