#pragma once

// What is said of one result. Every format but JSON and CSV sets exactly this.

#include "runtime/output/results/layout.h"

namespace relc::results {

struct Presentation {
  std::string label;
  Passage body;
  Lines notes;  // the methods, with their sizes and errors
};

// The notes as one line that fits a terminal; empty if there are none.
std::string short_note(const Result& result);

// Whether it is a step of the working that is made of sentences, each a row of its own.
bool is_written_in_lines(const Result& result);

// Not for an `expect`.
Presentation present(const Result& result, const Layout& layout);

}  // namespace relc::results
