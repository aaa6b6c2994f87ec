#pragma once

// Code as a reader sees it.

#include "runtime/output/pages/markup.h"
#include "runtime/support/base/limits.h"
#include "runtime/support/base/source.h"

namespace relc::documents {

pages::Code highlighted(std::string code);

// Without the margin that its lines share, and the blank lines round it.
std::string unindented(std::string_view code);

// Each `answer` goes, with the comment beside it. Must run on the deep stack.
std::string without_answers(const Span& code, const Limits& limits);

}  // namespace relc::documents
