#pragma once

// From Open-PSA to the IR. A top gate or a sequence becomes a static system that fails when it
// occurs. Its parts are the basic events under that gate, its `let`s are the gates and parameters,
// and its one argument is `mission_time`. Where that is `none`, the events move by their laws
// instead; see runtime/interpreter/builtins/imported_tree.h.

#include <functional>

#include "compiler/readers/openpsa/definitions.h"
#include "runtime/interpreter/ir/program.h"

namespace relc::openpsa {

inline constexpr double kUsualMissionHours = 8760;

// Links a declaration of the standard library.
using Reach = std::function<ir::Reference(std::string_view name)>;

struct SystemOptions {
  double mission_hours = kUsualMissionHours;
  ir::Reference studies;  // where the value of lower_studies() is kept
  const Phase* phase = nullptr;
  bool is_simplified = false;  // events of probability 0 or 1 are constants, as in every sequence
};

ir::ExprPtr lower_system(const Definitions& definitions, const Definition& top,
                         const SystemOptions& options, const Reach& reach);
ir::ExprPtr lower_system(const Definitions& definitions, const Sequence& sequence,
                         SystemOptions options, const Reach& reach);

ir::ExprPtr time_fraction(const Phase& phase, const Reach& reach);

// The rest is in results.cpp.

// The one top gate's system or, of several, a map from their names to their systems. With none, it
// is the map of the sequences.
ir::ExprPtr lower_systems(const Definitions& definitions, const SystemOptions& options,
                          const Reach& reach);

// A record of two maps of systems: `sequences` and `phases`.
ir::ExprPtr lower_studies(const Definitions& definitions, const SystemOptions& options,
                          const Reach& reach);

// The probability of each top gate and sequence, and perhaps its leading cuts and importances.
// `systems` is where the value of lower_systems() is kept.
std::vector<ir::Output> lower_report(const Definitions& definitions, const ir::Reference& systems,
                                     const SystemOptions& options, bool with_details,
                                     const Reach& reach);

// A picture for each initiating event, and for the first top gates.
std::vector<ir::Output> lower_pictures(const Definitions& definitions, const ir::Reference& systems,
                                       const Reach& reach);

}  // namespace relc::openpsa
