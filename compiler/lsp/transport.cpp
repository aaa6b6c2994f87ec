#include "compiler/lsp/transport.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <filesystem>
#include <istream>
#include <ostream>

namespace relc::lsp {
namespace {

constexpr std::string_view kFileScheme = "file://";

// Sought anywhere in the line, since a body that was longer than its header said runs into it.
std::optional<std::size_t> length_in(std::string line) {
  constexpr std::string_view kName = "content-length:";
  for (char& letter : line) letter = std::tolower(static_cast<unsigned char>(letter));
  const std::size_t name = line.rfind(kName);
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
  if (!uri.starts_with(kFileScheme)) return std::string(uri);
  uri.remove_prefix(std::min(uri.size(), uri.find('/', kFileScheme.size())));
  std::string path;
  for (std::size_t at = 0; at < uri.size(); ++at) {
    unsigned char byte = 0;
    const bool is_escape =
        uri[at] == '%' && at + 2 < uri.size() &&
        std::from_chars(&uri[at + 1], &uri[at + 1] + 2, byte, 16).ptr == &uri[at + 1] + 2;
    path += is_escape ? static_cast<char>(byte) : uri[at];
    if (is_escape) at += 2;
  }
  return path;
}

std::string uri_of_path(const std::string& path) {
  std::error_code ignored;
  std::string uri(kFileScheme);
  for (const unsigned char byte :
       std::filesystem::absolute(path, ignored).lexically_normal().string()) {
    const bool is_plain =
        std::isalnum(byte) != 0 || std::string_view("/-._~").find(byte) != std::string_view::npos;
    uri += is_plain ? std::string(1, byte) : fmt::format("%{:02X}", byte);
  }
  return uri;
}

}  // namespace relc::lsp
