#pragma once

#include <string>

namespace relc::files {

// Tells whether the process has read a certain file since this was made, under whatever name and on
// whatever thread. One may exist at a time.
class ReadWatch {
 public:
  explicit ReadWatch(const std::string& path);
  ~ReadWatch();
  ReadWatch(const ReadWatch&) = delete;
  ReadWatch& operator=(const ReadWatch&) = delete;

  bool was_read() const;
  static void note_reading(const std::string& path);
};

}  // namespace relc::files
