#include "runtime/analysis/importance/plain_variables.h"

#include <algorithm>

#include "runtime/analysis/importance/coherence.h"

namespace relc::importance {
namespace {

using model::OrderPtr;
using Links = std::vector<std::pair<int, int>>;  // worse and better

class Variables {
 public:
  Variables(const Study& study, const decision_diagrams::StructureFunction& function)
      : study_(study), influence_(function.diagram(), study.limits()) {}

  bool can_drop(int part, StatePosition from, StatePosition to) {
    return influence_.can_drop(part, from, to);
  }

  // Whether a step up its declared order, or else one down, can lower the structure.
  bool can_drop(int part, bool upwards) {
    return std::ranges::any_of(steps_of(study_, part), [&](Step step) {
      return upwards ? can_drop(part, step.worse, step.better)
                     : can_drop(part, step.better, step.worse);
    });
  }

  bool needs_an_order(int part) {
    return study_.model().variables[part].role == model::Variable::Role::Plain &&
           can_drop(part, true);
  }

  bool repairs_by_leaving(int part, StatePosition start) {
    for (StatePosition state = 0; state < study_.order(part).size(); ++state) {
      if (state != start && can_drop(part, state, start)) return true;
    }
    return false;
  }

  // Of a random start, the likeliest state that no other improves on, or else the likeliest.
  StatePosition start_of(int part) {
    auto starts = study_.model().variables[part].initial;
    std::ranges::stable_sort(starts, std::greater<>(), &std::pair<StatePosition, double>::second);
    const auto safest = std::ranges::find_if(
        starts, [&](const auto& start) { return !repairs_by_leaving(part, start.first); });
    return (safest != starts.end() ? *safest : starts.front()).first;
  }

  OrderPtr reversed(int part) const {
    const model::Order& order = study_.order(part);
    if (!order.is_named())
      return model::Order::integers(0, order.size() - 1, !order.is_worsening());
    Links links;
    for (const Step step : steps_of(study_, part)) links.emplace_back(step.better, step.worse);
    return linked(part, links);
  }

  OrderPtr hung_from(int part, StatePosition start) {
    const model::Order& order = study_.order(part);
    if (start == order.worst() && !can_drop(part, false)) return reversed(part);
    Links links;
    for (StatePosition state = 0; state < order.size(); ++state) {
      if (state != start) links.emplace_back(state, start);
    }
    for (const auto [worse, better] : steps_of(study_, part)) {
      if (order.below(better, start) && !can_drop(part, worse, better))
        links.emplace_back(worse, better);
      if (order.below(start, worse) && !can_drop(part, better, worse))
        links.emplace_back(better, worse);
    }
    return linked(part, links);
  }

  OrderPtr linked(int part, const Links& links) const {
    const model::Order& order = study_.order(part);
    const auto size = static_cast<std::size_t>(order.size());
    study_.limits().check_memory(size * size / 8, "the order of a variable's states");
    std::vector<std::string> names(size);
    for (StatePosition state = 0; state < order.size(); ++state)
      names[state] = order.state_name(state);
    return model::Order::named("", std::move(names), links);
  }

 private:
  const Study& study_;
  decision_diagrams::Influence influence_;
};

}  // namespace

std::vector<OrderPtr> orders_by_effect(const Study& study,
                                       const decision_diagrams::StructureFunction& function) {
  Variables variables(study, function);
  std::vector<OrderPtr> orders(study.part_count());
  for (int part = 0; part < study.part_count(); ++part) {
    orders[part] = !variables.needs_an_order(part)   ? study.model().variables[part].order
                   : variables.can_drop(part, false) ? variables.linked(part, {})
                                                     : variables.reversed(part);
  }
  return orders;
}

CutOrders orders_from_start(const Study& study,
                            const decision_diagrams::StructureFunction& function) {
  Variables variables(study, function);
  CutOrders orders;
  for (int part = 0; part < study.part_count(); ++part) {
    orders.by_part.push_back(study.model().variables[part].order);
    if (!variables.needs_an_order(part)) continue;
    const StatePosition start = variables.start_of(part);
    orders.by_part.back() = variables.hung_from(part, start);
    orders.are_declared = false;
    if (variables.repairs_by_leaving(part, start)) orders.mending = part;
  }
  return orders;
}

}  // namespace relc::importance
