#pragma once

// The one table of commands and flags. The parser, `relc --help`, the man page and the shells'
// completions are all made from it.

#include <span>

#include "compiler/tools/command/command_line.h"
#include "compiler/tools/command/flag_values.h"

namespace relc::command {

inline constexpr const char* kPurpose =
    "answers questions about the reliability of systems described in .rel files";

// A way of calling relc.
struct Form {
  const char* word;  // the command, as in `relc check`; empty if there is none
  const char* operands;
  const char* description;
};

struct Flag {
  const char* names;       // "-o,--output"
  const char* value_name;  // empty for a switch; FILE is completed as a path
  const char* description;
  void (*apply)(const FlagValue& value, CommandLine& line);
  const char* choices = "";  // "auto,always,never"

  bool takes_value() const { return *value_name != '\0'; }
  std::vector<std::string> spellings() const;
  std::vector<std::string> choice_list() const;
};

std::span<const Form> forms();
// In the order in which they are applied.
std::span<const Flag> flags();
// What each exit status means, from 0 up.
std::span<const char* const> exit_statuses();

// What `relc --help` prints.
std::string usage();

}  // namespace relc::command
