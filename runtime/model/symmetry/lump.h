// Copies of a part, replaced by how many of them are in each state.
//
// Two parts are copies if exchanging them leaves the question and the set of events as they are.
// The counts are then a Markov chain of their own (strong lumpability), from any start, so nothing
// is lost. This is read off the terms, never guessed from names: parts that differ in one rate, or
// in their place in the structure, are kept apart. Inner parts are lumped before the subsystems
// that hold them, and what the question does not depend on is dropped. Copies that cannot be
// counted are kept sorted instead (representatives.h).
#pragma once

#include "runtime/model/flat/flat_model.h"
#include "runtime/support/base/limits.h"

namespace relc::symmetry {

struct Question {
  model::TermId term = 0;
  std::vector<model::TermId> amounts;  // by event, or empty
};

struct Lumped {
  model::FlatModel model;
  Question question;
};

// Nothing if there are no copies, or the model has general laws or discrete time. `start` is a
// system state, or empty for the model's own. Only variables with the same number in `chain_of`
// are lumped together: those that would be explored as one chain.
std::optional<Lumped> lump(const model::FlatModel& model, const Question& question,
                           const model::State& start, const std::vector<int>& chain_of,
                           const Limits& limits);

}  // namespace relc::symmetry
