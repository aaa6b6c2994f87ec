#include "runtime/support/files/confinement.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <filesystem>
#include <utility>
#include <vector>

#include "runtime/support/base/diagnostic.h"

namespace relc::files {
namespace {

constexpr int kMostLinks = 40;
constexpr int kToPassThrough = O_PATH | O_DIRECTORY | O_CLOEXEC;

Descriptor failed_with(int error_number) {
  errno = error_number;
  return Descriptor(-1);
}

class ConfinedWalk {
 public:
  ConfinedWalk(const std::string& folder, const std::string& path) : folder_(folder), path_(path) {
    trail_.emplace_back(open(folder.c_str(), kToPassThrough));
    ahead_ = folder == "./" && !path.starts_with('/') ? path : after(folder, path);
  }

  Descriptor finish() {
    while (trail_.back().failure() == 0) {
      if (ahead_.empty()) return failed_with(EISDIR);
      const std::size_t slash = ahead_.find('/');
      const std::string name = ahead_.substr(0, slash);
      ahead_.erase(0, slash == std::string::npos ? slash : slash + 1);
      if (name.empty() || name == ".") continue;
      if (name == "..") {
        if (trail_.size() == 1) throw outside();
        trail_.pop_back();
        continue;
      }
      struct stat status {};
      if (fstatat(here(), name.c_str(), &status, AT_SYMLINK_NOFOLLOW) != 0) return Descriptor(-1);
      if (S_ISLNK(status.st_mode)) {
        if (++links_ > kMostLinks) return failed_with(ELOOP);
        ahead_ = target_of(name) + (slash == std::string::npos ? "" : "/") + ahead_;
      } else if (slash == std::string::npos && !S_ISDIR(status.st_mode)) {
        return open_plain_file(name, status);
      } else {
        trail_.emplace_back(openat(here(), name.c_str(), kToPassThrough | O_NOFOLLOW));
      }
    }
    return std::move(trail_.back());
  }

 private:
  int here() const { return trail_.back().number(); }

  Error outside() const {
    return Error(fmt::format("`{}` leads out of the model's folder", path_),
                 "under --safe, only the files in that folder can be read");
  }

  std::string after(const std::string& start, const std::string& path) const {
    if (!path.starts_with(start)) throw outside();
    return path.substr(start.size());
  }

  // An absolute target takes the walk back to its start.
  std::string target_of(const std::string& link) {
    std::string target(PATH_MAX, '\0');
    const ssize_t length = readlinkat(here(), link.c_str(), target.data(), target.size());
    if (length <= 0) throw outside();
    target.resize(length);
    if (!target.starts_with('/')) return target;
    while (trail_.size() > 1) trail_.pop_back();
    std::error_code failure;
    const std::filesystem::path real = std::filesystem::canonical(folder_, failure);
    if (failure) throw outside();
    return after((real / "").string(), target);
  }

  // Merely opening a device can have an effect, and opening a pipe can wait for ever.
  Descriptor open_plain_file(const std::string& name, struct stat status) const {
    if (S_ISREG(status.st_mode)) {
      Descriptor file(openat(here(), name.c_str(), O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK));
      if (fstat(file.number(), &status) != 0 || S_ISREG(status.st_mode)) return file;
    }
    throw Error(fmt::format("`{}` is not a plain file", path_),
                "under --safe, devices and pipes cannot be read");
  }

  const std::string& folder_;
  const std::string& path_;
  std::vector<Descriptor> trail_;  // the folders from the model's down to the present one
  std::string ahead_;
  int links_ = 0;
};

}  // namespace

Descriptor::Descriptor(int number) : number_(number), failure_(number < 0 ? errno : 0) {}

Descriptor::Descriptor(Descriptor&& other) noexcept
    : number_(std::exchange(other.number_, -1)), failure_(other.failure_) {}

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

std::string folder_of(const std::string& path) {
  const std::filesystem::path folder = std::filesystem::path(path).parent_path();
  return folder.empty() ? "./" : (folder / "").string();
}

Descriptor open_inside(const std::string& folder, const std::string& path) {
  if (folder == kNoFolder) {
    throw Error(fmt::format("`{}` cannot be read, since this model has no folder", path),
                "under --safe, only a model that is a file can read the files beside it");
  }
  return path.size() < PATH_MAX ? ConfinedWalk(folder, path).finish() : failed_with(ENAMETOOLONG);
}

}  // namespace relc::files
