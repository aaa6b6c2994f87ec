#pragma once

#include <optional>
#include <string>
#include <vector>

#include "runtime/output/results/digits.h"
#include "runtime/support/base/options.h"

namespace relc::command {

// Those from Markdown on are for reading, and hold more than the results.
enum class Format { Text, Json, Csv, Markdown, Html, Latex, Moodle };
enum class Color { Auto, Always, Never };

struct CommandLine {
  enum class Action { Run, Check, Export, Help, Tidy, Serve, PrintTree, PrintMessage };

  Action action = Action::Run;
  std::string message;    // the usage or the version
  std::string help_name;  // may be empty
  std::vector<std::string> files;
  std::vector<std::string> settings;
  std::vector<std::string> properties;
  std::vector<std::string> symbols;
  std::vector<std::string> expressions;
  std::string output_path;  // empty for standard output
  Format format = Format::Text;
  Color color = Color::Auto;
  int digits = results::kDefaultDigits;
  bool has_solutions = false;
  bool is_brief = false;
  bool only_checks = false;  // `relc fmt --check`
  bool is_safe = false;
  int variants = 0;  // if set, `output_path` is a folder, unless it takes a Moodle file
  RunOptions run;
  std::optional<double> mission_hours;
  std::string export_model;
  std::string export_format;
  std::string export_level;

  // Whether it writes a document again, with its results.
  bool writes_sheets() const;
  // With the folder that the model at `path` may read.
  Limits limits_for(const std::string& path) const;
};

// Throws an Error for a command line that is wrong.
CommandLine read_command_line(const std::vector<std::string>& arguments);

// "relc 0.1.0".
std::string version_text();

// Tells the format even of a wrong command line, so that its error can be given as JSON.
bool asks_for_json(const std::vector<std::string>& arguments);

}  // namespace relc::command
