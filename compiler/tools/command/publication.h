#pragma once

// Reports, sheets and variants, as texts that are still to be written.

#include "compiler/tools/command/command_line.h"
#include "compiler/tools/command/output_file.h"
#include "compiler/tools/command/session.h"

namespace relc::command {

// Both must run on the deep stack.

std::string model_report(const Findings& findings, const Outcome& outcome, const CommandLine& line);

// One sheet, one quiz, or the variants and then their key.
using Publication = std::vector<NamedText>;

// Runs a document, once or for each variant. `outcome` gets the messages and the failed
// expectations of all. Nothing is published if any statement gave no result.
Publication publish(Session& session, const Job& job, const CommandLine& line, Outcome& outcome);

}  // namespace relc::command
