#include "runtime/interpreter/explain/chain_working.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/solvers/markov/graph.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"

namespace relc::explain {
namespace {

using eval::List;
using eval::Value;
using markov::Vector;

class ChainWriter {
 public:
  ChainWriter(measures::Analysis& analysis, const ChainQuestion& question,
              const statespace::StateSpace& space)
      : model_(analysis.model()),
        question_(question),
        space_(space),
        chain_(space.chain()),
        classes_(markov::find_classes(chain_, space.initial())),
        request_{analysis.limits(), kDefaultTolerance, {}} {
    if (!model_.terms->keeps_exact) return;
    unless_inexact(request_.limits, [&] {
      exact_.emplace(model_, request_.limits, space.exploration().group, question.start,
                     space.exploration().stop);
      return Value();
    });
  }

  std::vector<Step> steps() const {
    if (chain_.target.empty()) return {states()};
    return {states(), generator(), equations(), solution()};
  }

 private:
  std::size_t size() const { return space_.size(); }
  bool is_long_run() const { return !question_.t || std::isinf(*question_.t); }

  bool is_total() const { return question_.question == Question::TimeSpent; }
  char letter() const { return is_total() ? 's' : 'p'; }

  static Value rounded(double value, double error = 1e-15) {
    return eval::Number{value, 0, is_whole(value) ? 0 : error * std::abs(value)};
  }

  double weight(std::size_t from, std::size_t to) const {
    double leaving = 0;
    for (std::size_t move = chain_.row_start[from]; move < chain_.row_start[from + 1]; ++move) {
      if (chain_.target[move] == to) return chain_.weight[move];
      leaving += chain_.weight[move];
    }
    return from != to ? 0 : chain_.discrete ? chain_.stay[from] : -leaving;
  }

  Rational exact_weight(const exact::RationalChain& chain, std::size_t from, std::size_t to) const {
    Rational diagonal = chain_.discrete ? 1 : 0;
    for (std::size_t move = chain_.row_start[from]; move < chain_.row_start[from + 1]; ++move) {
      if (chain_.target[move] == to) return chain.weight[move];
      diagonal -= chain.weight[move];
    }
    return from == to ? diagonal : 0;
  }

  // "0.02 p1", without a sign.
  std::string product(std::size_t from, std::size_t to, const std::string& unknown) const {
    const std::string factor =
        exact_ ? Fraction(abs(exact_weight(*exact_, from, to).fraction())).get_str()
               : format_number(std::abs(weight(from, to)));
    return factor == "1" ? unknown : factor + " " + unknown;
  }

  Step states() const {
    Step step{"states", {"no.", "state", "at the start"}, {}};
    const Vector levels = question_.works ? space_.values_of(model_.required_level()) : Vector();
    const Vector working = question_.works ? space_.values_of(*question_.works) : Vector();
    if (question_.works) step.columns.insert(step.columns.end(), {"level", "works"});
    if (chain_.target.empty()) step.columns[2] = "p";
    for (std::size_t state = 0; state < size(); ++state) {
      const model::State positions = space_.positions(state);
      std::vector<std::string> entries;
      for (std::size_t i = 0; i < positions.size(); ++i) {
        const model::Variable& variable = model_.variables[space_.variables()[i]];
        entries.push_back((positions.size() > 1 ? variable.name + " = " : "") +
                          variable.order->state_name(positions[i]));
      }
      List row{Value::exact(state), words(join(entries, ", ")),
               exact_ ? fraction_value(exact_->initial[state]) : rounded(space_.initial()[state])};
      if (question_.works) {
        row.insert(row.end(), {eval::level_value(model_.level_names, levels[state]),
                               Value::truth(working[state] != 0)});
      }
      step.rows.emplace_back(std::move(row));
    }
    return step;
  }

  Step generator() const {
    Step step{chain_.discrete ? "transition matrix" : "generator", {"from"}, {}};
    if (question_.stops_at_failure()) step.title += ", with no way out of a failed state";
    for (std::size_t from = 0; from < size(); ++from) {
      step.columns.push_back(fmt::format("to {}", from));
      List row{Value::exact(from)};
      for (std::size_t to = 0; to < size(); ++to) {
        row.push_back(exact_ ? fraction_value(exact_weight(*exact_, from, to))
                             : rounded(weight(from, to)));
      }
      step.rows.emplace_back(std::move(row));
    }
    return step;
  }

  std::string mean_time_equation(std::size_t state) const {
    if (space_.is_stopped(state)) return fmt::format("m{} = 0", state);
    std::vector<std::string> terms{"1"};
    for (std::size_t to = 0; to < size(); ++to) {
      if (weight(state, to) > 0 && !space_.is_stopped(to))
        terms.push_back(product(state, to, fmt::format("m{}", to)));
    }
    const std::string own = fmt::format("m{}", state);
    return fmt::format("{} = {}", chain_.discrete ? own : product(state, state, own),
                       join(terms, " + "));
  }

