#include "runtime/analysis/exact/linearised.h"

#include <algorithm>

#include "runtime/analysis/exact/rate_slopes.h"
#include "runtime/solvers/decision_diagrams/sensitivity.h"
#include "runtime/solvers/markov/adjoint.h"
#include "runtime/support/base/numbers.h"

namespace relc::exact {
namespace {

using model::Dual;

// Every state's chance is held to this, which leaves room for the cancellation in a derivative.
constexpr double kEntryTolerance = kDefaultTolerance / 40;

// The mean of a reward in one piece, and what the piece's own constants do to it.
class PieceAdjoint {
 public:
  PieceAdjoint(const Question& question, measures::ProcessPtr process)
      : question_(question),
        model_(question.analysis.model()),
        limits_(question.analysis.limits()),
        process_(std::move(process)),
        space_(process_->chain_space()) {
    if (process_->solution() != nullptr || process_->truncated_space() != nullptr ||
        !params_in(question.start.inputs).empty())
      throw Inexact();
  }

  const measures::Process& process() const { return *process_; }

  void solve(const markov::Reward& reward) {
    const Moment& moment = question_.moment;
    const bool is_total = moment.kind == measures::Horizon::Kind::UpTo;
    const markov::Request request{limits_, kEntryTolerance};
    if (space_ == nullptr) {
      if (is_total) throw Inexact();
      adjoint_.by_reward = process_->long_run(request);
      const markov::Vector& chances = adjoint_.by_reward.value;
      const double base = reward.by_state[std::ranges::max_element(chances) - chances.begin()];
      for (const double own : reward.by_state)
        adjoint_.by_start.push_back(
            Bounded::rounded(own - base, reward.error * std::abs(own - base)));
    } else if (moment.kind == measures::Horizon::Kind::LongRun) {
      adjoint_ = long_run_adjoint(space_->chain(), space_->initial(), process_->long_run(request),
                                  reward, request);
    } else if (std::isinf(moment.t.nearest)) {
      adjoint_ = total_adjoint(space_->chain(), process_->total(request), reward, limits_);
    } else {
      if (space_->chain().discrete && moment.t.has_params) throw Inexact();
      adjoint_ = transient_adjoint(space_->chain(), space_->initial(), moment.t.nearest, is_total,
                                   reward, limits_);
    }
    long double total = 0;
    for (std::size_t state = 0; state < reward.by_state.size(); ++state) {
      const Bounded own = weight_of(state) * Bounded{reward.by_state[state]};
      total += own.value;
      result_.value.error += own.error;
    }
    result_.value.value = static_cast<double>(total);
  }

  // For a reward that is the weight of these moves.
  void count_move(std::size_t from, std::size_t move, Bounded scale) {
    adjoint_.by_weight[move] += scale * weight_of(from);
  }

  // For a reward that is this term.
  void read_reward(model::TermId term) {
    if (inputs_of(*model_.terms, term).empty()) return;
    const decision_diagrams::Factor& factor = process_->factor();
    model::ExactEvaluator<Dual> evaluator(*model_.terms, {&term, 1}, factor.variables);
    for (std::size_t state = 0; state < process_->size(); ++state) {
      evaluator.run(factor.variables.empty() ? std::span<const model::StatePosition>()
                                             : factor.row(state));
      add(evaluator.number(0), weight_of(state));
    }
  }

  // With `amounts`, the reward is what those bring.
  Linearised finish(std::span<const model::TermId> amounts = {}) {
    if (space_ != nullptr) {
      const statespace::Exploration& exploration = space_->exploration();
      statespace::BasicStepper<Dual> stepper(model_, exploration.group, space_->layout(), limits_,
                                             amounts, exploration.stop);
      read_start(stepper);
      if (const auto slopes =
              slopes_of_rates(model_, *space_, amounts, adjoint_.by_weight, limits_)) {
        for (const auto& [constant, slope] : *slopes) {
          sums_[constant].value += slope.value;
          sums_[constant].error += slope.error;
        }
      } else {
        read_moves(stepper);
      }
    } else if (question_.start.states.empty()) {
      const decision_diagrams::Factor& factor = process_->factor();
      for (std::size_t state = 0; state < factor.size(); ++state)
        add(initial_chance(factor.variables[0], factor.row(state)[0]), adjoint_.by_start[state]);
    }
    for (const auto& [constant, sum] : sums_) {
      result_.slopes.emplace_back(model_.terms->exact(constant),
                                  Bounded::rounded(static_cast<double>(sum.value), sum.error));
    }
    if (const model::ExactNumber& t = question_.moment.t; t.has_params)
      result_.slopes.emplace_back(std::make_shared<model::ExactNumber>(t), adjoint_.by_time);
    return std::move(result_);
  }

 private:
  struct LongSum {
    long double value = 0;
    double error = 0;
  };

