#include "tests/snippets/commands.h"

#include <fmt/core.h>

#include <algorithm>
#include <iomanip>
#include <optional>

#include "tests/compiler/tools/command/run.h"

namespace relc::snippets {
namespace {

std::string with_bytes(std::string line) {
  for (std::size_t at = 0; (at = line.find("\\x", at)) != std::string::npos; ++at)
    line.replace(at, 4, 1, static_cast<char>(std::stoi(line.substr(at + 2, 2), nullptr, 16)));
  return line;
}

std::string with_repeats(std::string line) {
  const std::string opening = "«";
  const std::string closing = "»";
  for (std::size_t at = 0; (at = line.find(opening, at)) != std::string::npos;) {
    const std::size_t space = line.find(' ', at);
    const std::size_t end = line.find(closing, space);
    const std::string piece = line.substr(space + 1, end - space - 1);
    std::string repeats;
    for (int i = 0, count = std::stoi(line.substr(at + opening.size())); i < count; ++i)
      repeats += fmt::format(fmt::runtime(piece), i);
    line.replace(at, end + closing.size() - at, repeats);
  }
  return line;
}

std::vector<std::string> arguments_in(const std::string& line) {
  std::vector<std::string> arguments;
  std::istringstream words(line);
  for (std::string word; words >> std::quoted(word, '\'', '\0');) arguments.push_back(word);
  return arguments;
}

class InFolder {
 public:
  InFolder() { fs::current_path(folder_.path("")); }
  ~InFolder() {
    std::error_code ignored;
    fs::current_path(before_, ignored);
  }

 private:
  fs::path before_ = fs::current_path();
  Folder folder_;
};

bool meets_mark(const Run& run, const Mark& mark) {
  const int status = mark.severity == Severity::Error   ? 2
                     : mark.severity == Severity::Limit ? 3
                                                        : 0;
  return run.status == status && mark.is_met_by(run.err);
}

}  // namespace

std::string faults_of_commands(const Snippet& commands, std::vector<std::string>& provoked) {
  const InFolder here;
  std::ofstream file;
  std::optional<Run> run;
  std::string faults;
  int unmarked = 0;
  int number = 0;
  for (const std::string& line : split(commands.text, '\n')) {
    ++number;
    if (line.starts_with("@ ") || line.starts_with("$ ")) file.close();
    if (line.starts_with("@ ")) {
      std::error_code ignored;
      fs::create_directories(fs::path(line.substr(2)).parent_path(), ignored);
      file.open(line.substr(2));
    } else if (line.starts_with("$ ")) {
      if (unmarked != 0) break;
      run.emplace(arguments_in(line.substr(2)));
      std::ranges::copy(split(run->err, '\n'), std::back_inserter(provoked));
      unmarked = number;
    } else if (file.is_open()) {
      file << with_bytes(with_repeats(line)) << '\n';
    } else if (const std::vector<Mark> marks = marks_in(line); run && !marks.empty()) {
      unmarked = 0;
      if (meets_mark(*run, marks.front())) continue;
      faults += fmt::format("{}:{}: this mark was not met; the exit status was {}, after:\n{}",
                            commands.path, number, run->status, run->err);
    }
  }
  if (unmarked != 0) faults += fmt::format("{}:{}: this has no mark\n", commands.path, unmarked);
  return faults;
}

}  // namespace relc::snippets
