#pragma once

#include "compiler/syntax/translation.h"

namespace relc::galileo {

bool is_tree(std::string_view path);

// One system, whose parts are the basic events and the gates that remember something. The tree's
// `param`s are params if it is run, and otherwise arguments. Throws at the first fault.
syntax::ParsedText translate(const syntax::TranslationRequest& request, Diagnostics& warnings);

}  // namespace relc::galileo
