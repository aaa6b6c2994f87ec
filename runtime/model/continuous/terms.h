#pragma once

// How terms depend on the levels of continuous parts.

#include <map>

#include "runtime/model/flat/flat_model.h"

namespace relc::continuous {

using model::Op;
using model::TermId;

bool is_continuous(const model::Variable& variable);
bool has_continuous_parts(const model::FlatModel& model);
// The continuous variables that `roots` read, rising.
std::vector<int> levels_read(const model::FlatModel& model, std::span<const TermId> roots);

// The same term without its rounding to 12 digits, which would only be noise to a quadrature.
TermId unrounded(model::TermPool& pool, TermId term);

// A term that was written for continuous parts, in a model that has since rounded them to steps.
TermId on_steps(const model::FlatModel& model, TermId term);

// By variable: the levels between which nothing changes.
using Cuts = std::map<int, std::vector<double>>;

// The cuts that make all of `roots` constant between them, if there are such. There are for a
// comparison of a number with any least, greatest or k-th greatest of functions of single parts.
std::optional<Cuts> cuts_of(const model::FlatModel& model, std::span<const TermId> roots);

// The derivative of a term in one variable, with that variable at `level`. Nothing if the term
// may jump with it.
std::optional<TermId> slope_at(const model::FlatModel& model, TermId term, int variable,
                               double level);

}  // namespace relc::continuous
