#pragma once

// Warnings of likely slips, from the text alone. Each is silent where it cannot be sure.

#include "compiler/library/library.h"
#include "compiler/lower/name_log.h"

namespace relc::lower {

// A program without errors.
struct Reading {
  const NameLog& names;
  const Library& library;
  std::vector<const syntax::Node*> statements;  // the top level of the file to warn about
  std::vector<const syntax::Node*> all_code;    // with its imports and the command line's
};

// `expressions` are those of -e.
void warn_of_slips(const SourceFile& file, const NameLog& names, const Library& library,
                   const std::vector<const SourceFile*>& expressions, Diagnostics& diagnostics,
                   const Limits& limits);

// A whole number that is written out, as `3`; and the members of a short range of such, as `0..3`.
std::optional<long> plain_integer(const syntax::Node& node);
std::optional<std::vector<long>> plain_range(const syntax::Node& node);

std::vector<Diagnostic> doubtful_orders(const Reading& reading);
std::vector<Diagnostic> unused_parts(const Reading& reading);
std::vector<Diagnostic> unreachable_states(const Reading& reading);

}  // namespace relc::lower
