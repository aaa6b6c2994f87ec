#include "runtime/output/exports/fault_tree.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <tuple>

#include "runtime/analysis/measures/trend.h"
#include "runtime/model/flat/term_form.h"
#include "runtime/output/exports/cofactor.h"
#include "runtime/support/base/stack.h"

namespace relc::exports {
namespace {

using model::Op;
using model::TermId;
using model::Threshold;
using Kind = FaultTree::Kind;

constexpr std::size_t kNever = 0;
constexpr std::size_t kAlways = 1;
constexpr std::size_t kMostCases = 300'000;
constexpr model::StatePosition kMostStates = 2000;

class TreeBuilder {
 public:
  TreeBuilder(const model::FlatModel& model, const Limits& limits)
      : model_(model), pool_(*model.terms), limits_(limits) {
    for (const model::Unit& unit : model.units) {
      if (unit.level && !unit.name.empty()) unit_names_.emplace(*unit.level, unit.name);
    }
  }

  std::size_t of(TermId term, Threshold test) {
    if (const auto known = known_.find({term, test}); known != known_.end()) return known->second;
    check_stack();
    const std::size_t node = build(term, test);
    const auto unit = unit_names_.find(term);
    if (unit != unit_names_.end() && test.is_negated && nodes_[node].name.empty())
      nodes_[node].name = unit->second;
    return known_[{term, test}] = node;
  }

  // A node is made after its inputs.
  FaultTree tree_under(std::size_t top) const {
    std::map<std::size_t, std::size_t, std::greater<>> places{{top, 0}};
    FaultTree tree;
    for (auto& [node, place] : places) {
      place = tree.nodes.size();
      for (const std::size_t input : tree.nodes.emplace_back(nodes_[node]).inputs)
        places.emplace(input, 0);
    }
    for (FaultTree::Node& node : tree.nodes) {
      for (std::size_t& input : node.inputs) input = places.at(input);
    }
    return tree;
  }

 private:
  std::size_t build(TermId id, Threshold test) {
    const model::Term term = pool_[id];
    if (test.holds(term.range.low) == test.holds(term.range.high) || term.op == Op::Fault)
      return test.holds(term.range.low) ? kAlways : kNever;
    if (sole_variables_.of(id) == model::SoleVariables::kNone) return kNever;  // a fault
    if (sole_variables_.of(id) != model::SoleVariables::kSeveral) return of_one_part(id, test);
    if (const auto inner = checked_value(pool_, term)) return of(*inner, test);
    if (const auto side = as_threshold(pool_, term, test.is_negated))
      return of(side->first, side->second);
    switch (term.op) {
      case Op::RoundLevel:
        return of(term.operands[0], test);
      case Op::Min:
      case Op::And:
        return of_operands(term, term.operands.size(), test);
      case Op::Max:
      case Op::Or:
        return of_operands(term, 1, test);
      case Op::KthLargest:
        return of_operands(term, term.detail, test);
      case Op::Not:
        return of(term.operands[0], {.is_negated = !test.is_negated});
      case Op::Sum:
        return of_sum(id, term, test);
      default:
        return by_cases(id, test);
    }
  }

  std::size_t of_operands(const model::Term& term, std::size_t needed, Threshold test) {
    std::vector<std::size_t> inputs;
    for (const TermId operand : term.operands) inputs.push_back(of(operand, test));
    return vote(test.is_negated ? term.operands.size() - needed + 1 : needed, std::move(inputs));
  }

  // A count of truths is a vote.
  std::size_t of_sum(TermId id, const model::Term& term, Threshold test) {
    if (!std::ranges::all_of(term.operands,
                             [&](TermId one) { return pool_[one].range.is_truth(); }))
      return by_cases(id, test);
    return of_operands(term, test.deciding_count(), {.is_negated = test.is_negated});
  }

  std::size_t of_one_part(TermId term, Threshold test) {
    const int variable = sole_variables_.of(term);
    std::vector<std::size_t> cases;
    for (const double value : measures::values_by_rank(model_, term, variable))
      cases.push_back(test.holds(value) ? kAlways : kNever);
    return joined(variable, cases, std::ranges::is_sorted(cases, std::greater()),
                  std::ranges::is_sorted(cases));
  }

  // Shannon's expansion, on the first part that the term reads.
  std::size_t by_cases(TermId term, Threshold test) {
    const int variable = model::variables_of(pool_, {&term, 1}).front();
    std::vector<std::size_t> cases;
    for (const model::StatePosition position : rising_states(*model_.variables[variable].order)) {
      count_case();
      cases.push_back(of(cofactor(pool_, term, variable, position), test));
    }
    const measures::Trend trend = trend_of_(term);
    const bool never_rises = (trend & measures::kRises) == 0;
    const bool never_falls = (trend & measures::kFalls) == 0;
    return joined(variable, cases, test.is_negated ? never_falls : never_rises,
                  test.is_negated ? never_rises : never_falls);
  }

