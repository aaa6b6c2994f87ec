#include "runtime/solvers/statespace/event_table.h"

#include <algorithm>
#include <map>

#include "runtime/model/flat/exact_evaluator.h"
#include "runtime/support/base/unsolvable.h"

namespace relc::statespace {

template <class Weight>
BasicEventTable<Weight>::BasicEventTable(const model::FlatModel& model,
                                         std::span<const int> variables, const Layout& layout,
                                         std::vector<int> events,
                                         std::span<const model::TermId> amounts, model::TermId stop)
    : model_(model),
      variables_(variables),
      layout_(layout),
      events_(std::move(events)),
      evaluator_(*model.terms, compile(amounts, stop), variables) {}

template <class Weight>
std::vector<model::TermId> BasicEventTable<Weight>::compile(std::span<const model::TermId> amounts,
                                                            model::TermId stop) {
  const auto entry_of = [&](int variable) -> std::uint32_t {
    return std::lower_bound(variables_.begin(), variables_.end(), variable) - variables_.begin();
  };
  std::vector<model::TermId> roots;
  std::map<std::uint32_t, Sources> by_entry;
  for (std::uint32_t i = 0; i < size(); ++i) {
    const model::Event& rule = event(i);
    Compiled compiled{static_cast<std::uint32_t>(roots.size()), {}};
    const model::TermId guard =
        rule.is_instant_action ? model_.terms->if_else(stop, model::TermPool::kZero, rule.guard)
                               : rule.guard;
    roots.insert(roots.end(), {guard, rule.timing.intensity,
                               rule.component ? model::TermPool::kZero : rule.timing.miss,
                               amounts.empty() ? model::TermPool::kZero : amounts[events_[i]]});
    for (const model::Assignment& assignment : rule.assignments) {
      compiled.changes.push_back(
          {entry_of(assignment.variable), static_cast<std::uint32_t>(assignment.outcomes.size())});
      compiled.most_branches *= static_cast<double>(assignment.outcomes.size());
      for (const model::Outcome& outcome : assignment.outcomes) {
        roots.insert(roots.end(), {outcome.chance, outcome.position});
      }
    }
    compiled_.push_back(std::move(compiled));
    if (!rule.component) {
      without_component_.push_back(i);
    } else if (rule.source) {
      by_entry[entry_of(*rule.component)].by_source.emplace_back(*rule.source, i);
    } else {
      by_entry[entry_of(*rule.component)].anywhere.push_back(i);
    }
  }
  for (auto& [entry, sources] : by_entry) {
    sources.entry = entry;
    std::sort(sources.by_source.begin(), sources.by_source.end());
    sources_.push_back(std::move(sources));
  }
  return roots;
}

template <class Weight>
void BasicEventTable<Weight>::look_at(const Word* state) {
  layout_.unpack(state, positions_);
  evaluator_.run(positions_);
}

template <class Weight>
void BasicEventTable<Weight>::move_to(const Word* state) {
  if constexpr (kIsExact) {
    look_at(state);
  } else {
    layout_.unpack(state, positions_);
    evaluator_.move_to(positions_);
  }
}

template <class Weight>
const std::vector<std::uint32_t>& BasicEventTable<Weight>::candidates() {
  candidates_.clear();
  for (const Sources& sources : sources_) {
    for (const std::uint32_t i : sources.anywhere) candidates_.push_back(i);
    const model::StatePosition position = positions_[sources.entry];
    auto next = std::lower_bound(sources.by_source.begin(), sources.by_source.end(),
                                 std::pair(position, std::uint32_t{0}));
    for (; next != sources.by_source.end() && next->first == position; ++next) {
      candidates_.push_back(next->second);
    }
  }
  for (const std::uint32_t i : without_component_) candidates_.push_back(i);
  return candidates_;
}

template <class Weight>
double BasicEventTable<Weight>::branch_count(std::size_t i) const {
  double count = 1;
  std::size_t root = compiled_[i].first_root + kFirstOutcome;
  for (const Change& change : compiled_[i].changes) {
    std::size_t possible = 0;
    for (std::size_t outcome = 0; outcome < change.outcome_count; ++outcome, root += 2)
      possible += value(root) != 0 ? 1 : 0;
    count *= static_cast<double>(possible);
  }
  return count;
}

template <class Weight>
void BasicEventTable<Weight>::fire(std::size_t i, const Word* state, Weight weight,
                                   BasicWeightedStates<Weight>& out) const {
  const std::size_t first = out.size();
  if (first + compiled_[i].most_branches > kMostBranches && first + branch_count(i) > kMostBranches)
    throw TooLarge(event(i).span, "this leads to more than 50 million states at once");
  out.add(state, std::move(weight));
  std::size_t root = compiled_[i].first_root + kFirstOutcome;
  for (const Change& change : compiled_[i].changes) {
    const std::size_t branches = out.size() - first;
    // The last outcome takes over the branches that were there; the others copy them.
    std::size_t last = root + 2 * (change.outcome_count - 1);
    while (last > root && weight_of(last) == 0) last -= 2;
    for (std::size_t outcome = root; outcome <= last; outcome += 2) {
      const Weight chance = weight_of(outcome);
      if (chance == 0) continue;
      const auto position = static_cast<model::StatePosition>(value(outcome + 1));
      for (std::size_t branch = first; branch < first + branches; ++branch) {
        if (outcome != last) out.add_copy(branch, out.weight(branch));
        const std::size_t changed = outcome != last ? out.size() - 1 : branch;
        out.weight(changed) *= chance;
        layout_.set(out[changed], change.entry, position);
      }
    }
    root += 2 * change.outcome_count;
  }
}

template <class Weight>
void BasicEventTable<Weight>::raise(Diagnostic fault) const {
  model_.raise(std::move(fault), variables_, positions_);
}

template class BasicEventTable<double>;
template class BasicEventTable<Rational>;
template class BasicEventTable<model::Dual>;

}  // namespace relc::statespace
