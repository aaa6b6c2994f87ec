#pragma once

#include <memory>
#include <optional>

#include "runtime/model/flat/flat_model.h"
#include "runtime/solvers/decision_diagrams/diagram.h"
#include "runtime/solvers/decision_diagrams/factor.h"

namespace relc::decision_diagrams {

// One level of one module.
struct Place {
  std::uint32_t module = 0;
  std::uint32_t level = 0;
};

// The diagram of a term, arranged for questions about single factors. Every module but the
// outermost is a truth: it has the terminals 0 and 1, unless it is constant.
class IndexedDiagram {
 public:
  // Throws as compile_term() does. `split` is not All.
  IndexedDiagram(const model::FlatModel& model, model::TermId term,
                 const std::vector<Factor>& factors, const Limits& limits,
                 Split split = Split::Truths);

  const ModularDiagram& whole() const { return *whole_; }
  const Method& method() const { return method_; }
  std::uint32_t outermost() const { return whole_->modules.size() - 1; }
  const Diagram& module(std::uint32_t number) const { return whole_->modules[number]; }
  const Level& level(Place place) const { return module(place.module).levels[place.level]; }
  // The value of a module's terminal.
  double value(std::uint32_t number, NodeId terminal) const {
    return number == outermost() ? whole_->values[terminal] : terminal;
  }

  // None if the term does not depend on the factor at all.
  std::optional<Place> place_of_factor(std::size_t factor) const { return factor_places_[factor]; }
  // None for the outermost module, and for one on which the term does not depend.
  std::optional<Place> place_of_module(std::uint32_t number) const {
    return module_places_[number];
  }
  std::span<const NodeId> nodes_at(Place place) const;
  // The levels of all modules, numbered in one row.
  std::uint32_t number_of(Place place) const { return first_levels_[place.module] + place.level; }

 private:
  void sort_nodes_by_level();

  std::shared_ptr<const ModularDiagram> whole_;
  Method method_;
  std::vector<std::optional<Place>> factor_places_;
  std::vector<std::optional<Place>> module_places_;
  std::vector<std::uint32_t> first_levels_;  // by module
  std::vector<std::size_t> first_nodes_;     // by the number of a level
  std::vector<NodeId> nodes_;
};

}  // namespace relc::decision_diagrams
