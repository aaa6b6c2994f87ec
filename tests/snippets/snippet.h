#pragma once

// A snippet passes when each `expect` in it does, and its diagnostics are exactly those that its
// lines are marked with: `# error: word, word`, `# limit: …` or `# warning: …`. The words must
// stand in the message or the hint.

#include <string>
#include <vector>

namespace relc::snippets {

struct Snippet {
  std::string path;
  std::string name;
  std::string text;  // with blank lines for the rest of its file, so that line numbers hold
  bool must_check_something = false;
};

// A line `# --- name` starts a snippet.
std::vector<Snippet> split_snippets(const std::string& path, const std::string& text);

// The ```rel fences of a page, as one file. A fence with the line `#| eval: false` is left out.
Snippet fences_of(const std::string& path, const std::string& page);

// What is wrong with it, or "".
std::string faults_of(const Snippet& snippet);

}  // namespace relc::snippets
