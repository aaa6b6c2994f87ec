#include "runtime/analysis/importance/coherence.h"

#include <algorithm>

#include "runtime/analysis/importance/strong_relevance.h"
#include "runtime/support/base/numbers.h"

namespace relc::importance {
namespace {

// 1 if the utility rises with the level, 0 if it never falls, and otherwise -1.
int utility_trend(Study& study) {
  const std::vector<UtilityRange> utilities = study.utilities();
  int trend = 1;
  for (std::size_t i = 1; i < utilities.size(); ++i) {
    trend = std::min(trend, compare_levels(utilities[i].least, utilities[i - 1].most));
  }
  return trend;
}

CoherenceClass class_of(Study& study, const Coherence& found) {
  if (found.reversal || std::ranges::count(found.relevant, false) > 0) return CoherenceClass::None;
  const int trend = utility_trend(study);
  if (trend < 0) return CoherenceClass::None;
  if (trend == 0 || std::ranges::count(found.fully_relevant, false) > 0)
    return CoherenceClass::Weak;
  return is_strongly_relevant(study) ? CoherenceClass::Strong : CoherenceClass::Coherent;
}

// Whether the diagram is true just where at least k parts are up. In such a diagram each node
// stands for one number of parts still needed, and no path ends or skips a part before that is
// settled.
bool is_vote(const decision_diagrams::IndexedDiagram& flat, int k,
             const std::vector<std::vector<bool>>& is_up) {
  const decision_diagrams::Diagram& diagram = flat.module(0);
  const int count = static_cast<int>(is_up.size());
  if (std::ssize(diagram.levels) != count || diagram.node_levels.back() != 0) return false;
  std::vector<int> needed(diagram.size());
  needed.back() = k;
  for (decision_diagrams::NodeId node = diagram.root(); !diagram.is_terminal(node); --node) {
    const int depth = static_cast<int>(diagram.node_levels[node]);
    const decision_diagrams::Level& level = diagram.levels[depth];
    for (std::size_t state = 0; state < level.branch_of_state.size(); ++state) {
      const decision_diagrams::NodeId child = diagram.children(node)[level.branch_of_state[state]];
      const int left = needed[node] - (is_up[level.source][state] ? 1 : 0);
      if (left == 0 || left >= count - depth) {
        if (child != (left == 0 ? 1U : 0U)) return false;
      } else if (static_cast<int>(diagram.node_levels[child]) != depth + 1 ||
                 (needed[child] != 0 && needed[child] != left)) {
        return false;
      }
      needed[child] = left;
    }
  }
  return true;
}

std::optional<int> votes_needed(Study& study, TermId works,
                                const std::vector<std::vector<bool>>& is_up) {
  const int count = static_cast<int>(is_up.size());
  for (const std::vector<bool>& marks : is_up) {
    const auto ups = std::ranges::count(marks, true);
    if (ups == 0 || ups == std::ssize(marks)) return std::nullopt;
  }
  const FunctionPtr function = study.function(works);
  const auto works_with_first = [&](int ups) {
    decision_diagrams::Chances<double> certain;
    for (int part = 0; part < count; ++part) {
      const auto state =
          std::find(is_up[part].begin(), is_up[part].end(), part < ups) - is_up[part].begin();
      certain.emplace_back(is_up[part].size())[state] = 1;
    }
    return decision_diagrams::Sensitivity(function->diagram(), certain, study.limits())
               .chances()
               .above_least > 0;
  };
  if (works_with_first(0) || !works_with_first(count)) return std::nullopt;
  int too_few = 0;
  int k = count;
  while (k - too_few > 1) (works_with_first((too_few + k) / 2) ? k : too_few) = (too_few + k) / 2;
  return is_vote(function->flat_diagram(), k, is_up) ? std::optional(k) : std::nullopt;
}

}  // namespace

std::vector<Step> steps_of(const Study& study, int part) {
  const decision_diagrams::PartOrder order(study.model().variables[part].order, false);
  std::vector<Step> steps;
  for (StatePosition worse = 0; worse < order.size(); ++worse) {
    for (const StatePosition better : order.covers(worse)) steps.push_back({worse, better});
  }
  return steps;
}

std::vector<std::vector<Step>> idle_steps(Study& study, const std::vector<TermId>& terms) {
  std::vector<std::vector<Step>> idle(study.part_count());
  for (int part = 0; part < std::ssize(idle); ++part) idle[part] = steps_of(study, part);
  for (const TermId term : terms) {
    const FunctionPtr function = study.function(term);
    const decision_diagrams::Influence influence(function->diagram(), study.limits());
    for (std::size_t part = 0; part < idle.size(); ++part) {
      std::erase_if(idle[part],
                    [&](Step step) { return influence.can_change(part, step.worse, step.better); });
    }
  }
  return idle;
}

Coherence coherence(Study& study) {
  const std::vector<TermId> slices = study.level_slices();
  Coherence found;
  found.relevant.resize(study.part_count());
  for (const TermId slice : slices) {
    const FunctionPtr function = study.function(slice);
    if (!found.reversal) found.reversal = function->reversal();
    for (std::size_t part = 0; part < found.relevant.size(); ++part) {
      if (function->diagram().place_of_factor(part)) found.relevant[part] = true;
    }
  }
  for (const std::vector<Step>& idle : idle_steps(study, slices)) {
    found.fully_relevant.push_back(idle.empty() && found.relevant[found.fully_relevant.size()]);
  }
  found.kind = class_of(study, found);
  return found;
}

std::optional<int> k_at_level(Study& study, Threshold threshold) {
  const TermId works = study.model().works(threshold);
  study.function(works);  // refuses parts without a finite list of states
  std::vector<std::vector<bool>> at_level;
  std::vector<std::vector<bool>> at_best;
  for (int part = 0; part < study.part_count(); ++part) {
    at_level.push_back(up_states(study, part, threshold));
    const model::Order& order = study.order(part);
    if (order.size() == 2) at_best.push_back({order.height(0) == 1, order.height(1) == 1});
  }
  if (const auto k = votes_needed(study, works, at_level)) return k;
  if (at_best.size() < at_level.size() || at_best == at_level) return std::nullopt;
  return votes_needed(study, works, at_best);
}

}  // namespace relc::importance
