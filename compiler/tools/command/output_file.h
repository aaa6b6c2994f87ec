#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace relc::command {

// Throws an Error if `path` could not be written.
void check_writable(const std::string& path);

// Throws an Error if `path` is one of `inputs` or could not be written, so that no long run is
// made in vain.
void check_output_path(const std::string& path, const std::vector<std::string>& inputs);

// Writes the file whole or leaves it as it was. Throws a LimitError if the disk refuses.
void write_whole_file(const std::string& path, std::string_view text);

struct NamedText {
  std::string name;
  std::string text;
};

// Makes the folder if need be. Nothing is written unless check_output_path allows every file.
void write_folder(const std::string& path, const std::vector<NamedText>& files,
                  const std::vector<std::string>& inputs);

}  // namespace relc::command
