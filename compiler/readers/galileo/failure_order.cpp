#include <fmt/core.h>

#include <algorithm>

#include "compiler/readers/galileo/dynamic_tree.h"
#include "runtime/support/base/disjoint_sets.h"

namespace relc::galileo {
namespace {

using Kind = Element::Kind;

// The gates that see in which order their inputs fail. Spare gates do where they share a spare, and
// that spare then stands for the race. A gate that `seq` holds back lets only some inputs fail.
std::set<const Element*> observers_of(const DynamicTree& tree, const Element& event) {
  const auto is_spare_gate = [](const Element* one) { return one->kind == Kind::Spare; };
  std::set<const Element*> observers;
  for (const Element* above : tree.at_or_above(event)) {
    if (above->kind == Kind::Pand || above->kind == Kind::Por || above->kind == Kind::Mutex)
      observers.insert(above);
    if (above != &event && std::ranges::any_of(above->parents, [&](const Element* rule) {
          return rule->kind == Kind::Sequence && rule->children[0] != above;
        }))
      observers.insert(above);
    if (!is_spare_gate(above)) continue;
    for (const Element* spare : above->children) {
      if (spare != &event && std::ranges::count_if(spare->parents, is_spare_gate) > 1)
        observers.insert(spare);
    }
  }
  return observers;
}

}  // namespace

void warn_of_order(const DynamicTree& tree, Diagnostics& warnings) {
  // Dependents may be due together if one failure lies under, or follows from, both their triggers.
  // It may also release one that `seq` has held back. The last member stands for the start, at
  // which the events with a `prob` fail.
  const std::size_t start = tree.elements.size();
  DisjointSets together(start + 1);
  std::vector<const Element*> dependents;
  for (const Element& event : tree.elements) {
    if (event.kind != Kind::BasicEvent) continue;
    const std::string_view chance = event.has("prob") ? event.attributes.at("prob").text() : "0";
    const bool may_start_failed = chance.find_first_not_of("0.") != std::string_view::npos;
    bool is_dependent = may_start_failed && chance != "1" && chance != "1.0";
    if (may_start_failed) together.join(event.number, start);
    for (const Element* above : tree.at_or_above(event)) {
      if (above->kind == Kind::Sequence) together.join(event.number, above->number);
      if (above->kind != Kind::Dependency) continue;
      together.join(event.number, above->number);
      is_dependent |= std::find(above->children.begin() + 1, above->children.end(), &event) !=
                      above->children.end();
    }
    if (is_dependent) dependents.push_back(&event);
  }
  std::map<std::pair<std::size_t, const Element*>, const Element*> first_seen;
  for (const Element* event : dependents) {
    for (const Element* observer : observers_of(tree, *event)) {
      const auto [first, is_new] =
          first_seen.emplace(std::pair(together.leader(event->number), observer), event);
      if (is_new) continue;
      warnings.add(
          {Severity::Warning, observer->span(),
           fmt::format(
               "`{}` and `{}` may be due to fail at once, and their order may matter to `{}`",
               first->second->name, event->name, observer->name),
           "relc takes them in the order written; Storm gives the range over all orders"});
      return;
    }
  }
}

}  // namespace relc::galileo
