#include "compiler/tools/command/output_file.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>

#include "runtime/support/base/diagnostic.h"

namespace relc::command {
namespace {

namespace fs = std::filesystem;

std::string cannot_write(const std::string& path, int error_number) {
  return fmt::format("cannot write `{}`: {}", path, std::generic_category().message(error_number));
}

// A device, a pipe or an open stream is added to in place, since it cannot be replaced.
bool is_special(const std::string& path) {
  std::error_code ignored;
  return path == "/dev/stdout" || path == "/dev/stderr" || path.starts_with("/dev/fd/") ||
         path.starts_with("/proc/self/fd/") || fs::is_other(fs::status(path, ignored));
}

// Through links, so that they stay links, also where their target is not there yet.
fs::path real_path(const std::string& path) {
  constexpr int kMostLinks = 40;
  std::error_code failure;
  fs::path real = fs::absolute(path, failure);
  for (int links = 0; fs::is_symlink(real, failure); ++links) {
    if (links == kMostLinks) throw Error(cannot_write(path, ELOOP));
    real = real.parent_path() / fs::read_symlink(real, failure);
  }
  return real;
}

// Gives the error number, or 0.
int write_to(const fs::path& path, const char* mode, std::string_view text) {
  std::FILE* file = std::fopen(path.c_str(), mode);
  if (file == nullptr) return errno;
  const int failure = std::fwrite(text.data(), 1, text.size(), file) == text.size() ? 0 : errno;
  return std::fclose(file) != 0 && failure == 0 ? errno : failure;
}

}  // namespace

void check_output_path(const std::string& path, const std::vector<std::string>& inputs) {
  std::error_code ignored;
  for (const std::string& input : inputs) {
    if (!fs::equivalent(path, input, ignored)) continue;
    throw Error(fmt::format("-o would overwrite the input `{}`", input), "name another file");
  }
  if (path.ends_with(".rel")) {
    throw Error(fmt::format("-o would write results to the model file `{}`", path),
                "name a .txt, .json, .csv, .html, .md or .tex file");
  }
  check_writable(path);
}

void check_writable(const std::string& path) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) throw Error(cannot_write(path, EISDIR));
  const bool is_locked = fs::exists(path, ignored) && access(path.c_str(), W_OK) != 0;
  if (is_locked ||
      (!is_special(path) && access(real_path(path).parent_path().c_str(), W_OK) != 0)) {
    throw Error(cannot_write(path, errno));
  }
}

void write_whole_file(const std::string& path, std::string_view text) {
  if (is_special(path)) {
    if (const int failure = write_to(path, "a", text))
      throw LimitError(cannot_write(path, failure));
    return;
  }
  const fs::path target = real_path(path);
  const fs::path draft = target.parent_path() / fmt::format(".relc-{}.tmp", gettid());
  int failure = write_to(draft, "wx", text);
  std::error_code ignored;
  if (failure == 0 && fs::exists(target, ignored)) {
    fs::permissions(draft, fs::status(target, ignored).permissions(), ignored);
  }
  if (failure == 0 && std::rename(draft.c_str(), target.c_str()) != 0) failure = errno;
  if (failure == 0) return;
  fs::remove(draft, ignored);
  throw LimitError(cannot_write(path, failure));
}

void write_folder(const std::string& path, const std::vector<NamedText>& files,
                  const std::vector<std::string>& inputs) {
  std::error_code failure;
  fs::create_directories(path, failure);
  if (failure) throw Error(cannot_write(path, failure.value()), "--variants writes to a folder");
  for (const NamedText& file : files) check_output_path(fs::path(path) / file.name, inputs);
  for (const NamedText& file : files) write_whole_file(fs::path(path) / file.name, file.text);
}

}  // namespace relc::command
