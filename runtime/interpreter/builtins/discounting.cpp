#include "runtime/interpreter/builtins/discounting.h"

#include <fmt/core.h>

#include <set>

#include "runtime/analysis/measures/expectation.h"
#include "runtime/analysis/measures/state_projection.h"
#include "runtime/analysis/measures/thresholds.h"
#include "runtime/interpreter/builtins/imported_tree.h"
#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::builtins {
namespace {

class Killing {
 public:
  Killing(const NativeCall& call, const measures::Analysis& analysis)
      : model_(analysis.written_model()), groups_(model_), pool_(analysis.terms()) {
    const auto term_of = [&](const Number& number) {
      return eval::to_term(call.interpreter(), pool_, number);
    };
    const bool is_discrete = call.has("discount");
    model_.time = is_discrete ? model::Time::Discrete : model::Time::Continuous;
    timing_.intensity =
        term_of(is_discrete ? Number{1} - call.number("discount") : call.number("discount_rate"));
    if (!is_discrete) return;
    timing_.kind = model::Timing::Kind::Prob;
    timing_.miss = term_of(call.number("discount"));
  }

  // A mean is linear, so each group's lumps have a clock of their own, and the groups stay apart.
  model::FlatModel model_for(bool is_cost) && {
    for (const int group : is_cost ? groups_.all() : std::vector<int>()) {
      for (const int event : groups_[group].events) {
        const model::TermId lump = until_killed(group, model_.events[event].cost);
        model_.events[event].cost = lump;
      }
    }
    model::TermId& reward =
        is_cost
            ? model_.cost
            : model_.utility.emplace(model_.utility ? *model_.utility : model_.required_level());
    reward = by_summand(reward);
    stop_large_chains();
    return std::move(model_);
  }

 private:
  static constexpr int kNoGroup = -1;

  // The truth that it is still running. In a period it has the last turn.
  model::TermId add_clock() {
    const auto index = static_cast<int>(model_.variables.size());
    const model::TermId has_ended = pool_.variable(index, {0, 1});
    model_.variables.push_back({"discounted",
                                model::Variable::Role::Hidden,
                                model::Order::integers(0, 1, true),
                                has_ended,
                                {{0, 1.0}},
                                nullptr,
                                model_.span});
    const model::TermId runs = pool_.make(model::Op::Not, {has_ended});
    model_.events.push_back({.span = model_.span,
                             .guard = runs,
                             .timing = timing_,
                             .assignments = {{index, {{model::TermPool::kOne}}}}});
    return runs;
  }

  model::TermId until_killed(int group, model::TermId amount) {
    if (amount == model::TermPool::kZero) return amount;
    if (!clocks_.contains(group)) clocks_[group] = add_clock();
    return pool_.if_else(clocks_[group], amount, model::TermPool::kZero);
  }

  bool is_large_chain(int group) const {
    return group != kNoGroup &&
           2 * measures::potential_size(model_, groups_[group]) >
               static_cast<double>(measures::kThresholds.joint_states_for_total);
  }

  // A large chain is solved sooner if its clock ends it, than beside the clock by quadrature.
  void stop_large_chains() {
    for (const auto& [group, clock] : clocks_) {
      if (!is_large_chain(group) || shared_.contains(group)) continue;
      for (const int event : groups_[group].events) {
        model::TermId& guard = model_.events[event].guard;
        guard = pool_.make(model::Op::And, {guard, clock});
      }
    }
  }

