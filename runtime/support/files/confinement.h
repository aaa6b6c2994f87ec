#pragma once

// Opening files for --safe. A path is followed one name at a time from the model's folder, and is
// refused at its first step out of it. So nothing outside is even looked at, no answer depends on
// what is there, and a link that is swapped meanwhile leads nowhere.

#include <string>

namespace relc::files {

// An open file, or the reason why it is not.
class Descriptor {
 public:
  // Takes over what open() has just returned.
  explicit Descriptor(int number);
  Descriptor(Descriptor&& other) noexcept;
  Descriptor& operator=(Descriptor&&) = delete;
  ~Descriptor();

  int number() const { return number_; }
  int failure() const { return failure_; }  // an errno, or 0

 private:
  int number_;
  int failure_;
};

// The Limits::readable_folder of a model that is not a file. It allows no file at all.
inline constexpr const char* kNoFolder = "-";

// The Limits::readable_folder of the model at `path`.
std::string folder_of(const std::string& path);

// Throws an Error if `path` leaves `folder`, or names a device, a pipe or a socket.
Descriptor open_inside(const std::string& folder, const std::string& path);

}  // namespace relc::files
