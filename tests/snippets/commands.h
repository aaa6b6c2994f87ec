#pragma once

// A .case file holds commands that must fail or warn, for what a snippet cannot provoke.
//
//   @ tree.xml                  starts a file, whose lines follow
//   $ tree.xml -e 'mttf(Tree)'  runs relc among the files so far
//   # error: word, word         what it must say, with `limit` and `warning` as in a snippet
//
// A line `# --- name` starts again in an empty folder. In a file, `\xHH` is that byte, and
// `«3 x{0};»` is `x0;x1;x2;`.

#include "tests/snippets/snippet.h"

namespace relc::snippets {

// What is wrong with the case, or "". The lines that relc printed are added to `provoked`.
std::string faults_of_commands(const Snippet& commands, std::vector<std::string>& provoked);

}  // namespace relc::snippets
