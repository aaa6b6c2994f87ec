#pragma once

// Every kind of diagnostic has a test. A kind is a message as it is written in the sources, with
// `{}` for what varies; it has a test if some snippet or command provokes a message that fits it.

#include <string>
#include <vector>

namespace relc::snippets {

struct MessageKind {
  std::string place;  // file:line
  std::string form;
};

// In C++, the first text that is passed to what raises or reports a diagnostic.
std::vector<MessageKind> kinds_in_code(const std::string& path, const std::string& code);
// In the library, the first text of a `require` or an `error`.
std::vector<MessageKind> kinds_in_library(const std::string& path, const std::string& code);

// What is amiss, or "". `elsewhere` is the text of tested_elsewhere.txt.
std::string faults_of_coverage(const std::vector<MessageKind>& kinds,
                               const std::vector<std::string>& provoked,
                               const std::string& elsewhere);

}  // namespace relc::snippets
