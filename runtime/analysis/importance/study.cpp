#include "runtime/analysis/importance/study.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "runtime/model/flat/evaluator.h"
#include "runtime/solvers/decision_diagrams/level_function.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/numbers.h"

namespace relc::importance {
namespace {

using model::Op;

std::vector<int> first_numbers(std::size_t count) {
  std::vector<int> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

std::vector<double> values_taken(const Study& study, TermId term) {
  const auto factors = decision_diagrams::part_factors(study.model(), study.limits());
  return decision_diagrams::TermDiagram(study.model(), term, factors, study.limits()).values();
}

// The level of the component whose state the part is, if that reads nothing else.
std::optional<TermId> own_level(const Study& study, int part) {
  const std::vector<int> alone{part};
  const std::vector<model::Unit>& units = study.model().units;
  // Units come in the order of their variables, each before its own parts.
  const auto first_variable = [](const model::Unit& unit) {
    return unit.variables.empty() ? -1 : unit.variables[0];
  };
  const auto after = std::ranges::upper_bound(units, part, {}, first_variable);
  if (after == units.begin()) return std::nullopt;
  const model::Unit& unit = *std::prev(after);
  if (unit.variables != alone || !unit.level) return std::nullopt;
  if (model::variables_of(study.terms(), {&*unit.level, 1}) != alone) return std::nullopt;
  return unit.level;
}

}  // namespace

// Finding that a diagram is too large takes long, so it is done once.
FunctionPtr Study::new_function(TermId term) {
  if (const auto known = refusals_.find(term); known != refusals_.end())
    throw LimitError(known->second.message, known->second.hint);
  FunctionPtr made;
  const auto refusal = refusal_of<LimitError>(limits(), [&] {
    made = std::make_shared<decision_diagrams::StructureFunction>(model(), term, limits());
  });
  if (!refusal) return made;
  refusals_[term] = refusal->reason;
  refusal->raise();
}

FunctionPtr Study::function(TermId term) {
  const auto known = std::ranges::find(functions_, term, &std::pair<TermId, FunctionPtr>::first);
  if (known != functions_.end()) {
    functions_.splice(functions_.begin(), functions_, known);
  } else {
    functions_.emplace_front(term, new_function(term));
    if (functions_.size() > kFewLevels) functions_.pop_back();
  }
  return functions_.front().second;
}

DiagramPtr Study::diagram(TermId term, std::optional<std::size_t> most_steps) {
  if (!most_steps) {
    const FunctionPtr whole = function(term);
    return {whole, &whole->diagram()};
  }
  if (*most_steps <= too_few_steps_[term]) return nullptr;
  Limits tight = limits();
  tight.max_diagram_steps = *most_steps;
  const auto factors = decision_diagrams::part_factors(model(), limits());
  DiagramPtr made = attempt<LimitError>(limits(), [&] {
                      return std::make_shared<const decision_diagrams::IndexedDiagram>(
                          model(), term, factors, tight);
                    }).value_or(nullptr);
  if (!made) too_few_steps_[term] = *most_steps;
  return made;
}

FunctionPtr Study::monotone(Threshold threshold, std::string hint) {
  FunctionPtr found = works(threshold);
  require_monotone(*found, std::move(hint));
  return found;
}

void Study::require_monotone(const decision_diagrams::StructureFunction& function,
                             std::string hint) const {
  const auto reversal = function.reversal();
  if (!reversal) return;
  const model::Variable& part = model().variables[reversal->part];
  if (part.role == model::Variable::Role::Plain) {
    hint = fmt::format("if a higher `{}` is a worse one, {}{}{}", part.name,
                       part.order->is_named() ? "turn its order round" : "declare it `worsening`",
                       hint.empty() ? "" : "; ", hint);
  }
  throw Error("this needs a monotone structure, but " + describe(*reversal), std::move(hint));
}

TermId Study::level() const {
  return decision_diagrams::without_hidden(model(), model().required_level());
}

TermId Study::utility() const {
  return model().utility ? decision_diagrams::without_hidden(model(), *model().utility) : level();
}

const std::vector<double>& Study::levels() {
  if (levels_.empty()) levels_ = values_taken(*this, level());
  return levels_;
}

std::vector<TermId> Study::level_slices() {
  if (!has_few_levels()) return {level()};
  std::vector<TermId> slices;
  for (std::size_t i = 1; i < levels_.size(); ++i) {
    slices.push_back(model().works(i == 1 && levels_[0] == 0 ? Threshold() : levels_[i]));
  }
  return slices;
}

std::vector<UtilityRange> Study::utilities() {
  const TermId whole = utility();
  const TermId own = level();
  const auto of_level = decision_diagrams::LevelFunction::of(terms(), whole, own);
  std::vector<UtilityRange> ranges;
  for (const double value : levels()) {
    if (const double found = of_level ? (*of_level)(value) : 0; of_level && !std::isnan(found)) {
      ranges.push_back({found, found});
      continue;
    }
    const TermId is_there = terms().make(Op::Equal, {own, terms().constant(value)});
    std::vector<double> values =
        values_taken(*this, terms().if_else(is_there, whole, terms().constant(kInfinity)));
    if (values.size() > 1 && std::isinf(values.back())) values.pop_back();
    ranges.push_back({values.front(), values.back()});
  }
  return ranges;
}

double Study::level_at(const model::State& state) const {
  const TermId term = level();
  model::Evaluator evaluator(terms(), {&term, 1}, first_numbers(state.size()));
  evaluator.run(state);
  return evaluator[0];
}

std::string Study::describe(const model::State& state) const {
  return model().describe(first_numbers(state.size()), state);
}

std::string Study::describe(const decision_diagrams::Reversal& reversal) const {
  const auto level_name = [&](const model::State& state) {
    const double value = level_at(state);
    const model::OrderPtr& names = model().level_names;
    for (StatePosition name = 0; names && name < names->size(); ++name) {
      if (names->height(name) == value) return names->state_name(name);
    }
    return format_number(value);
  };
  return fmt::format("`{}` has level {} where {}, and falls to {} when `{}` improves from {} to {}",
                     model().name, level_name(reversal.worse), describe(reversal.worse),
                     level_name(reversal.better), model().variables[reversal.part].name,
                     order(reversal.part).state_name(reversal.worse[reversal.part]),
                     order(reversal.part).state_name(reversal.better[reversal.part]));
}

std::vector<bool> up_states(const Study& study, int part, Threshold threshold) {
  const std::optional<TermId> term = own_level(study, part);
  std::optional<model::Evaluator> evaluator;
  if (term) evaluator.emplace(study.terms(), std::span(&*term, 1), std::span(&part, 1));
  std::vector<bool> is_up;
  for (StatePosition state = 0; state < study.order(part).size(); ++state) {
    if (evaluator) evaluator->run(std::span(&state, 1));
    const double level = evaluator ? (*evaluator)[0] : study.order(part).height(state);
    is_up.push_back(threshold ? compare_levels(level, *threshold) >= 0 : level > 0);
  }
  return is_up;
}

TermId mapped_state(const Study& study, int part, const std::vector<StatePosition>& images) {
  model::TermPool& pool = study.terms();
  std::vector<TermId> table{study.model().variables[part].term};
  for (const StatePosition image : images) table.push_back(pool.constant(image));
  // Once states have been merged, the range of the variable's term goes beyond them.
  table.resize(2 + static_cast<std::size_t>(pool[table[0]].range.high), table.back());
  return pool.make(Op::Select, std::move(table));
}

TermId is_among(const Study& study, int part, const std::vector<bool>& marked) {
  return mapped_state(study, part, {marked.begin(), marked.end()});
}

std::vector<StatePosition> extreme_states(const model::Order& order,
                                          const std::vector<bool>& marked, bool highest) {
  std::vector<StatePosition> states = decision_diagrams::rising_states(order);
  if (highest) std::ranges::reverse(states);
  std::vector<StatePosition> extremes;
  for (const StatePosition state : states) {
    const auto outdoes = [&](StatePosition other) {
      return highest ? order.at_most(state, other) : order.at_most(other, state);
    };
    if (marked[state] && std::ranges::none_of(extremes, outdoes)) extremes.push_back(state);
  }
  return extremes;
}

void require_chain(const Study& study, int part) {
  if (study.order(part).is_chain()) return;
  throw Error(
      fmt::format("this needs each part's states in one chain from worst to best, but those "
                  "of `{}` are only partly ordered ({})",
                  study.model().variables[part].name, study.order(part).description()));
}

}  // namespace relc::importance
