#pragma once

// Results and diagnostics for a person at a terminal.

#include "runtime/output/results/digits.h"
#include "runtime/output/results/terminal.h"
#include "runtime/support/base/result.h"

namespace relc::results {

struct TextOptions {
  int digits = kDefaultDigits;
  Painter paint;
  bool names_values = true;  // false prints a value without `name =`
  bool has_notes = true;     // on the methods
};

// Every result but the passed expectations, which are only counted.
std::string results_as_text(const Outcome& outcome, const TextOptions& options);

// Where it failed, and the two sides.
std::string failed_expect_as_text(const Result& expect, const std::string& time_unit,
                                  const TextOptions& options);

// "3 expectations passed", "1 of 4 expectations failed".
std::string expect_count_as_text(std::size_t passed, std::size_t failed, const Painter& paint);

std::string diagnostic_as_text(const Diagnostic& diagnostic, const Painter& paint);

// "file:line:column: severity: message", and then the line with the place marked.
std::string message_at(const Span& place, Style style, std::string_view severity,
                       std::string_view message, const Painter& paint);

}  // namespace relc::results
