#pragma once

#include <exception>
#include <memory>
#include <string>
#include <vector>

#include "runtime/support/base/source.h"

namespace relc {

enum class Severity {
  Warning,
  Error,  // the model or the command line is wrong: exit status 2
  Limit,  // a limit was hit or the tolerance was missed: exit status 3; shown as an error
};

// A second place that explains a diagnostic, such as the call that led to it.
struct Note {
  Span span;
  std::string message;
};

// Messages start in lower case, end without a full stop, and quote source text in `backticks`.
struct Diagnostic {
  Severity severity = Severity::Error;
  Span span;
  std::string message;
  std::string hint;
  std::vector<Note> notes;

  // Records the call or statement through which the fault was reached. It becomes the place of
  // a diagnostic that has none, or whose place is inside the library.
  void reached_from(const Span& caller);
};

// Carries a diagnostic to the statement being run. Solvers leave the span empty, and the
// interpreter fills in the user's call.
class Error : public std::exception {
 public:
  explicit Error(Diagnostic diagnostic);
  explicit Error(std::string message, std::string hint = {});
  Error(const Span& span, std::string message, std::string hint = {});

  Diagnostic& diagnostic() { return *diagnostic_; }
  const Diagnostic& diagnostic() const { return *diagnostic_; }
  const char* what() const noexcept override { return diagnostic_->message.c_str(); }

 private:
  std::shared_ptr<Diagnostic> diagnostic_;  // shared, so that copying an exception cannot throw
};

class LimitError : public Error {
 public:
  explicit LimitError(std::string message, std::string hint = {});
  LimitError(const Span& span, std::string message, std::string hint = {});
};

}  // namespace relc
