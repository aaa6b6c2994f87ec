#include "runtime/output/model_views/sketch.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "runtime/model/flat/evaluator.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::model_views {
namespace {

using model::Op;
using model::TermId;
using model::Threshold;

Threshold truth_is(bool holds) {
  return {0, true, !holds};
}

bool is_above_zero(Threshold reach) {
  return reach.is_strict && reach.bound == 0;
}

// The members of one array, with what stands round their index.
struct NameFamily {
  std::string before;
  std::string after;
  std::vector<std::string> indices;

  std::string text() const {
    if (indices.size() == 1) return before + indices[0] + after;
    const long first = std::strtol(indices[0].c_str(), nullptr, 10);
    for (std::size_t i = 0; i < indices.size(); ++i) {
      if (indices[i] != std::to_string(first + static_cast<long>(i)))
        return fmt::format("{} × {}…{}", indices.size(), before, after);
    }
    return fmt::format("{}{}..{}{}", before, first, indices.back(), after);
  }
};

}  // namespace

std::vector<std::string> listed_briefly(const std::vector<std::string>& names) {
  constexpr std::size_t kMostLines = 6;
  std::vector<NameFamily> families;
  for (const std::string& name : names) {
    const std::size_t open = name.find('[');
    const std::size_t close = name.find(']', open);
    NameFamily own{name, "", {""}};
    if (close != std::string::npos)
      own = {
          name.substr(0, open + 1), name.substr(close), {name.substr(open + 1, close - open - 1)}};
    const auto same = std::ranges::find_if(families, [&](const NameFamily& other) {
      return !own.after.empty() && other.before == own.before && other.after == own.after;
    });
    if (same != families.end())
      same->indices.push_back(own.indices[0]);
    else if (families.size() < kMostLines)
      families.push_back(std::move(own));
  }
  std::size_t rest = names.size();
  for (const NameFamily& family : families) rest -= family.indices.size();
  auto lines = mapped<std::string>(families, [](const NameFamily& one) { return one.text(); });
  constexpr std::size_t kShortLine = 20;
  if (const std::string line = join(lines, ", "); line.size() <= kShortLine) lines = {line};
  if (rest > 0) lines.push_back(fmt::format("and {} more", rest));
  return lines;
}

Sketcher::Sketcher(const model::FlatModel& model, const Wording& wording, int scope,
                   bool is_fault_tree)
    : model_(model),
      pool_(*model.terms),
      wording_(wording),
      scope_(scope),
      is_fault_tree_(is_fault_tree),
      formulas_(model, !is_fault_tree) {
  event("never");
  event("always");
  // A unit's parts follow it, each before its own.
  for (int unit = scope + 1; unit < std::ssize(model.units) && model.units[unit].parent >= scope;
       ++unit) {
    if (!model.units[unit].level) continue;
    const TermId level = formulas_.unwrapped(*model.units[unit].level);
    if (pool_.is_constant(level)) continue;
    parts_.emplace(level, Part{unit});
    if (pool_[level].op == Op::Not) parts_.emplace(pool_[level].operands[0], Part{unit, true});
  }
  for (const auto& [term, name] : wording.names) names_.emplace(formulas_.unwrapped(term), name);
}

const Sketch& Sketcher::top() {
  return *of(model_.units[scope_].level.value(), is_fault_tree_ ? truth_is(false) : Reach());
}

