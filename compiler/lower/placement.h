#pragma once

// Which statement may stand where.

#include "compiler/syntax/diagnostics.h"
#include "compiler/syntax/tree.h"
#include "runtime/interpreter/ir/model.h"

namespace relc::lower {

enum class Place { File, Component, System, Event, Action };

// Reports a statement that does not belong in `place`.
bool check_placement(const syntax::Node& statement, Place place, Diagnostics& diagnostics);

// Of any clause but `continues`, whose kind depends on what follows it.
ir::Clause::Kind clause_kind(std::string_view keyword);

}  // namespace relc::lower
