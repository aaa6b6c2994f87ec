#include "runtime/output/model_views/formula.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::model_views {
namespace {

using model::Op;
using model::TermId;
using model::Threshold;

constexpr std::size_t kMostTableRows = 4096;
constexpr std::size_t kMostExtremes = 16;

FormulaPtr event(std::string label) {
  return std::make_shared<Formula>(Formula{std::move(label)});
}

FormulaPtr constant(bool holds) {
  return std::make_shared<Formula>(Formula{.needed = holds ? 0U : 1U});
}

FormulaPtr gate(std::size_t needed, const std::vector<FormulaPtr>& inputs) {
  Formula made{.needed = needed, .event_count = 0};
  for (const FormulaPtr& input : inputs) {
    if (input->is_true() && made.needed > 0) --made.needed;
    if (input->is_constant()) continue;
    made.inputs.push_back(input);
    made.event_count += input->event_count;
  }
  if (made.needed == 0 || made.needed > made.inputs.size()) return constant(made.needed == 0);
  return made.inputs.size() == 1 ? made.inputs[0] : std::make_shared<Formula>(std::move(made));
}

bool lies_beyond(const model::Order& order, int state, int edge, bool is_above) {
  return is_above ? order.at_most(edge, state) : order.at_most(state, edge);
}

std::vector<bool> states_beyond(const model::Order& order, int edge, bool is_above) {
  std::vector<bool> is_in;
  is_in.reserve(order.size());
  for (int state = 0; state < order.size(); ++state)
    is_in.push_back(lies_beyond(order, state, edge, is_above));
  return is_in;
}

}  // namespace

std::string relation_text(Threshold reach) {
  const char* sign =
      reach.is_negated ? (reach.is_strict ? "≤" : "<") : (reach.is_strict ? ">" : "≥");
  return fmt::format("{} {}", sign, format_number(reach.bound));
}

FormulaBuilder::FormulaBuilder(const model::FlatModel& model, bool uses_bare_names)
    : model_(model), pool_(*model.terms), uses_bare_names_(uses_bare_names) {
  for (const model::Unit& unit : model.units) {
    if (unit.level && !unit.name.empty()) units_.emplace(unwrapped(*unit.level), &unit);
  }
}

TermId FormulaBuilder::unwrapped(TermId term) const {
  const model::Term& outer = pool_[term];
  if (outer.op == Op::RoundLevel) return unwrapped(outer.operands[0]);
  const auto checked = checked_value(pool_, outer);
  return checked ? unwrapped(*checked) : term;
}

FormulaPtr FormulaBuilder::of(TermId term, Threshold reach) {
  term = unwrapped(term);
  if (const auto known = known_.find({term, reach}); known != known_.end()) return known->second;
  FormulaPtr formula = build(term, reach);
  if (const auto unit = units_.find(term); unit != units_.end() && !formula->inputs.empty()) {
    Formula named = *formula;
    named.name = unit_event(unit->second->name, term, reach);
    formula = std::make_shared<Formula>(std::move(named));
  }
  return known_[{term, reach}] = formula;
}

std::string FormulaBuilder::unit_event(const std::string& name, TermId level,
                                       Threshold reach) const {
  const bool is_working = pool_[level].range.is_truth() || (reach.is_strict && reach.bound == 0);
  if (!is_working) return name + " " + relation_text(reach);
  return name + (reach.is_negated ? " fails" : uses_bare_names_ ? "" : " works");
}

FormulaPtr FormulaBuilder::build(TermId id, Threshold reach) {
  const model::Term& term = pool_[id];
  if (reach.holds(term.range.low) == reach.holds(term.range.high))
    return constant(reach.holds(term.range.low));
  if (sole_variables_.of(id) >= 0) {
    if (FormulaPtr formula = of_table(id, reach)) return formula;
  }
  const std::size_t count = term.operands.size();
  const bool has_truths = std::ranges::all_of(
      term.operands, [&](TermId operand) { return pool_[operand].range.is_truth(); });
  const Threshold truth{0, true, reach.is_negated};
  if (term.op == Op::Min) return of_operands(term, count, reach);
  if (term.op == Op::Max) return of_operands(term, 1, reach);
  if (term.op == Op::KthLargest) return of_operands(term, term.detail, reach);
  if (term.op == Op::Product && has_truths) return of_operands(term, count, truth);
  if (term.op == Op::Sum && has_truths) return of_operands(term, reach.deciding_count(), truth);
  if (term.range.is_truth()) {
    if (FormulaPtr formula = of_truth(term, reach.is_negated)) return formula;
  }
  if (FormulaPtr formula = of_table(id, reach)) return formula;
  if (term.op != Op::Select || count != 3) return in_words(id, reach);
  const auto branch = [&](bool taken) {
    return gate(2,
                {of(term.operands[0], {0, true, !taken}), of(term.operands[taken ? 2 : 1], reach)});
  };
  return gate(1, {branch(true), branch(false)});
}

// Fewer than k of n occur just when n - k + 1 of them do not.
FormulaPtr FormulaBuilder::of_operands(const model::Term& term, std::size_t needed,
                                       Threshold reach) {
  std::vector<TermId> operands = term.operands;
  // Terms are numbered as they were made, but a reader looks for parts in the order declared.
  const auto first_variable = [&](TermId id) {
    while (sole_variables_.of(id) == model::SoleVariables::kSeveral) id = pool_[id].operands.back();
    return sole_variables_.of(id);
  };
  std::ranges::stable_sort(operands, {}, first_variable);
  auto inputs = mapped<FormulaPtr>(operands, [&](TermId operand) { return of(operand, reach); });
  return gate(reach.is_negated ? inputs.size() - needed + 1 : needed, inputs);
}

