#pragma once

// What is said of one result. Every format but JSON and CSV sets exactly this.

#include "runtime/output/results/layout.h"

namespace relc::results {

struct Presentation {
  std::string label;
  Passage body;
  Lines notes;  // the methods, with their sizes and errors
};

// Not for an `expect`.
Presentation present(const Result& result, const Layout& layout);

}  // namespace relc::results
