#pragma once

// What the form of a term shows of the ways it can move. A move that cannot be ruled out counts.

#include <functional>

#include "runtime/model/flat/flat_model.h"

namespace relc::measures {

// What a term may do when a variable gets better: a set of these bits.
using Trend = unsigned;
inline constexpr Trend kRises = 1;
inline constexpr Trend kFalls = 2;

// Whether the term cannot rise when variables get worse. Those for which `moves` is false are held
// still.
bool falls_with_wear(const model::FlatModel& model, model::TermId term,
                     const std::function<bool(int variable)>& moves);

// The trends of terms where all of a variable's states are ranked, as by `rising_states`, even
// those that its order does not compare. The model outlives the result.
std::function<Trend(model::TermId)> trends_by_rank(const model::FlatModel& model);

// Of a term that reads this variable alone, in each of its states by rank.
std::vector<double> values_by_rank(const model::FlatModel& model, model::TermId term, int variable);

}  // namespace relc::measures