Sketch* Sketcher::of(TermId id, Reach reach) {
  id = formulas_.unwrapped(id);
  const model::Range& range = pool_[id].range;
  if (reach && reach->holds(range.low) == reach->holds(range.high))
    return constant(reach->holds(range.low));
  if (pool_.is_constant(id)) return event(format_number(pool_[id].value));
  if (range.is_truth()) reach = truth_is(!reach || reach->holds(1));
  if (const auto known = known_.find({id, reach}); known != known_.end()) return known->second;

  const Condition condition{id, reach.value_or(truth_is(true))};
  const auto part = parts_.find(id);
  Sketch* sketch = part != parts_.end() ? of_part(part->second, condition, !reach) : nullptr;
  const bool is_wrapper = pool_[id].op == Op::Not || as_threshold(pool_, pool_[id], false);
  if (sketch == nullptr && !is_wrapper && sole_variables_.of(id) >= 0)
    sketch = of_one_variable(id, reach);
  if (sketch == nullptr && range.is_truth()) sketch = of_truth(id, condition.second);
  if (sketch == nullptr) sketch = of_level(id, reach);
  if (!sketch->condition && sketch != constant(true) && sketch != constant(false))
    sketch->condition = condition;
  name(*sketch, id, reach);
  return known_[{id, reach}] = sketch;
}

// Null where the part's own expression says more.
Sketch* Sketcher::of_part(const Part& part, const Condition& condition, bool is_level) {
  const auto& [id, reach] = condition;
  const Wording::Unit& unit = wording_.units[part.unit];
  if (is_fault_tree_ && unit.is_users_system) return nullptr;
  if (!is_above_zero(reach) && sole_variables_.of(id) >= 0) return nullptr;
  const bool fails = reach.is_negated != part.is_inverted;
  std::string label = local(model_.units[part.unit].name);
  if (!is_above_zero(reach))
    label += " " + relation_text(reach);
  else if (unit.is_event && is_fault_tree_)
    label.insert(0, fails ? "" : "not ");
  else
    label += fails ? " fails" : is_fault_tree_ ? " works" : "";
  Sketch* sketch = event(std::move(label));
  if (is_fault_tree_ && fails && !unit.gate.empty()) {
    // Its inputs may watch it in turn.
    known_[{id, is_level ? Reach() : reach}] = sketch;
    *sketch = {"vote", unit.gate, sketch->label};
    sketch->inputs = mapped<const Sketch*>(
        unit.inputs, [&](TermId input) { return of(input, truth_is(false)); });
    return sketch;
  }
  sketch->unit = part.unit;
  if (unit.is_system) sketch->details = {unit.model_name};
  return sketch;
}

Sketch* Sketcher::of_one_variable(TermId id, Reach reach) {
  if (!reach) return event(parts_read_by(id).front() + odd_levels(id));
  const FormulaPtr formula = formulas_.of(id, *reach);
  return formula->label.empty() ? nullptr : event(local(formula->label));
}

// A block that has only a name rises with its part, and is 0 where that is at its worst.
std::string Sketcher::odd_levels(TermId id) {
  constexpr int kMostListed = 3;
  constexpr int kMostTried = 200;
  const int variable = sole_variables_.of(id);
  const model::Order& order = *model_.variables[variable].order;
  if (!order.is_finite() || order.size() > kMostTried)
    return id == model_.variables[variable].term ? "" : " (a function of it)";
  model::Evaluator evaluator(pool_, {&id, 1}, {&variable, 1});
  std::vector<double> levels;
  std::vector<std::string> listed;
  bool is_plain = true;
  for (model::StatePosition state = 0; state < order.size(); ++state) {
    evaluator.run(std::span(&state, 1));
    const double level = levels.emplace_back(evaluator[0]);
    listed.push_back(fmt::format("{}: {}", order.state_name(state), format_number(level)));
    is_plain &= order.height(state) > 0 || level == 0;
    for (model::StatePosition other = 0; other < state; ++other)
      is_plain &= !(level < levels[other] ? order.below(other, state)
                                          : level > levels[other] && order.below(state, other));
  }
  if (is_plain) return "";
  return order.size() > kMostListed ? " (a function of it)" : " (" + join(listed, ", ") + ")";
}

