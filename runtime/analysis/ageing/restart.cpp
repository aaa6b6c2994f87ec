#include "runtime/analysis/ageing/restart.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/analysis/measures/expectation.h"
#include "runtime/analysis/measures/first_failure.h"
#include "runtime/analysis/measures/state_list.h"
#include "runtime/model/flat/evaluator.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::ageing {
namespace {

using first_passage::Finding;
using model::State;

stochastic_order::ProductOrder order_of_parts(const model::FlatModel& model) {
  std::vector<model::OrderPtr> orders;
  for (std::size_t part = 0; part < model.visible_count(); ++part)
    orders.push_back(model.variables[part].order);
  return stochastic_order::ProductOrder(std::move(orders));
}

statespace::Exploration whole_model_until_failure(Analysis& analysis, TermId works,
                                                  measures::Start start) {
  return {analysis.groups().joined(analysis.groups().all()), std::move(start),
          analysis.terms().make(model::Op::Not, {works}), false};
}

// Row i has the rates from the i-th state of a list to each one, and last that of failure.
using Rates = std::vector<std::map<std::size_t, double>>;

struct Misfit {
  enum class Kind { Improves, Stays, Outruns } kind;
  std::size_t from = 0;
  std::size_t to = 0;
  double rate = 0;
  double rate_of_next = 0;
};

Rates rates_among(const FirstLife& life, const std::vector<StateIndex>& best_first) {
  std::vector<std::size_t> number(life.size(), best_first.size());
  for (std::size_t i = 0; i < best_first.size(); ++i) number[best_first[i]] = i;
  Rates rates(best_first.size());
  for (std::size_t i = 0; i < best_first.size(); ++i) {
    for (const FirstLife::Move& move : life.moves(best_first[i]))
      rates[i][number[move.to]] += move.rate;
  }
  return rates;
}

std::optional<Misfit> find_misfit(const Rates& rates, bool may_step_back, double tie) {
  for (std::size_t i = 0; i < rates.size(); ++i) {
    if (rates[i].empty()) return Misfit{Misfit::Kind::Stays, i, i};
    for (const auto& [j, rate] : rates[i]) {
      if (j + (may_step_back ? 1 : 0) < i) return Misfit{Misfit::Kind::Improves, i, j, rate};
      if (j < i + 2) continue;
      const auto next = rates[i + 1].find(j);
      const double rate_of_next = next == rates[i + 1].end() ? 0 : next->second;
      if (rate > rate_of_next * (1 + tie))
        return Misfit{Misfit::Kind::Outruns, i, j, rate, rate_of_next};
    }
  }
  return std::nullopt;
}

// The mean time from a failed state until the model works again.
Solved<double> mean_repair(Analysis& analysis, TermId works, State failed, double tolerance) {
  failed.resize(analysis.model().visible_count());
  const auto time = measures::first_failure(
      analysis, analysis.terms().make(model::Op::Not, {works}), measures::Side::Survival,
      {measures::Horizon::Kind::UpTo, {kInfinity}}, {{{failed, 1.0}}, tolerance});
  if (std::isinf(time.value[0].gains)) {
    throw Error(
        fmt::format("this needs every failure to be repaired, but `{}` may stay in {} for ever",
                    analysis.model().name,
                    first_passage::spell_state(order_of_parts(analysis.model()), failed)));
  }
  return {time.value[0].gains, time.method};
}

class WorkingChain {
 public:
  WorkingChain(Analysis& analysis, TermId works)
      : order_(order_of_parts(analysis.model())),
        states_(working_states(analysis, works)),
        life_(analysis, whole_model_until_failure(analysis, works, every_start())),
        tie_(stochastic_order::kTie + 2 * analysis.model().input_error) {
    const std::string& name = analysis.model().name;
    std::map<State, StateIndex> found;
    bool is_markov = life_.is_markov();
    for (StateIndex state = 0; state < life_.size(); ++state) {
      if (!life_.jumps().is_stopped(state))
        is_markov &= found.emplace(visible(state), state).second;
    }
    if (!is_markov || found.size() != states_.size()) {
      throw Error(fmt::format("this needs a model that is a Markov chain in continuous time while "
                              "it works, but `{}` is none",
                              name),
                  "only its repairs may have laws other than the exponential");
    }
    for (std::size_t i = 0; i < states_.size(); ++i) {
      best_first_.push_back(found.at(states_[i]));
      if (i == 0 || order_.at_most(states_[i], states_[i - 1])) continue;
      throw Error(fmt::format(
          "this needs the working states of `{}` in one chain from best to worst, but neither "
          "of {} and {} is the better",
          name, spell(i - 1), spell(i)));
    }
  }