  Bounded weight_of(std::size_t state) const {
    const double weight = adjoint_.by_reward.value[state];
    return {weight, weight * adjoint_.by_reward.method.error};
  }

  void add(const Dual& weight, Bounded worth) {
    worth.error += 8 * kRoundoff * std::abs(worth.value);
    for (const Dual::Slope& slope : weight.slopes) {
      LongSum& sum = sums_[slope.constant];
      sum.value += slope.value * worth.value;
      sum.error += std::abs(slope.value) * worth.error;
    }
  }

  Dual initial_chance(int variable, model::StatePosition state) const {
    Dual chance = model_.variables[variable].initial_terms.empty() ? 1 : 0;
    for (const auto& [position, term] : model_.variables[variable].initial_terms) {
      if (position != state) continue;
      chance.value += (*model_.terms)[term].value;
      if (model_.terms->exact(term)->has_params) chance.slopes.push_back({term, 1});
    }
    return chance;
  }

  // The stopped states are one, the first.
  markov::StateIndex index_of(const statespace::Word* state) {
    if (const auto known = space_->packed().find(state)) return *known;
    while (sink_ < space_->size() && !space_->is_stopped(sink_)) ++sink_;
    if (sink_ == space_->size()) throw Inexact();
    return sink_;
  }

  void read_start(statespace::BasicStepper<Dual>& stepper) {
    const statespace::Exploration& exploration = space_->exploration();
    const statespace::Layout& layout = space_->layout();
    const auto first =
        starting_states(model_, exploration.group, exploration.start, layout, limits_);
    statespace::BasicWeightedStates<Dual> states(layout.words());
    for (std::size_t i = 0; i < first.size(); ++i) {
      Dual chance = exploration.start.empty() ? 1 : first.weight(i);
      for (std::size_t entry = 0; exploration.start.empty() && entry < layout.entries(); ++entry)
        chance *= initial_chance(space_->variables()[entry], layout.get(first[i], entry));
      states.add(first[i], std::move(chance));
    }
    const Dual brought = stepper.settle(states);
    if (question_.moment.kind == measures::Horizon::Kind::UpTo) {
      result_.value += Bounded::rounded(brought.value);
      add(brought, {1});
    }
    for (std::size_t i = 0; i < states.size(); ++i)
      add(states.weight(i), adjoint_.by_start[index_of(states[i])]);
  }

  void read_moves(statespace::BasicStepper<Dual>& stepper) {
    const markov::Chain& chain = space_->chain();
    statespace::BasicWeightedStates<Dual> next(space_->layout().words());
    for (std::size_t from = 0; from < chain.size(); ++from) {
      if (from % 4096 == 0) limits_.check_time();
      if (space_->is_stopped(from)) continue;
      add(stepper.step(space_->packed()[from], next), weight_of(from));
      for (std::size_t i = 0; i < next.size(); ++i) {
        if (next.weight(i).slopes.empty()) continue;
        const markov::StateIndex to = index_of(next[i]);
        if (to == from) continue;
        std::size_t move = chain.row_start[from];
        while (move < chain.row_start[from + 1] && chain.target[move] != to) ++move;
        if (move == chain.row_start[from + 1]) throw Inexact();
        add(next.weight(i), adjoint_.by_weight[move]);
      }
    }
  }

  const Question& question_;
  const model::FlatModel& model_;
  const Limits& limits_;
  measures::ProcessPtr process_;
  const statespace::StateSpace* space_;  // null for a static part
  markov::Adjoint adjoint_;
  markov::StateIndex sink_ = 0;
  std::map<model::TermId, LongSum> sums_;
  Linearised result_;
};

PieceAdjoint adjoint_of(const Question& question, const measures::Piece& piece) {
  return {question, process_of(question.analysis, piece, question.start.states)};
}

// Each piece's reward is the mean of the term given its state, less that given its likeliest.
Linearised through_diagram(const Question& question, std::span<const measures::Piece> pieces,
                           model::TermId term) {
  measures::Analysis& analysis = question.analysis;
  std::vector<measures::ProcessPtr> processes;
  std::vector<decision_diagrams::Factor> factors;
  std::vector<PieceAdjoint> parts;
  for (const measures::Piece& piece : pieces) {
    processes.push_back(process_of(analysis, piece, question.start.states));
    factors.push_back(parts.emplace_back(question, processes.back()).process().factor());
  }
  const auto whole = analysis.diagram(term, processes);
  if (whole->is_too_large()) throw Inexact();
  const auto solved = marginals(analysis, processes, question.moment.horizon(), kEntryTolerance);
  const std::vector<markov::Vector>& chances = solved.value.front();
  const Solved<markov::Vector> spread = whole->distribution(chances);
  const double error = solved.method.error + spread.method.error;
  Linearised result;
  for (std::size_t i = 0; i < spread.value.size(); ++i)
    result.value += Bounded{spread.value[i], error * spread.value[i]} * Bounded{whole->values()[i]};

  const decision_diagrams::IndexedDiagram diagram(analysis.model(), term, factors,
                                                  analysis.limits());
  decision_diagrams::Sensitivity effects(diagram, chances, analysis.limits());
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const std::size_t likeliest = std::ranges::max_element(chances[k]) - chances[k].begin();
    markov::Reward reward;
    long double largest = 0;
    long double size = 0;
    for (std::size_t state = 0; state < chances[k].size(); ++state) {
      const decision_diagrams::Change change = effects.change(k, likeliest, state);
      reward.by_state.push_back(static_cast<double>(change.value));
      largest = std::max(largest, std::abs(change.value));
      size = std::max(size, change.size);
    }
    if (size == 0) continue;
    if (largest == 0) throw Inexact();
    reward.error = error * static_cast<double>(size / largest);
    parts[k].solve(reward);
    result.add_slopes(parts[k].finish(), {1});
  }
  return result;
}

}  // namespace

