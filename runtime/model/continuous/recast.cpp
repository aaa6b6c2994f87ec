#include "runtime/model/continuous/recast.h"

#include <algorithm>

#include "runtime/model/continuous/nested.h"
#include "runtime/model/distributions/families.h"
#include "runtime/model/flat/rewriting.h"
#include "runtime/support/base/numbers.h"

namespace relc::continuous {
namespace {

model::TermPlaces places_of_terms(model::FlatModel& model) {
  model::TermPlaces places;
  places.add(model.cost, model.level, model.utility, model.events, model.actions);
  for (model::Unit& unit : model.units) {
    places.add(unit.level, unit.own_cost, unit.may_wait);
    unit.level_is_height &=
        unit.variables.empty() || !is_continuous(model.variables[unit.variables[0]]);
  }
  return places;
}

struct Cell {
  double level = 0;
  Integral chance;
};

class Recaster {
 public:
  explicit Recaster(model::FlatModel model)
      : made_{std::move(model)}, places_(places_of_terms(made_.model)) {}

  const model::FlatModel& model() const { return made_.model; }

  void replace(int index, const std::vector<Cell>& cells, model::OrderPtr order) {
    model::TermPool& pool = *made_.model.terms;
    model::Variable& variable = made_.model.variables[index];
    const TermId position = pool.variable(index, {0, static_cast<double>(cells.size() - 1)});
    std::vector<TermId> table{position};
    double error = 0;
    for (const Cell& cell : cells) {
      if (cell.chance.value > 0) {
        variable.initial.emplace_back(table.size() - 1, cell.chance.value);
        error = std::max(error, cell.chance.error / cell.chance.value);
      }
      table.push_back(pool.constant(cell.level));
    }
    made_.method.error += error;
    made_.levels[variable.term] = pool.make(Op::Select, std::move(table));
    variable.term = position;
    variable.order = std::move(order);
    variable.initial_law = nullptr;
  }

  Recast finish() {
    places_.substitute(*made_.model.terms, made_.levels);
    return std::move(made_);
  }