  std::string chance_equation(std::size_t state) const {
    const auto unknown = [&](std::size_t of) {
      return fmt::format("{}{}{}", letter(), of, is_long_run() ? "" : "(t)");
    };
    std::vector<std::string> terms;
    if (is_total() && classes_.is_recurrent(state))
      return unknown(state) + " = inf, as it recurs for ever";
    if (is_total() && space_.initial()[state] > 0)
      terms.push_back(exact_ ? exact_->initial[state].fraction().get_str()
                             : format_number(space_.initial()[state]));
    for (std::size_t from = 0; from < size(); ++from) {
      if (weight(from, state) > 0) terms.push_back(product(from, state, unknown(from)));
    }
    const std::string inflow = terms.empty() ? "0" : join(terms, " + ");
    if (chain_.discrete)
      return fmt::format("{}{}{} = {}", letter(), state, is_long_run() ? "" : "(t + 1)", inflow);
    const std::string outflow =
        weight(state, state) == 0 ? "0" : product(state, state, unknown(state));
    if (is_long_run()) return fmt::format("{} = {}", outflow, inflow);
    return fmt::format("p{}'(t) = {}{}", state, terms.empty() && outflow != "0" ? "" : inflow,
                       outflow == "0" ? "" : (terms.empty() ? "-" : " - ") + outflow);
  }

  // With several closed classes, the balance leaves open how they share the whole.
  void add_sums(std::vector<std::string>& lines) const {
    if (std::ranges::count(classes_.closed, true) < 2) {
      lines.emplace_back("the p add up to 1");
      return;
    }
    const Vector shares = markov::long_run(chain_, space_.initial(), request_).value;
    for (std::size_t one = 0; one < classes_.count(); ++one) {
      if (!classes_.closed[one]) continue;
      std::vector<std::string> names;
      double share = 0;
      for (const markov::StateIndex state : classes_.members(one)) {
        names.push_back(fmt::format("p{}", state));
        share += shares[state];
      }
      lines.push_back(
          fmt::format("{} = {:.6g}, the chance of ending up there", join(names, " + "), share));
    }
  }

  Step equations() const {
    const bool for_times = question_.question == Question::MeanTime;
    std::vector<std::string> lines;
    for (std::size_t state = 0; state < size(); ++state) {
      lines.push_back(for_times ? mean_time_equation(state) : chance_equation(state));
    }
    if (!for_times && !is_total() && is_long_run()) add_sums(lines);
    return lines_step("equations",
                      for_times       ? "m is the mean time to failure from a state"
                      : is_total()    ? "s is the mean time spent in a state, over all time"
                      : is_long_run() ? "p is the long-run share of time in a state"
                                      : "p(t) is the chance of a state at time t",
                      lines);
  }

  Value mean_time_from(std::size_t state) const {
    Vector start(size());
    start[state] = 1;
    const auto times = markov::total_sojourn(chain_, start, request_);
    double total = 0;
    for (std::size_t other = 0; other < size(); ++other)
      total += space_.is_stopped(other) ? 0 : times.value[other];
    return eval::measured(total, times.method);
  }

  // Empty where there is none.
  exact::Rationals exact_solution(double t) const {
    using Kind = measures::Horizon::Kind;
    const Kind kind = is_total() ? Kind::UpTo : is_long_run() ? Kind::LongRun : Kind::At;
    exact::Rationals found;
    unless_inexact(request_.limits, [&] {
      if (exact_) {
        found = question_.question == Question::MeanTime ? exact_->passage_moments(1)
                                                         : exact_->weights_at({kind, {t}});
      }
      return Value();
    });
    return found;
  }

  Step solution() const {
    Step step{"solution", {"no.", "m"}, {}};
    const double t = question_.t.value_or(kInfinity);
    const exact::Rationals fractions = exact_solution(t);
    if (question_.question == Question::MeanTime) {
      for (std::size_t state = 0; state < size(); ++state)
        step.rows.emplace_back(List{Value::exact(state), fractions.empty()
                                                             ? mean_time_from(state)
                                                             : fraction_value(fractions[state])});
      return step;
    }
    step.columns[1] =
        is_long_run() ? std::string{letter()} : fmt::format("p({})", format_number(t));
    const auto solved = is_total()      ? markov::total_sojourn(chain_, space_.initial(), request_)
                        : is_long_run() ? markov::long_run(chain_, space_.initial(), request_)
                                        : at_time(t);
    for (std::size_t state = 0; state < size(); ++state) {
      step.rows.emplace_back(
          List{Value::exact(state), fractions.empty() || std::isinf(solved.value[state])
                                        ? eval::measured(solved.value[state], solved.method)
                                        : fraction_value(fractions[state])});
    }
    return step;
  }

  Solved<Vector> at_time(double t) const {
    auto solved = markov::transient(chain_, space_.initial(), {&t, 1}, request_);
    return {std::move(solved.value.front()), std::move(solved.method)};
  }

  const model::FlatModel& model_;
  const ChainQuestion& question_;
  const statespace::StateSpace& space_;
  const markov::Chain& chain_;
  markov::Classes classes_;
  markov::Request request_;
  std::optional<exact::RationalChain> exact_;  // its states are numbered as those of `space_`
};

}  // namespace

std::vector<Step> chain_working(measures::Analysis& analysis, const ChainQuestion& question) {
  constexpr std::size_t kMostVariablesWritten = 12;
  statespace::Exploration exploration = question.exploration;
  if (exploration.group.variables.empty() ||
      exploration.group.variables.size() > kMostVariablesWritten)
    return {};
  if (question.works && question.stops_at_failure())
    exploration.stop = analysis.terms().make(model::Op::Not, {*question.works});
  Limits small = analysis.limits();
  small.max_states = kMostStatesWritten;
  const auto write = [&] {
    const statespace::StateSpace space(analysis.model(), exploration, small);
    return ChainWriter(analysis, question, space).steps();
  };
  return attempt<Error>(small, write).value_or(std::vector<Step>());
}

}  // namespace relc::explain
