#pragma once

#include "compiler/tools/command/session.h"
#include "runtime/output/results/terminal.h"

namespace relc::command {

// The declaration and documentation of `name` or, if it is empty, a list of all names. `model`,
// if given, and its imports are looked in first. Throws an Error for an unknown name.
std::string help_text(const std::string& name, const std::optional<SourceText>& model,
                      const Limits& limits, Session& session, const results::Painter& paint);

}  // namespace relc::command
