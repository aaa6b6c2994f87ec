#include "compiler/tools/lsp/transport.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <filesystem>
#include <istream>
#include <ostream>

#include "runtime/support/files/ascii.h"

namespace relc::lsp {
namespace {

constexpr std::string_view kFileScheme = "file:";

// Sought anywhere in the line, since a body that was longer than its header said runs into it.
std::optional<std::size_t> length_in(const std::string& line) {
  constexpr std::string_view kName = "content-length:";
  const std::size_t name = files::lower_case(line).rfind(kName);
  if (name == std::string::npos) return std::nullopt;
  const std::size_t digits =
      std::min(line.size(), line.find_first_not_of(' ', name + kName.size()));
  std::size_t length = 0;
  const auto parsed = std::from_chars(line.data() + digits, line.data() + line.size(), length);
  return parsed.ec == std::errc{} ? std::optional(length) : std::nullopt;
}

// In pieces, so that a false length takes no memory.
std::optional<std::string> read_body(std::istream& in, std::size_t length) {
  constexpr std::size_t kPiece = 1 << 16;
  std::string body;
  while (body.size() < length) {
    const std::size_t start = body.size();
    body.resize(start + std::min(kPiece, length - start));
    if (!in.read(body.data() + start, body.size() - start)) return std::nullopt;
  }
  return body;
}

}  // namespace

std::optional<std::string> read_message(std::istream& in) {
  std::optional<std::size_t> length;
  for (std::string line; std::getline(in, line);) {
    if (length && (line.empty() || line == "\r")) return read_body(in, *length);
    if (const auto stated = length_in(line)) length = stated;
  }
  return std::nullopt;
}

void write_message(std::ostream& out, std::string_view body) {
  out << "Content-Length: " << body.size() << "\r\n\r\n" << body << std::flush;
}

std::string path_of_uri(std::string_view uri) {
  if (files::lower_case(uri.substr(0, kFileScheme.size())) != kFileScheme) return std::string(uri);
  uri.remove_prefix(kFileScheme.size());
  // The host, with its two slashes, may be left out (RFC 8089).
  if (uri.starts_with("//")) uri.remove_prefix(std::min(uri.size(), uri.find('/', 2)));
  return files::percent_decoded(uri);
}

std::string uri_of_path(const std::string& path) {
  std::error_code ignored;
  std::string uri = fmt::format("{}//", kFileScheme);
  for (const unsigned char byte :
       std::filesystem::absolute(path, ignored).lexically_normal().string()) {
    const bool is_plain =
        std::isalnum(byte) != 0 || std::string_view("/-._~").find(byte) != std::string_view::npos;
    uri += is_plain ? std::string(1, byte) : fmt::format("%{:02X}", byte);
  }
  return uri;
}

}  // namespace relc::lsp
