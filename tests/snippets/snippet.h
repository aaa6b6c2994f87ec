#pragma once

// A snippet passes when each `expect` in it does, and its diagnostics are exactly those that its
// lines are marked with: `# error: word, word`, `# limit: …` or `# warning: …`. The words must
// stand in the message or the hint.

#include <string>
#include <vector>

#include "runtime/support/base/diagnostic.h"

namespace relc::snippets {

struct Snippet {
  std::string path;  // one that ends in .md or .tex is read as a document
  std::string name;
  std::string text;  // with blank lines for the rest of its file, so that line numbers hold
  bool must_check_something = false;
};

struct Mark {
  int line;
  Severity severity;
  std::string words;
  bool is_met = false;

  bool is_met_by(const std::string& said) const;
};

std::vector<std::string> split(const std::string& text, char separator);
std::vector<Mark> marks_in(const std::string& text);

// A line `# --- name` starts a snippet.
std::vector<Snippet> split_snippets(const std::string& path, const std::string& text);

// What is wrong with it, or "". Its messages are added to `provoked`.
std::string faults_of(const Snippet& snippet, std::vector<std::string>& provoked);

}  // namespace relc::snippets