Sketch* Sketcher::of_truth(TermId id, Threshold reach) {
  const model::Term& term = pool_[id];
  const std::vector<TermId>& operands = term.operands;
  if (term.op == Op::And) return gate_of(operands, operands.size(), reach);
  if (term.op == Op::Or) return gate_of(operands, 1, reach);
  if (term.op == Op::Not) return of(operands[0], truth_is(reach.is_negated));
  if (const auto side = as_threshold(pool_, term, reach.is_negated))
    return of(side->first, side->second);
  if (term.op != Op::Equal || !pool_[operands[0]].range.is_truth() ||
      !pool_[operands[1]].range.is_truth())
    return nullptr;
  const auto with_first = [&](bool holds) {
    return gate(2, {of(operands[0], truth_is(holds)),
                    of(operands[1], truth_is(holds != reach.is_negated))});
  };
  return gate(1, {with_first(true), with_first(false)});
}

Sketch* Sketcher::of_level(TermId id, Reach reach) {
  const model::Term& term = pool_[id];
  std::vector<TermId> varying = term.operands;
  std::erase_if(varying, [&](TermId operand) { return pool_.is_constant(operand); });
  const auto is_truth = [&](TermId operand) { return pool_[operand].range.is_truth(); };
  const auto adds = [&](TermId operand) { return pool_[operand].range.low >= 0; };
  const bool has_truths = std::ranges::all_of(term.operands, is_truth);
  const std::size_t count = term.operands.size();
  if (term.op == Op::Min) return gate_of(term.operands, count, reach);
  if (term.op == Op::Max) return gate_of(term.operands, 1, reach);
  if (term.op == Op::KthLargest) return gate_of(term.operands, term.detail, reach);
  if (term.op == Op::Sum && has_truths && reach)
    return gate_of(term.operands, reach->deciding_count(), truth_is(!reach->is_negated));
  // A factor that is 0 or 1 stands in series, and one that is constant only sets the scale.
  const bool ignores_scale =
      (!reach || is_above_zero(*reach)) && std::ranges::all_of(term.operands, adds);
  if (term.op == Op::Product && ignores_scale &&
      std::ranges::count_if(varying, is_truth) + 1 >= std::ssize(varying))
    return gate_of(varying, varying.size(), reach);
  if (term.op == Op::Sum && !reach && ignores_scale && varying.size() == count) {
    return &sketches_.emplace_back(
        Sketch{.kind = "sum", .label = "sum", .inputs = inputs_of(varying, reach)});
  }
  if (term.op == Op::Select && count == 3 && reach && is_truth(term.operands[0])) {
    const auto branch = [&](bool taken) {
      return gate(2,
                  {of(term.operands[0], truth_is(taken)), of(term.operands[taken ? 2 : 1], reach)});
    };
    return gate(1, {branch(true), branch(false)});
  }
  if (term.op == Op::Select && count == 3 && is_truth(term.operands[0]) &&
      term.operands[1] == model::TermPool::kZero)
    return gate_of(varying, varying.size(), reach);
  if (term.op == Op::Connected && !is_fault_tree_ && (!reach || !reach->is_negated)) {
    const model::Network& network = pool_.network(term);
    if (!network.is_directed && network.further_sinks.empty()) {
      auto edges =
          mapped<const Sketch*>(term.operands, [&](TermId edge) { return of(edge, reach); });
      return &sketches_.emplace_back(Sketch{
          .kind = "network", .label = "network", .inputs = std::move(edges), .network = &network});
    }
  }
  return in_words(id, reach);
}

Sketch* Sketcher::in_words(TermId id, Reach reach) {
  const model::Term& term = pool_[id];
  const auto is_plain = [&](TermId operand) {
    return parts_.contains(operand) || pool_[operand].range.is_truth();
  };
  const bool is_weighted = !std::ranges::all_of(term.operands, is_plain);
  std::string label = term.op == Op::Sum         ? (is_weighted ? "weighted sum" : "sum")
                      : term.op == Op::Connected ? "network"
                      : term.range.is_truth()    ? "condition"
                                                 : "function";
  if (!reach && label == "function") label += " of";
  if (const auto own = names_.find(id); own != names_.end()) label = local(own->second.text);
  if (reach && !term.range.is_truth())
    label += " " + relation_text(*reach);
  else if (reach && reach->is_negated)
    label += term.op == Op::Connected ? " fails" : " unmet";
  return event(std::move(label), listed_briefly(parts_read_by(id)));
}