void Linearised::add_slopes(const Linearised& other, Bounded scale) {
  for (const auto& [input, slope] : other.slopes) slopes.emplace_back(input, slope * scale);
}

Linearised& Linearised::operator+=(const Linearised& other) {
  add_slopes(other, {1});
  value += other.value;
  return *this;
}

Linearised operator*(const Linearised& a, const Linearised& b) {
  Linearised product;
  product.value = a.value * b.value;
  product.add_slopes(a, b.value);
  product.add_slopes(b, a.value);
  return product;
}

Linearised operator/(const Linearised& a, const Linearised& b) {
  Linearised ratio;
  ratio.value = a.value / b.value;
  ratio.add_slopes(a, Bounded{1} / b.value);
  ratio.add_slopes(b, Bounded{} - ratio.value / b.value);
  return ratio;
}

Linearised Leaves<Linearised>::constant(const model::ExactPtr& number) {
  Linearised own;
  own.value = Bounded::rounded(number->nearest, number->error);
  if (number->has_params) own.slopes.emplace_back(number, Bounded{1});
  return own;
}

Linearised Leaves<Linearised>::mean(const Question& question,
                                    std::span<const measures::Piece> pieces, model::TermId term) {
  if (pieces.size() > 1) return through_diagram(question, pieces, term);
  PieceAdjoint part = adjoint_of(question, pieces[0]);
  part.solve({part.process().values_of(term)});
  part.read_reward(term);
  return part.finish();
}

Linearised Leaves<Linearised>::amounts(const Question& question, const measures::Piece& piece,
                                       std::span<const model::TermId> amounts) {
  PieceAdjoint part = adjoint_of(question, piece);
  part.solve({part.process().tally(amounts, question.analysis.limits()).per_time, 8 * kRoundoff});
  return part.finish(amounts);
}

Linearised Leaves<Linearised>::failures(const Question& question, const measures::Piece& piece,
                                        model::TermId works, std::optional<bool> side) {
  PieceAdjoint part = adjoint_of(question, piece);
  if (part.process().chain_space() == nullptr) return 0;
  const markov::Chain& chain = part.process().chain_space()->chain();
  const markov::Vector working = part.process().values_of(works);
  const auto for_each_failure = [&](const auto& visit) {
    for (std::size_t from = 0; from < chain.size(); ++from) {
      for (std::size_t move = chain.row_start[from]; move < chain.row_start[from + 1]; ++move) {
        if (working[chain.target[move]] < working[from]) visit(from, move);
      }
    }
  };
  markov::Reward reward{markov::Vector(chain.size()), 8 * kRoundoff};
  for_each_failure(
      [&](std::size_t from, std::size_t move) { reward.by_state[from] += chain.weight[move]; });
  // The ratio T / F changes by (dT - ratio dF) / F.
  Bounded time;
  Bounded frequency;
  Bounded scale{1};
  if (side) {
    const auto shares = part.process().long_run({question.analysis.limits(), kEntryTolerance});
    for (std::size_t i = 0; i < working.size(); ++i) {
      const Bounded share{shares.value[i], shares.value[i] * shares.method.error};
      if ((working[i] != 0) == *side) time = {time.value + share.value, time.error + share.error};
      frequency = {frequency.value + share.value * reward.by_state[i],
                   frequency.error + share.error * reward.by_state[i]};
    }
    scale = Bounded{} - time / frequency;
    reward.error += scale.error / std::abs(scale.value) + kRoundoff * std::sqrt(working.size());
    for (std::size_t i = 0; i < working.size(); ++i)
      reward.by_state[i] = scale.value * reward.by_state[i] + ((working[i] != 0) == *side ? 1 : 0);
  }
  part.solve(reward);
  for_each_failure([&](std::size_t from, std::size_t move) { part.count_move(from, move, scale); });
  if (!side) return part.finish();
  Linearised ratio;
  ratio.value = time / frequency;
  ratio.add_slopes(part.finish(), Bounded{1} / frequency);
  return ratio;
}

}  // namespace relc::exact
