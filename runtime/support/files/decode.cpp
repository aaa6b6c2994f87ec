#include "runtime/support/files/decode.h"

#include <fmt/core.h>
#include <iconv.h>
#include <utf8proc.h>

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <map>
#include <memory>

#include "runtime/support/base/diagnostic.h"
#include "runtime/support/files/ascii.h"

namespace relc::files {
namespace {

const utf8proc_uint8_t* as_bytes(std::string_view text) {
  return reinterpret_cast<const utf8proc_uint8_t*>(text.data());
}

constexpr std::string_view kMark = "\xEF\xBB\xBF";

struct Converted {
  std::string text;  // up to the first byte that is not in the encoding
  bool is_whole = false;
};

// Nothing if there is no such encoding.
std::optional<Converted> converted(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char* input = bytes.data();
  char* output = text.data();
  std::size_t input_left = bytes.size();
  std::size_t output_left = text.size();
  iconv(converter, &input, &input_left, &output, &output_left);
  // An encoding with combining accents holds its last letter back.
  iconv(converter, nullptr, nullptr, &output, &output_left);
  iconv_close(converter);
  text.resize(text.size() - output_left);
  return Converted{std::move(text), input_left == 0};
}

std::optional<std::string> to_utf8(std::string bytes, const char* encoding) {
  std::optional<Converted> result = converted(std::move(bytes), encoding);
  if (!result || !result->is_whole) return std::nullopt;
  return std::move(result->text);
}

// Under the standards' names spreadsheets write Windows' wider code pages, as browsers know. The
// rest are spellings that iconv lacks.
std::string iconv_name(const std::string& encoding) {
  static const std::map<std::string, std::string> names{
      {"shiftjis", "CP932"}, {"sjis", "CP932"},    {"gbk", "GB18030"},   {"gb2312", "GB18030"},
      {"euckr", "CP949"},    {"latin1", "LATIN1"}, {"utf8sig", "UTF-8"}, {"macroman", "MACINTOSH"}};
  std::string key = lower_case(encoding);
  std::erase_if(key, [](char byte) { return byte == '-' || byte == '_' || byte == ' '; });
  if (const auto known = names.find(key); known != names.end()) return known->second;
  return key.starts_with("windows") && key != "windows31j" ? "CP" + key.substr(7) : encoding;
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
  const bool is_marked = text->starts_with(kMark);
  std::string plain = with_plain_line_ends(text->substr(is_marked ? kMark.size() : 0));

  const Utf8Survey survey = survey_utf8(plain);
  if (!survey.first_invalid) return {survey.has_multibyte ? composed(plain) : std::move(plain)};
  // Some pairs of bytes in an East Asian code page are also UTF-8, so a declaration outweighs them.
  const bool may_be_legacy = !is_marked && (!survey.has_multibyte || code_page != kUsualCodePage);
  const auto legacy = may_be_legacy ? to_utf8(plain, code_page.c_str()) : std::nullopt;
  return {legacy.value_or(plain), survey.first_invalid, legacy.has_value()};
}

std::string from_encoding(const std::string& name, std::string bytes, const std::string& encoding) {
  // iconv takes no name for the locale's encoding, and `//IGNORE` for leave to drop bytes.
  const bool is_a_name = !encoding.empty() && std::isalnum(as_bytes(encoding)[0]) != 0 &&
                         encoding.find('/') == std::string::npos;
  auto result = is_a_name ? converted(bytes, iconv_name(encoding).c_str()) : std::nullopt;
  if (!result) {
    throw Error(fmt::format("there is no encoding \"{}\"", encoding),
                R"(write one such as "Windows-1251", "Shift-JIS" or "GBK"; `iconv -l` lists all)");
  }
  if (bytes.starts_with(kMark) || wide_encoding(bytes) != nullptr) return bytes;
  if (result->is_whole) return std::move(result->text);
  const auto line = 1 + std::ranges::count(with_plain_line_ends(result->text), '\n');
  throw Error(fmt::format("line {} of `{}` is not in the encoding \"{}\"", line, name, encoding),
              "give the `encoding` in which the file was saved");
}

std::string case_folded(const std::string& text) {
  utf8proc_uint8_t* bytes = nullptr;
  const auto length = utf8proc_map(as_bytes(text), std::ssize(text), &bytes, UTF8PROC_CASEFOLD);
  const std::unique_ptr<utf8proc_uint8_t, decltype(&std::free)> folded(bytes, &std::free);
  return length < 0 ? text : std::string(reinterpret_cast<const char*>(folded.get()), length);
}

}  // namespace relc::files
