#pragma once

#include "compiler/driver/session.h"
#include "runtime/report/terminal.h"

namespace relc::driver {

// The declaration and documentation of `name` or, if it is empty, a list of all names. `model`,
// if given, and its imports are looked in first. Throws an Error for an unknown name.
std::string help_text(const std::string& name, const std::optional<SourceText>& model,
                      const Limits& limits, Session& session, const report::Painter& paint);

}  // namespace relc::driver