  // `cases` is by rank. Where each implies those of the worse states, or of the better ones, its
  // condition needs no bound on that side.
  std::size_t joined(int variable, const std::vector<std::size_t>& cases, bool spreads_down,
                     bool spreads_up) {
    std::vector<std::size_t> alternatives;
    for (std::size_t first = 0, last = 0; first < cases.size(); first = ++last) {
      while (last + 1 < cases.size() && cases[last + 1] == cases[first]) ++last;
      std::vector<std::size_t> conditions{cases[first]};
      if (last + 1 < cases.size() && (spreads_down || !spreads_up))
        conditions.push_back(at_most(variable, last));
      if (first > 0 && !spreads_down)
        conditions.push_back(add({Kind::Not, 0, {at_most(variable, first - 1)}}));
      alternatives.push_back(vote(conditions.size(), conditions));
    }
    return vote(1, std::move(alternatives));
  }

  std::size_t at_most(int variable, std::size_t rank) {
    const std::size_t event = add({Kind::Event, 0, {}, variable, rank});
    return rank == 0 ? event : vote(1, {at_most(variable, rank - 1), event});
  }

  std::size_t vote(std::size_t needed, std::vector<std::size_t> inputs) {
    const std::size_t certain = std::erase(inputs, kAlways);
    std::erase(inputs, kNever);
    if (certain >= needed) return kAlways;
    needed -= certain;
    if (needed > inputs.size()) return kNever;
    std::ranges::sort(inputs);
    if (needed == 1 || needed == inputs.size()) {
      inputs.erase(std::unique(inputs.begin(), inputs.end()), inputs.end());
      needed = std::min(needed, inputs.size());
    }
    if (std::ranges::adjacent_find(inputs) != inputs.end()) return weighted_vote(needed, inputs);
    return inputs.size() == 1 ? inputs[0] : add({Kind::Vote, needed, std::move(inputs)});
  }

  // Readers disagree on a vote that has an input twice, even behind a gate of its own. So it is
  // split by whether that input occurs. `inputs` is sorted.
  std::size_t weighted_vote(std::size_t needed, const std::vector<std::size_t>& inputs) {
    if (const auto known = weighted_votes_.find({needed, inputs}); known != weighted_votes_.end())
      return known->second;
    count_case();
    const std::size_t repeated = *std::ranges::adjacent_find(inputs);
    std::vector<std::size_t> others = inputs;
    const std::size_t weight = std::min(needed, std::erase(others, repeated));
    const std::size_t with_it = vote(2, {repeated, vote(needed - weight, others)});
    return weighted_votes_[{needed, inputs}] = vote(1, {with_it, vote(needed, others)});
  }

  void count_case() {
    if (++case_count_ > kMostCases) {
      throw LimitError(
          "this structure needs too many gates",
          "`series`, `parallel`, `k_of_n`, `and`, `or` and `not` become one gate each");
    }
    limits_.check_time();
  }

  std::size_t add(FaultTree::Node node) {
    const auto [place, is_new] = places_.emplace(
        std::tuple(node.kind, node.needed, node.inputs, node.variable, node.rank), nodes_.size());
    if (is_new) nodes_.push_back(std::move(node));
    return place->second;
  }

  const model::FlatModel& model_;
  model::TermPool& pool_;
  const Limits& limits_;
  model::SoleVariables sole_variables_{pool_};
  std::function<measures::Trend(TermId)> trend_of_ = measures::trends_by_rank(model_);
  std::vector<FaultTree::Node> nodes_{{Kind::Never}, {Kind::Always}};
  std::map<std::tuple<Kind, std::size_t, std::vector<std::size_t>, int, std::size_t>, std::size_t>
      places_;
  std::map<std::pair<TermId, Threshold>, std::size_t> known_;
  std::unordered_map<TermId, std::string> unit_names_;  // by level
  std::map<std::pair<std::size_t, std::vector<std::size_t>>, std::size_t> weighted_votes_;
  std::size_t case_count_ = 0;
};

}  // namespace

std::string event_label(const model::FlatModel& model, const FaultTree::Node& event) {
  const model::Variable& variable = model.variables[event.variable];
  return fmt::format("{} is {}{}", variable.name,
                     variable.order->state_name(rising_states(*variable.order)[event.rank]),
                     event.rank == 0 ? "" : ", if no worse");
}

FaultTree fault_tree_of(const model::FlatModel& model, std::optional<double> level,
                        const Limits& limits) {
  const TermId term = model.required_level();
  for (const int index : model::variables_of(*model.terms, {&term, 1})) {
    const model::Variable& variable = model.variables[index];
    const bool is_continuous = variable.order->kind() == model::Order::Kind::Continuous;
    if (!is_continuous && variable.order->size() <= kMostStates) continue;
    throw Error(
        variable.span,
        fmt::format("`{}` has too many states to be a few events of a fault tree", variable.name),
        is_continuous ? fmt::format("export `discretize({}, n)`", model.name) : "");
  }
  TreeBuilder builder(model, limits);
  return builder.tree_under(builder.of(term, {level.value_or(0), !level, true}));
}

}  // namespace relc::exports
