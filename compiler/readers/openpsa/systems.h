#pragma once

// From Open-PSA to the IR. A top gate becomes a static system that fails when the gate occurs. Its
// parts are the basic events under that gate, its `let`s are the gates and parameters, and its one
// argument is `mission_time`. Where that is `none`, the events move by their laws instead; see
// runtime/interpreter/builtins/imported_tree.h.

#include <functional>

#include "compiler/readers/openpsa/definitions.h"
#include "runtime/interpreter/ir/program.h"

namespace relc::openpsa {

inline constexpr double kUsualMissionHours = 8760;

// Links a declaration of the standard library.
using Reach = std::function<ir::Reference(std::string_view name)>;

// The one top gate's system or, of several, a map from their names to their systems.
ir::ExprPtr lower_systems(const Definitions& definitions, double mission_hours, const Reach& reach);

// Each top gate's probability, and perhaps its leading cuts and importances. `systems` is where the
// value of lower_systems() is kept.
std::vector<ir::Output> lower_report(const Definitions& definitions, const ir::Reference& systems,
                                     bool with_details, const Reach& reach);

}  // namespace relc::openpsa
