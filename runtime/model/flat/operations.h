#pragma once

// The arithmetic of terms, which the interpreter shares. NaN stands for a fault.

#include <span>
#include <string>

#include "runtime/model/flat/term.h"

namespace relc::model {

// Every operation but Constant, Variable, KthLargest and Connected.
double compute(Op op, std::span<const double> operands);

// Why compute() gave NaN for these operands, none of which is NaN.
std::string fault_message(Op op, std::span<const double> operands);

double kth_largest_of(int k, std::span<const double> levels);

// The greatest, over paths from source to sink, of the least level on the path; 0 without a path.
// With several sinks, the least of those.
double best_path_level(const Network& network, std::span<const double> edge_levels);

}  // namespace relc::model
