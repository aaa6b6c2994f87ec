#pragma once

#include "runtime/model/flat/flat_model.h"

namespace relc::symmetry {

using model::Op;
using model::TermId;
using model::TermPool;
using Trigger = model::Timing::Kind;

// Whether the order of its operands is of no account.
inline bool is_aggregating(Op op) {
  return op >= Op::Sum && op <= Op::Or;
}

// A model on its way to being lumped. Variables are added and retired, but keep their numbers.
// No event has a `source`, and an event's `cost` is its amount.
struct Draft {
  struct Standing {
    bool is_in_use = false;
    int chain = 0;
    std::vector<int> origins;  // the model's own variables that it stands for, rising
  };

  TermPool& pool() const { return *model.terms; }
  // Replaces each term of the question and of the events.
  template <class Map>
  void map_terms(const Map& map) {
    term = map(term);
    for (model::Event& event : model.events) map_terms_of(event, map);
  }
  template <class Map>
  static void map_terms_of(model::Event& event, const Map& map) {
    for (TermId* id : {&event.guard, &event.timing.intensity, &event.cost}) *id = map(*id);
    for (model::Assignment& assignment : event.assignments) {
      for (model::Outcome& outcome : assignment.outcomes)
        outcome = {map(outcome.position), map(outcome.chance)};
    }
  }
  std::vector<TermId> roots() const {
    std::vector<TermId> all{term};
    for (const model::Event& event : model.events) {
      for (const TermId id : model::terms_of(event)) all.push_back(id);
    }
    return all;
  }

  // In the terms of the question and of the events.
  void substitute(std::unordered_map<TermId, TermId> replacements) {
    const std::vector<TermId> before = roots();
    const std::vector<TermId> after = model::substitute(pool(), before, replacements);
    for (std::size_t i = 0; i < before.size(); ++i) replacements[before[i]] = after[i];
    map_terms([&](TermId id) { return replacements.at(id); });
  }

  model::FlatModel model;
  TermId term = 0;
  std::vector<Standing> standings;  // by variable
};

// The variables of one part, in an order that corresponds to that of its copies.
using Member = std::vector<int>;

}  // namespace relc::symmetry
