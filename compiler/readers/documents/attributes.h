#pragma once

// What Pandoc, Quarto and MyST write on a block or a span, and what that means for a sheet.

#include "compiler/readers/documents/front_matter.h"

namespace relc::documents {

// Of `name Title`, `{.name #id key="value"}`, `{name, key=value}` or `{name} argument`.
struct Attributes {
  explicit Attributes(std::string_view text);

  bool has(std::string_view name) const;
  bool is_snippet() const;
  std::string value(const std::string& key) const;
  // Reads the options under a MyST directive, `:key: value` or YAML between `---`, from the line
  // at `at`. Gives their end.
  std::size_t read_options(std::string_view text, std::size_t at);

  std::string directive;             // the name in `{name}`
  std::vector<std::string> classes;  // with the name and a cell's tags, in lower case
  std::string id;
  std::string argument;
  std::multimap<std::string, std::string> values;
};

// By its conditions. A student's sheet has the profiles that start with "student", and a teacher's
// has those like "teacher". With any other profile the text is for teachers.
Visibility conditions_of(const Attributes& attributes, const FrontMatter& header);
// Such another profile, if it names one.
std::string unknown_profile(const Attributes& attributes);
// By its conditions, and by whether it is a solution.
Visibility visibility_of(const Attributes& attributes, const FrontMatter& header);

// Whether a title or a class is "Solution", "Show the answer" or the like.
bool announces_a_solution(std::string_view title);
// The same, or a title that goes on after "Solution".
bool may_announce_a_solution(std::string_view title);

// Of `name: value` or `name = value`. The name is in lower case.
std::pair<std::string, std::string> name_and_value(std::string_view line);
// A value in lower case, without its quotes and its comment.
std::string option_word(std::string_view value);
// False, and nothing is set, unless this is one of the options and a value that it takes.
bool set_option(SnippetOptions& options, std::string_view name, std::string_view word);
// Jupyter's tags, such as `remove-input`.
void apply_tags(SnippetOptions& options, std::string_view tags);

}  // namespace relc::documents