  Finding check_monotone() const {
    const auto misfit = find_misfit(rates_among(life_, best_first_), false, tie_);
    if (!misfit) {
      return {.reason =
                  "it only gets worse, and each state jumps to any state beyond the next no faster "
                  "than the next does (Bloch-Mercier, Proposition 2.1)"};
    }
    Finding finding = first_passage::failure_on(order_, {});
    finding.fields = {{"from", states_[misfit->from]}};
    if (misfit->kind == Misfit::Kind::Stays) {
      finding.reason = fmt::format("it never leaves the working state {}", spell(misfit->from));
      return finding;
    }
    const bool fails = misfit->to == states_.size();
    finding.fields.emplace_back(
        "to", fails ? Finding::Field(std::string("failure")) : states_[misfit->to]);
    if (misfit->kind == Misfit::Kind::Improves) {
      finding.reason = fmt::format("it improves from {} to {} while it works", spell(misfit->from),
                                   spell(misfit->to));
      return finding;
    }
    finding.fields.emplace_back("worse", states_[misfit->from + 1]);
    finding.fields.emplace_back("rates", std::vector{misfit->rate, misfit->rate_of_next});
    finding.reason = fmt::format(
        "the rate to {} is {} from {}, but only {} from the worse state {}",
        fails ? "failure" : spell(misfit->to), format_number(misfit->rate), spell(misfit->from),
        format_number(misfit->rate_of_next), spell(misfit->from + 1));
    return finding;
  }

  std::optional<Finding> find_costlier_better_state(Analysis& analysis, TermId works,
                                                    double tolerance) const {
    std::map<StateIndex, double> repairs;
    std::vector<double> loads;
    double tie = tie_;
    for (const StateIndex state : best_first_) {
      double& load = loads.emplace_back();
      for (const FirstLife::Move& move : life_.moves(state)) {
        if (!life_.jumps().is_stopped(move.to)) continue;
        if (!repairs.contains(move.to)) {
          const Solved<double> mean = mean_repair(analysis, works, visible(move.to), tolerance);
          repairs[move.to] = mean.value;
          tie = std::max(tie, tie_ + 2 * mean.method.error);
        }
        load += move.rate * repairs[move.to];
      }
    }
    for (std::size_t i = 1; i < loads.size(); ++i) {
      if (loads[i - 1] <= loads[i] * (1 + tie)) continue;
      Finding finding = first_passage::failure_on(order_, {});
      finding.fields = {{"better", states_[i - 1]},
                        {"worse", states_[i]},
                        {"loads", std::vector{loads[i - 1], loads[i]}}};
      finding.reason = fmt::format(
          "H1 fails: the rates of failure times the mean repairs add up to {} in {}, but "
          "only to {} in the worse state {}",
          format_number(loads[i - 1]), spell(i - 1), format_number(loads[i]), spell(i));
      return finding;
    }
    return std::nullopt;
  }

 private:
  measures::Start every_start() const {
    measures::Start start;
    for (const State& state : states_)
      start.emplace_back(state, 1 / static_cast<double>(states_.size()));
    return start;
  }
  State visible(StateIndex state) const {
    State positions = life_.jumps().positions(state);
    positions.resize(order_.width());
    return positions;
  }
  std::string spell(std::size_t i) const { return first_passage::spell_state(order_, states_[i]); }

