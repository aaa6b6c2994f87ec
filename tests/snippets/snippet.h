#pragma once

// A snippet passes when each `expect` in it does, and its diagnostics are exactly those that its
// lines are marked with: `# error: word, word`, `# limit: …` or `# warning: …`. The words must
// stand in the message or the hint.

#include <string>
#include <vector>

namespace relc::snippets {

struct Snippet {
  std::string path;  // one that ends in .md or .tex is read as a document
  std::string name;
  std::string text;  // with blank lines for the rest of its file, so that line numbers hold
  bool must_check_something = false;
};

// A line `# --- name` starts a snippet.
std::vector<Snippet> split_snippets(const std::string& path, const std::string& text);

// What is wrong with it, or "".
std::string faults_of(const Snippet& snippet);

}  // namespace relc::snippets
