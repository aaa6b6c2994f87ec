#include "runtime/analysis/importance/part_effects.h"

#include <algorithm>
#include <unordered_map>

#include "runtime/analysis/importance/importance.h"

namespace relc::importance {

PartEffects::PartEffects(Study& study, Threshold threshold, const PartChances& chances)
    : study_(study),
      works_(decision_diagrams::without_hidden(study.model(), study.model().works(threshold))),
      chances_(chances) {
  constexpr std::size_t kFewSteps = 200'000;
  constexpr std::size_t kStepsForEachNode = 20;
  const auto is_possible = [](double chance) { return chance > 0; };
  for (const int part : model::variables_of(study.terms(), {&works_, 1})) {
    const std::vector<double>& own = chances[part];
    if (std::ranges::count_if(own, is_possible) == 1 && !study.terms()[works_].range.may_fault)
      fixed_[part] = std::ranges::find_if(own, is_possible) - own.begin();
  }
  DiagramPtr diagram =
      study.diagram(works_, fixed_.empty() ? std::nullopt : std::optional(kFewSteps));
  if (!diagram) {
    // All the parts together get about as many steps as the certain ones would take one by one.
    DiagramPtr smaller = diagram_with_free(-1);
    const std::size_t size = smaller->whole().node_count() + study.part_count();
    diagram = study.diagram(works_, kStepsForEachNode * size * fixed_.size());
    if (!diagram) {
      common_ = weighed(std::move(smaller));
      return;
    }
  }
  fixed_.clear();
  common_ = weighed(std::move(diagram));
}

DiagramPtr PartEffects::diagram_with_free(int part) const {
  model::TermPool& pool = study_.terms();
  std::unordered_map<TermId, TermId> states;
  for (const auto& [other, state] : fixed_) {
    if (other != part) states[study_.model().variables[other].term] = pool.constant(state);
  }
  return study_.diagram(model::substitute(pool, {&works_, 1}, states)[0]);
}

std::unique_ptr<PartEffects::Weighed> PartEffects::weighed(DiagramPtr diagram) {
  if (Method own = sensitivity_method(*diagram); own.error > method_.error)
    method_ = std::move(own);
  return std::make_unique<Weighed>(std::move(diagram), chances_, study_.limits());
}

decision_diagrams::Sensitivity& PartEffects::of(int part) {
  if (!fixed_.contains(part)) return common_->sensitivity;
  if (latest_part_ != part) latest_ = weighed(diagram_with_free(part));
  latest_part_ = part;
  return latest_->sensitivity;
}

}  // namespace relc::importance