  stochastic_order::ProductOrder order_;
  std::vector<State> states_;
  FirstLife life_;
  double tie_;
  std::vector<StateIndex> best_first_;
};

}  // namespace

std::vector<State> working_states(Analysis& analysis, TermId works) {
  const model::FlatModel& model = analysis.model();
  auto variables = first_numbers<int>(model.variables.size());
  model::Evaluator evaluator(analysis.terms(), {&works, 1}, variables);
  std::vector<State> states = measures::state_list(analysis);
  std::erase_if(states, [&](State state) {
    state.resize(variables.size());
    evaluator.run(state);
    return evaluator[0] != 1;
  });
  if (states.empty()) throw Error(fmt::format("`{}` has no working state", model.name));
  std::ranges::stable_sort(states, std::greater(), [&](const State& state) {
    int height = 0;
    for (std::size_t part = 0; part < state.size(); ++part)
      height += model.variables[part].order->height(state[part]);
    return height;
  });
  return states;
}

Finding rh_monotone(Analysis& analysis, TermId works) {
  return WorkingChain(analysis, works).check_monotone();
}

Finding complete_repair_optimal(Analysis& analysis, TermId works, double tolerance) {
  const WorkingChain chain(analysis, works);
  if (Finding monotone = chain.check_monotone(); !monotone.holds) {
    monotone.reason = "H2 fails: " + monotone.reason;
    return monotone;
  }
  return chain.find_costlier_better_state(analysis, works, tolerance)
      .value_or(Finding{.reason = "H1 and H2 hold, so a more complete repair never gives a lower "
                                  "availability (Bloch-Mercier, Proposition 3.2)"});
}

Solved<double> availability_restarting_in(Analysis& analysis, TermId works, const State& state,
                                          double tolerance) {
  const measures::Start start{{state, 1.0}};
  const auto up =
      measures::first_failure(analysis, works, measures::Side::Survival,
                              {measures::Horizon::Kind::UpTo, {kInfinity}}, {start, tolerance / 4});
  const double life = up.value[0].gains;
  if (std::isinf(life)) return {1, up.method};
  const measures::ProcessPtr process =
      analysis.process(whole_model_until_failure(analysis, works, start));
  auto [ends, method] = process->long_run({analysis.limits(), tolerance / 4});
  Method repairs{.kind = ErrorKind::Bound};
  double down = 0;
  for (std::size_t end = 0; end < ends.size(); ++end) {
    if (ends[end] == 0) continue;
    const auto row = process->factor().row(end);
    const Solved<double> mean =
        mean_repair(analysis, works, {row.begin(), row.end()}, tolerance / 4);
    down += ends[end] * mean.value;
    measures::include_alternative(repairs, mean.method);
  }
  method.include(up.method);
  method.include(repairs);
  return {life == 0 ? 0 : life / (life + down), std::move(method)};
}

bool is_ifr_by_monotonicity(const FirstLife& life) {
  const auto start = life.start();
  if (!life.is_markov() || !start || life.jumps().is_stopped(*start)) return false;
  // Any numbering will do. That of the parts' heights is tried, and that of discovery.
  std::vector<StateIndex> states;
  for (StateIndex state = 0; state < life.size(); ++state) {
    if (!life.jumps().is_stopped(state)) states.push_back(state);
  }
  const auto fits = [&] {
    return states[0] == *start &&
           !find_misfit(rates_among(life, states), true, stochastic_order::kTie);
  };
  if (fits()) return true;
  const std::vector<int>& variables = life.jumps().exploration().group.variables;
  std::ranges::stable_sort(states, std::greater(), [&](StateIndex state) {
    const State positions = life.jumps().positions(state);
    std::int64_t height = 0;
    for (std::size_t entry = 0; entry < positions.size(); ++entry)
      height += life.jumps().model().variables[variables[entry]].order->height(positions[entry]);
    return height;
  });
  return fits();
}

}  // namespace relc::ageing
