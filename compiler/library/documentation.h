#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "compiler/syntax/tree.h"

namespace relc {

// A declaration as it is written, without the body of a function or a model.
std::string signature_of(const syntax::Node& declaration);

// The `##` lines right above the declaration that starts at `offset`, without their marks.
std::string documentation_above(std::string_view text, std::size_t offset);

// Each run of indented lines. As in Markdown, a blank line does not end one.
std::vector<std::string> examples_in(std::string_view documentation);

}  // namespace relc