 private:
  Recast made_;
  model::TermPlaces places_;
};

double atom_near(const LevelLaw& law, double level) {
  double mass = 0;
  for (const densities::Atom& atom : law.atoms())
    mass += compare_levels(atom.at, level) == 0 ? atom.mass : 0;
  return mass;
}

// The atom at either end, as levels are compared, is left out.
Integral chance_inside(const LevelLaw& law, double a, double b) {
  for (const densities::Atom& atom : law.atoms()) {
    if (compare_levels(atom.at, a) == 0) a = std::max(a, atom.at);
    if (compare_levels(atom.at, b) == 0) b = std::min(b, atom.at);
  }
  return law.chance_between(a, b);
}

std::vector<Cell> cells_of(const LevelLaw& law, std::vector<double> cuts) {
  std::erase_if(cuts, [&](double cut) { return cut < law.low() || cut > law.high(); });
  cuts.insert(cuts.end(), {law.low(), law.high()});
  for (const densities::Atom& atom : law.atoms()) cuts.push_back(atom.at);
  std::ranges::sort(cuts);
  const auto are_one = [](double a, double b) { return b - a <= 2e-11 * std::abs(b); };
  cuts.erase(std::unique(cuts.begin(), cuts.end(), are_one), cuts.end());
  cuts.back() = law.high();
  std::vector<Cell> cells;
  for (std::size_t i = 0; i < cuts.size(); ++i) {
    if (i > 0)
      cells.push_back({(cuts[i - 1] + cuts[i]) / 2, chance_inside(law, cuts[i - 1], cuts[i])});
    for (const densities::Atom& atom : law.atoms()) {
      if (std::abs(atom.at - cuts[i]) <= 2e-11 * cuts[i]) cells.push_back({atom.at, {atom.mass}});
    }
  }
  return cells;
}

// A variable and its weight, if the term is no more than that.
std::optional<std::pair<int, double>> weighted_level(
    const model::FlatModel& model, TermId id, const std::unordered_map<TermId, int>& readers) {
  const model::TermPool& pool = *model.terms;
  const model::Term& term = pool[id];
  if (readers.at(id) != 1) return std::nullopt;
  if (term.op == Op::Variable && is_continuous(model.variables[term.detail]))
    return std::pair(term.detail, 1.0);
  if ((term.op != Op::Product && term.op != Op::Divide) || term.operands.size() != 2)
    return std::nullopt;
  const int side = term.op == Op::Product && pool.is_constant(term.operands[0]) ? 0 : 1;
  const double factor = pool[term.operands[side]].value;
  if (!pool.is_constant(term.operands[side]) || factor <= 0 || std::isinf(factor))
    return std::nullopt;
  auto inner = weighted_level(model, term.operands[1 - side], readers);
  if (inner) inner->second *= term.op == Op::Product ? factor : 1 / factor;
  return inner;
}

}  // namespace

TermId Recast::image_of(TermId term) const {
  return model::substitute(*model.terms, {&term, 1}, levels)[0];
}

model::FlatModel detached(model::FlatModel model) {
  model.terms = std::make_shared<model::TermPool>(*model.terms);
  return model;
}

Recast into_cells(model::FlatModel model, const Cuts& cuts) {
  Recaster recaster(std::move(model));
  for (const auto& [variable, levels] : cuts) {
    const std::vector<Cell> cells = cells_of(law_of(recaster.model().variables[variable]), levels);
    std::vector<std::string> names;
    std::vector<std::pair<int, int>> rising;
    for (const Cell& cell : cells) {
      if (!names.empty()) rising.emplace_back(names.size() - 1, names.size());
      names.push_back(format_number(cell.level));
    }
    recaster.replace(variable, cells, model::Order::named("", std::move(names), rising));
  }
  return recaster.finish();
}

Recast into_steps(model::FlatModel model, int count, Rounding rounding) {
  Recaster recaster(std::move(model));
  for (int index = 0; index < std::ssize(recaster.model().variables); ++index) {
    if (!is_continuous(recaster.model().variables[index])) continue;
    const LevelLaw law = law_of(recaster.model().variables[index]);
    const model::OrderPtr order = model::Order::steps(law.low(), law.high(), count);
    std::vector<Cell> cells;
    for (int step = 0; step <= count; ++step) {
      const int below = rounding == Rounding::Down ? step : step - 1;
      Cell& cell = cells.emplace_back(Cell{order->number_at(step)});
      if (below >= 0 && below < count)
        cell.chance = chance_inside(law, order->number_at(below), order->number_at(below + 1));
      cell.chance.value += atom_near(law, cell.level);
    }
    recaster.replace(index, cells, order);
  }
  return recaster.finish();
}

std::optional<std::pair<model::FlatModel, TermId>> with_sums_merged(model::FlatModel model,
                                                                    TermId term,
                                                                    const Limits& limits) {
  model::TermPool& pool = *model.terms;
  std::vector<TermId> terms = model::reachable_terms(pool, {&term, 1});
  std::unordered_map<TermId, int> readers{{term, 1}};
  for (const TermId id : terms) {
    for (const TermId operand : pool[id].operands) ++readers[operand];
  }
  // The outermost sum comes first, and takes in the sums that only it reads.
  std::ranges::reverse(terms);
  for (const TermId id : terms) {
    if (pool[id].op != Op::Sum || readers[id] == 0) continue;
    std::vector<TermId> rest;
    std::vector<std::pair<int, double>> weighted;
    for (std::vector<TermId> open = pool[id].operands; !open.empty();) {
      const TermId next = open.back();
      open.pop_back();
      if (pool[next].op == Op::Sum && readers[next] == 1) {
        readers[next] = 0;
        open.insert(open.end(), pool[next].operands.begin(), pool[next].operands.end());
      } else if (const auto level = weighted_level(model, next, readers)) {
        weighted.push_back(*level);
      } else {
        rest.push_back(next);
      }
    }
    if (weighted.size() < 2) continue;
    const distributions::Origin origin{.description = "a sum of levels", .limits = limits};
    std::vector<distributions::LawPtr> laws;
    model::Range range{0, 0, false};
    for (const auto& [index, weight] : weighted) {
      const model::Variable& variable = model.variables[index];
      laws.push_back(distributions::scaled(variable.initial_law, weight, origin));
      range.low += weight * variable.order->low();
      range.high += weight * variable.order->high();
    }
    model::Variable& sum = model.variables[weighted[0].first];
    sum.initial_law = distributions::convolve(std::move(laws), origin);
    sum.order = model::Order::continuous(range.low, range.high);
    sum.term = pool.variable(weighted[0].first, range);
    rest.push_back(sum.term);
    return std::pair(
        model, model::substitute(pool, {&term, 1}, {{id, pool.make(Op::Sum, std::move(rest))}})[0]);
  }
  return std::nullopt;
}

}  // namespace relc::continuous
