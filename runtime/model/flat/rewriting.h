#pragma once

// Making terms out of others, and putting them in their places in a model.

#include "runtime/model/flat/flat_model.h"
#include "runtime/support/base/sequences.h"

namespace relc::model {

// From the leaves up, each term becomes make(term, what its operands have become).
template <class Make>
TermId rewrite(const TermPool& pool, TermId root, const Make& make) {
  std::unordered_map<TermId, TermId> image;
  const auto image_of = [&](TermId id) { return image.at(id); };
  for (const TermId id : reachable_terms(pool, {&root, 1}))
    image.emplace(id, make(id, mapped<TermId>(pool[id].operands, image_of)));
  return image_of(root);
}

// Places that hold terms. They outlive it.
class TermPlaces {
 public:
  void add(TermId& term) { places_.push_back(&term); }
  void add(Timing& timing) {
    add(timing.intensity, timing.miss, timing.speed, timing.law.selector);
  }
  void add(Outcome& outcome) { add(outcome.position, outcome.chance); }
  void add(Assignment& assignment) { add(assignment.outcomes); }
  void add(Keeping& keeping) { add(keeping.share); }
  void add(Event& event) {
    add(event.guard, event.cost, event.timing, event.assignments, event.kept);
  }
  void add(Action& action) {
    add(action.guard, action.cost, action.timing, action.assignments, action.success,
        action.failure, action.cost_rate, action.kept);
  }
  template <class Holder>
  void add(std::optional<Holder>& holder) {
    if (holder) add(*holder);
  }
  template <class Holder>
  void add(std::vector<Holder>& holders) {
    for (Holder& holder : holders) add(holder);
  }
  template <class First, class Second, class... Others>
  void add(First& first, Second& second, Others&... others) {
    add(first);
    add(second, others...);
  }

  void substitute(TermPool& pool, const std::unordered_map<TermId, TermId>& replacements) const {
    const std::vector<TermId> terms = model::substitute(
        pool, mapped<TermId>(places_, [](const TermId* place) { return *place; }), replacements);
    for (std::size_t i = 0; i < terms.size(); ++i) *places_[i] = terms[i];
  }

 private:
  std::vector<TermId*> places_;
};

}  // namespace relc::model