  // A sum over several groups stays a sum, which the planner can take apart.
  model::TermId by_summand(model::TermId amount) {
    const std::vector<int> groups = groups_.holding(model::variables_of(pool_, {&amount, 1}));
    if (groups.size() == 1)
      return until_killed(is_large_chain(groups[0]) ? groups[0] : kNoGroup, amount);
    using model::Op;
    model::Term term = pool_[amount];
    const auto is_constant = [&](std::size_t i) { return pool_.is_constant(term.operands[i]); };
    const bool is_scaled = term.operands.size() == 2 &&
                           ((term.op == Op::Product && (is_constant(0) || is_constant(1))) ||
                            (term.op == Op::Divide && is_constant(1)));
    if (!is_scaled && term.op != Op::Sum && term.op != Op::RoundLevel) {
      shared_.insert(groups.begin(), groups.end());
      return until_killed(kNoGroup, amount);
    }
    for (model::TermId& operand : term.operands) {
      if (!is_scaled || !pool_.is_constant(operand)) operand = by_summand(operand);
    }
    return pool_.remake(amount, std::move(term.operands));
  }

  model::FlatModel model_;
  statespace::Groups groups_;
  std::map<int, model::TermId> clocks_;  // by group
  std::set<int> shared_;                 // the groups that a summand reads together with others
  model::TermPool& pool_;
  model::Timing timing_;
};

}  // namespace

void refuse_other_discount(const NativeCall& call, const std::string& name, bool is_continuous) {
  if (!is_continuous && call.has("discount_rate")) {
    call.fail("discount_rate", fmt::format("`{}` moves in periods, so it takes a `discount`", name),
              "a rate r per period is `discount = exp(-r)`");
  }
  if (is_continuous && call.has("discount")) {
    call.fail("discount",
              fmt::format("`{}` moves in continuous time, so it takes a `discount_rate`", name),
              "a discount d per unit of time is `discount_rate = -log(d)`");
  }
}

double discount_rate_in(const NativeCall& call) {
  if (call.has("discount")) {
    const Number factor = call.number("discount");
    if (factor.value <= 0 || factor.value > 1) {
      call.fail("discount",
                fmt::format("a discount is above 0 and at most 1, but this is {}",
                            format_number(factor.value)),
                "it is what a cost counts for one period later, such as 0.95");
    }
    return factor.value < 0.5 ? -std::log(factor.value) : -std::log1p((factor - Number{1}).value);
  }
  const double rate = call.has("discount_rate") ? call.rate("discount_rate") : 0;
  if (rate < 0 || std::isinf(rate)) {
    call.fail("discount_rate",
              fmt::format("a discount rate is finite and not negative, but this is {}",
                          format_number(rate)));
  }
  return rate;
}

SubjectPtr with_discounting(const NativeCall& call, SubjectPtr subject) {
  if (!is_one_of(call.name(), {"total_cost", "total_utility"})) return subject;
  const model::FlatModel& model = subject->analysis.model();
  refuse_other_discount(call, model.name,
                        model.time == model::Time::Static ? call.has("discount_rate")
                                                          : model.time == model::Time::Continuous);
  if (discount_rate_in(call) == 0) return subject;
  return std::make_shared<eval::Subject>(
      Killing(call, subject->analysis).model_for(call.name() == "total_cost"),
      call.interpreter().limits(), subject->root, subject);
}

List discounted_means(const SimulatedCall& measure, const measures::Plan& plan) {
  const NativeCall& call = measure.call();
  const double rate = discount_rate_in(call);
  if (rate == 0) return measure.means(plan);
  const auto simulated = [&] {
    const SubjectPtr plain =
        subject_in_time(call, call["S"], subject_of(call.interpreter(), call["S"]));
    const model::FlatModel& model = plain->analysis.model();
    // Only the clock that was added says in which kind of time a static model is.
    if (model.time == model::Time::Static) return measure.means(plan);
    simulation::Quantity quantity{.rate = model.utility.value_or(0), .discount_rate = rate};
    if (call.name() == "total_cost") {
      quantity.rate = model.cost;
      quantity.amounts = model.event_costs();
    }
    const simulation::Query query = measures::query_for(
        plain->analysis, quantity, {measure.question().from, measure.tolerance()},
        call.interpreter().options().seed);
    return measure.numbers_in(measures::simulate(query, plan.goal.horizon));
  };
  return solve_or_simulate(
      plan, [&] { return measure.results(measures::means(plan)); }, simulated);
}

}  // namespace relc::builtins