FormulaPtr FormulaBuilder::of_truth(const model::Term& term, bool is_negated) {
  const Threshold truth{0, true, is_negated};
  if (term.op == Op::And) return of_operands(term, term.operands.size(), truth);
  if (term.op == Op::Or) return of_operands(term, 1, truth);
  if (term.op == Op::Not) return of(term.operands[0], {0, true, !is_negated});
  const auto side = as_threshold(pool_, term, is_negated);
  return side ? of(side->first, side->second) : nullptr;
}

FormulaPtr FormulaBuilder::of_table(TermId term, Threshold reach) const {
  const auto table = tabulate(model_, term, model::variables_of(pool_, {&term, 1}), kMostTableRows);
  if (!table || std::ranges::any_of(table->values, [](double x) { return std::isnan(x); }))
    return nullptr;
  if (table->variables.size() == 1) {
    auto is_in = mapped<bool>(table->values, [&](double value) { return reach.holds(value); });
    return of_states(table->variables[0], is_in);
  }
  FormulaPtr rising = of_extremes(*table, reach, true);
  return rising ? rising : of_extremes(*table, reach, false);
}

// An event that is kept by every move up is the union of what lies above its minimal states.
// Null if it is not kept, or has too many of them.
FormulaPtr FormulaBuilder::of_extremes(const Table& table, Threshold reach, bool is_rising) const {
  std::vector<FormulaPtr> extremes;
  for (std::size_t row = 0; row < table.states.size(); ++row) {
    if (!reach.holds(table.values[row])) continue;
    const model::State& state = table.states[row];
    bool is_extreme = true;
    for (std::size_t entry = 0; entry < state.size(); ++entry) {
      const model::Order& order = *model_.variables[table.variables[entry]].order;
      for (int other = 0; other < order.size(); ++other) {
        if (other == state[entry]) continue;
        const bool holds = reach.holds(table.values[table.moved(row, entry, other)]);
        if (!holds && lies_beyond(order, other, state[entry], is_rising)) return nullptr;
        if (holds && lies_beyond(order, other, state[entry], !is_rising)) is_extreme = false;
      }
    }
    if (!is_extreme) continue;
    if (extremes.size() == kMostExtremes) return nullptr;
    std::vector<FormulaPtr> events;
    for (std::size_t entry = 0; entry < state.size(); ++entry) {
      const int variable = table.variables[entry];
      events.push_back(of_states(
          variable, states_beyond(*model_.variables[variable].order, state[entry], is_rising)));
    }
    extremes.push_back(gate(events.size(), events));
  }
  if (is_rising) std::ranges::reverse(extremes);
  return gate(1, extremes);
}

FormulaPtr FormulaBuilder::of_states(int variable, const std::vector<bool>& is_in) const {
  const model::Variable& part = model_.variables[variable];
  const model::Order& order = *part.order;
  std::vector<std::string> names;
  for (int state = 0; state < order.size(); ++state) {
    if (is_in[state]) names.push_back(order.state_name(state));
  }
  if (names.empty() || names.size() == is_in.size()) return constant(!names.empty());
  if (part.role == model::Variable::Role::Hidden && part.name.ends_with("failed"))
    return event((is_in[1] ? "already " : "not already ") + part.name);
  const bool is_binary = order.size() == 2 && part.role == model::Variable::Role::Component &&
                         order.is_chain() && part.name != "state" &&
                         order.state_name(*order.worst()) == (order.is_named() ? "down" : "0");
  if (is_binary)
    return event(part.name + (!is_in[*order.best()] ? " fails" : uses_bare_names_ ? "" : " works"));
  if (names.size() == 1) return event(fmt::format("{} = {}", part.name, names[0]));
  for (const bool is_above : {true, false}) {
    for (int edge = 0; edge < order.size(); ++edge) {
      if (!is_in[edge] || states_beyond(order, edge, is_above) != is_in) continue;
      return event(fmt::format("{} {} {}", part.name, is_above != order.is_worsening() ? "≥" : "≤",
                               order.state_name(edge)));
    }
  }
  return event(fmt::format("{} in [{}]", part.name, join(names, ", ")));
}

FormulaPtr FormulaBuilder::in_words(TermId id, Threshold reach) const {
  constexpr std::size_t kMostNames = 4;
  const model::Term& term = pool_[id];
  if (const auto unit = units_.find(id); unit != units_.end())
    return event(unit_event(unit->second->name, id, reach));
  std::vector<std::string> names;
  for (const int variable : model::variables_of(pool_, {&id, 1}))
    names.push_back(model_.variables[variable].name);
  const std::string parts =
      names.size() > kMostNames ? counted(names.size(), "part") : join(names, ", ");
  const auto is_level = [&](TermId operand) { return units_.contains(unwrapped(operand)); };
  if (term.op == Op::Sum && std::ranges::all_of(term.operands, is_level)) {
    names.clear();
    for (const TermId operand : term.operands) names.push_back(units_.at(unwrapped(operand))->name);
    const std::string sum =
        names.size() > kMostNames ? "sum of " + counted(names.size(), "level") : join(names, " + ");
    return event(sum + " " + relation_text(reach));
  }
  if (term.op == Op::Connected) return event(unit_event("network of " + parts, id, reach));
  if (term.op == Op::Variable && model_.variables[term.detail].order->low() == 0)
    return event(parts + " " + relation_text(reach));
  return event(fmt::format("{}condition on {}", reach.is_negated ? "unmet " : "", parts));
}

}  // namespace relc::model_views
