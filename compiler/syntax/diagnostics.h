#pragma once

#include <string>
#include <vector>

#include "runtime/support/base/diagnostic.h"

namespace relc {

// Also where the file was read twice, as it is for each exercise and each variant of a document.
bool is_same_message(const Diagnostic& a, const Diagnostic& b);

// Collects the compiler's messages, without repeats and up to a number that a person would read.
class Diagnostics {
 public:
  void add(Diagnostic diagnostic);
  void error(const Span& span, std::string message, std::string hint = {},
             std::vector<Note> notes = {});

  bool has_errors() const { return error_count_ > 0; }
  // Further messages are dropped, so costly hints need not be worked out.
  bool is_full() const;

  // File by file, in the order of the text.
  std::vector<Diagnostic> sorted() const;

 private:
  std::vector<Diagnostic> kept_;
  std::size_t error_count_ = 0;
};

}  // namespace relc
