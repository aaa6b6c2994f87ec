#include "runtime/support/files/files.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <filesystem>
#include <istream>

#include "runtime/support/base/diagnostic.h"
#include "runtime/support/base/memory.h"
#include "runtime/support/base/wording.h"
#include "runtime/support/files/confinement.h"
#include "runtime/support/files/read_watch.h"

namespace relc::files {
namespace {

using Chunk = std::array<char, 1 << 14>;

void check_file_size(std::size_t bytes, const std::string& name, const Limits& limits) {
  if (bytes <= limits.max_file_bytes) return;
  throw LimitError(fmt::format("`{}` is larger than {}", name, size_text(limits.max_file_bytes)),
                   "raise the limit with --max-file-size");
}

std::string similar_file_hint(const std::filesystem::path& path) {
  std::vector<std::string> names;
  std::error_code ignored;
  const auto folder = path.has_parent_path() ? path.parent_path() : ".";
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
    if (entry.path().stem() == path.filename()) {
      return fmt::format("did you mean `{}`?", entry.path().filename().string());
    }
    names.push_back(entry.path().filename().string());
  }
  return did_you_mean(path.filename().string(), names);
}

Error unreadable(const std::string& path, int error_number, const Limits& limits) {
  if (error_number == EISDIR) return Error(fmt::format("`{}` is a folder, not a file", path));
  if (error_number == ENOENT) {
    return Error(fmt::format("there is no file `{}`", path),
                 limits.readable_folder.empty() ? similar_file_hint(path) : "");
  }
  return Error(
      fmt::format("cannot read `{}`: {}", path, std::generic_category().message(error_number)));
}

Descriptor open_to_read(const std::string& path, const Limits& limits) {
  if (!limits.readable_folder.empty()) return open_inside(limits.readable_folder, path);
  return Descriptor(open(path.c_str(), O_RDONLY | O_CLOEXEC));
}

}  // namespace

std::string read_bytes(std::istream& stream, const std::string& name, const Limits& limits) {
  std::string bytes;
  for (Chunk chunk{}; stream.read(chunk.data(), chunk.size()).gcount() > 0;) {
    check_file_size(bytes.size() + stream.gcount(), name, limits);
    bytes.append(chunk.data(), stream.gcount());
  }
  if (stream.bad()) throw Error(fmt::format("cannot read `{}`", name));
  return bytes;
}

std::string read_file(const std::string& path, const Limits& limits) {
  if (path.find('\0') != std::string::npos) throw Error("no file has a zero byte in its name");
  const Descriptor file = open_to_read(path, limits);
  if (file.failure() != 0) throw unreadable(path, file.failure(), limits);
  ReadWatch::note_reading(path);
  struct stat status {};
  if (fstat(file.number(), &status) == 0 && S_ISREG(status.st_mode))
    check_file_size(status.st_size, path, limits);
  std::string bytes;
  for (Chunk chunk{};;) {
    limits.check_time();
    const ssize_t count = read(file.number(), chunk.data(), chunk.size());
    if (count == 0) return bytes;
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) throw unreadable(path, errno, limits);
    check_file_size(bytes.size() + count, path, limits);
    bytes.append(chunk.data(), count);
  }
}

std::string read_plain_file(const std::string& path, const Limits& limits) {
  // In a confined run, not even the kind of a file outside may show.
  std::error_code ignored;
  if (limits.readable_folder.empty() && std::filesystem::is_other(path, ignored))
    throw Error(fmt::format("`{}` is a pipe or a device, not a file", path));
  return read_file(path, limits);
}

std::string path_beside(const std::string& path, const std::string& name) {
  return (std::filesystem::path(path).parent_path() / name).string();
}

std::string identity_of(const std::string& path) {
  std::error_code failure;
  const auto canonical = std::filesystem::weakly_canonical(path, failure);
  return failure ? path : canonical.string();
}

}  // namespace relc::files
