#pragma once

// The command, run inside the test, and a folder for its files.

#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "compiler/tools/command/command.h"

namespace relc {

namespace fs = std::filesystem;

struct Run {
  explicit Run(const std::vector<std::string>& arguments, const std::string& input = "") {
    std::istringstream in(input);
    std::ostringstream out_stream;
    std::ostringstream err_stream;
    status = run_command(arguments, {in, out_stream, err_stream});
    out = out_stream.str();
    err = err_stream.str();
  }

  int status = 0;
  std::string out;
  std::string err;
};

class Folder {
 public:
  Folder() { fs::create_directories(root_); }
  ~Folder() {
    std::error_code ignored;
    fs::remove_all(root_, ignored);
  }

  std::string path(const std::string& name) const { return root_ / name; }
  std::string write(const std::string& name, const std::string& text) const {
    std::ofstream(path(name)) << text;
    return path(name);
  }
  std::string read(const std::string& name) const {
    std::ostringstream text;
    text << std::ifstream(path(name)).rdbuf();
    return text.str();
  }
  std::ptrdiff_t size() const { return std::distance(fs::directory_iterator(root_), {}); }

 private:
  fs::path root_ = fs::temp_directory_path() / ("relc test " + std::to_string(getpid()));
};

}  // namespace relc