void Sketcher::name(Sketch& sketch, TermId id, Reach reach) const {
  if (sketch.inputs.empty() || !sketch.name.empty()) return;
  const bool is_negated = reach && reach->is_negated;
  const auto of_working = [&](const std::string& path, bool fails) {
    if (reach && !is_above_zero(*reach)) return local(path) + " " + relation_text(*reach);
    return local(path) + (fails ? " fails" : is_fault_tree_ ? " works" : "");
  };
  if (const auto own = names_.find(id); own != names_.end()) {
    const auto& [text, is_truth] = own->second;
    // A sum may count failures, so it cannot be said to work.
    const bool is_sum = reach && pool_[id].op == Op::Sum;
    sketch.name = is_truth ? (is_negated ? "not " : "") + local(text)
                  : is_sum ? local(text) + " " + relation_text(*reach)
                           : of_working(text, is_negated);
  } else if (const auto part = parts_.find(id); part != parts_.end()) {
    sketch.name =
        of_working(model_.units[part->second.unit].name, is_negated != part->second.is_inverted);
  }
}

Sketch* Sketcher::event(std::string label, std::vector<std::string> details) {
  return &sketches_.emplace_back(Sketch{.label = std::move(label), .details = std::move(details)});
}

Sketch* Sketcher::gate(std::size_t needed, std::vector<const Sketch*> inputs) {
  needed -= std::min(needed, std::erase(inputs, constant(true)));
  std::erase(inputs, constant(false));
  if (needed == 0 || needed > inputs.size()) return constant(needed == 0);
  // It is one of this sketcher's own.
  if (inputs.size() == 1) return const_cast<Sketch*>(inputs[0]);
  const char* kind = needed == 1 ? "or" : needed == inputs.size() ? "and" : "vote";
  std::string label = fmt::format("{} of {}", needed, inputs.size());
  return &sketches_.emplace_back(
      Sketch{.kind = kind, .label = std::move(label), .inputs = std::move(inputs)});
}

// Fewer than k of n occur just when n - k + 1 of them do not.
Sketch* Sketcher::gate_of(std::vector<TermId> operands, std::size_t needed, Reach reach) {
  if (operands.size() == 1) return of(operands[0], reach);
  if (reach && reach->is_negated) needed = operands.size() - needed + 1;
  return gate(needed, inputs_of(std::move(operands), reach));
}

std::vector<const Sketch*> Sketcher::inputs_of(std::vector<TermId> operands, Reach reach) {
  std::ranges::stable_sort(operands, {}, [&](TermId operand) { return rank_of(operand); });
  return mapped<const Sketch*>(operands, [&](TermId operand) { return of(operand, reach); });
}

int Sketcher::rank_of(TermId id) {
  if (const auto known = ranks_.find(id); known != ranks_.end()) return known->second;
  const model::Term& term = pool_[id];
  int rank = std::numeric_limits<int>::max();
  if (term.op == Op::Variable && term.detail < std::ssize(wording_.ranks))
    rank = wording_.ranks[term.detail];
  for (const TermId operand : term.operands) rank = std::min(rank, rank_of(operand));
  return ranks_[id] = rank;
}

std::string Sketcher::local(const std::string& path) const {
  const std::string prefix = model_.units[scope_].name + ".";
  return scope_ > 0 && path.starts_with(prefix) ? path.substr(prefix.size()) : path;
}

std::vector<std::string> Sketcher::parts_read_by(TermId id) const {
  return mapped<std::string>(model::variables_of(pool_, {&id, 1}),
                             [&](int variable) { return local(model_.variables[variable].name); });
}

}  // namespace relc::model_views
