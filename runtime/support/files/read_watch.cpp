#include "runtime/support/files/read_watch.h"

#include <filesystem>
#include <mutex>

namespace relc::files {
namespace {

struct WatchedFile {
  std::mutex mutex;
  std::string path;
  bool was_read = false;
};

WatchedFile& watched_file() {
  static WatchedFile file;
  return file;
}

void watch_file(const std::string& path) {
  const std::scoped_lock lock(watched_file().mutex);
  watched_file().path = path;
  watched_file().was_read = false;
}

}  // namespace

ReadWatch::ReadWatch(const std::string& path) {
  watch_file(path);
}

ReadWatch::~ReadWatch() {
  watch_file("");
}

bool ReadWatch::was_read() const {
  const std::scoped_lock lock(watched_file().mutex);
  return watched_file().was_read;
}

void ReadWatch::note_reading(const std::string& path) {
  WatchedFile& file = watched_file();
  const std::scoped_lock lock(file.mutex);
  std::error_code ignored;
  file.was_read |= !file.path.empty() && std::filesystem::equivalent(path, file.path, ignored);
}

}  // namespace relc::files
