#pragma once

#include "compiler/syntax/translation.h"

namespace relc::prism {

bool is_model(std::string_view path);
bool is_properties(std::string_view path);

// One system. Its constants are params if it is run, and otherwise arguments. Throws at the first
// fault.
syntax::ParsedText translate(const syntax::TranslationRequest& request);

}  // namespace relc::prism
