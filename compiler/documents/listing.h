#pragma once

// Code as a reader sees it.

#include "runtime/base/limits.h"
#include "runtime/base/source.h"
#include "runtime/pages/markup.h"

namespace relc::documents {

pages::Code highlighted(std::string code);

// Without the margin that its lines share, and the blank lines round it.
std::string unindented(std::string_view code);

// Each `answer` goes, with the comment beside it. Must run on the deep stack.
std::string without_answers(const Span& code, const Limits& limits);

}  // namespace relc::documents
