#pragma once

#include "runtime/interpreter/eval/interpreter.h"
#include "runtime/interpreter/ir/program.h"
#include "runtime/support/base/result.h"

namespace relc {

// Adds a row for each turn of the table's loop, in order. Slow rows are shared among the threads
// and the ranks. If one throws, those before it have been added.
void add_rows(eval::Interpreter& interpreter, const ir::Table& table, const ir::Output& output,
              std::vector<std::vector<Datum>>& rows);

}  // namespace relc
