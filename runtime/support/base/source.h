#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

namespace relc {

// Both count from 1. Columns count code points.
struct Position {
  int line = 1;
  int column = 1;
};

// A decoded text: UTF-8, with lines ending in \n.
class SourceFile {
 public:
  SourceFile(std::string path, std::string text, bool is_library = false);

  const std::string& path() const { return path_; }
  const std::string& text() const { return text_; }
  // Messages never point into the library where a line of the user's is known.
  bool is_library() const { return is_library_; }

  Position position(std::uint32_t offset) const;
  std::string_view line(int number) const;

 private:
  std::string path_;
  std::string text_;
  bool is_library_;
  std::vector<std::uint32_t> line_starts_;
};

// The bytes [begin, end) of a file. Without a file, the place is not known.
struct Span {
  const SourceFile* file = nullptr;
  std::uint32_t begin = 0;
  std::uint32_t end = 0;

  bool is_users() const { return file != nullptr && !file->is_library(); }
  std::string_view text() const;
  Position start() const { return file != nullptr ? file->position(begin) : Position{}; }
  bool operator==(const Span&) const = default;
};

// Owns the files of one run, and must outlive every span into them.
class SourceSet {
 public:
  const SourceFile& add(SourceFile file) { return files_.emplace_back(std::move(file)); }

 private:
  std::deque<SourceFile> files_;
};

}  // namespace relc
