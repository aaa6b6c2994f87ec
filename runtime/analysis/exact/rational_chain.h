#pragma once

// A chain of statespace/ with fractions for weights. The ordinary search finds its structure, and
// the ordinary stepper, run on Rational, reads the weights from the terms.

#include <map>

#include "runtime/analysis/measures/horizon.h"
#include "runtime/model/flat/exact_evaluator.h"
#include "runtime/solvers/markov/direct_solver.h"
#include "runtime/solvers/statespace/state_space.h"
#include "runtime/solvers/statespace/stepper.h"

namespace relc::exact {

inline constexpr std::size_t kMostStates = 20'000;

using Rationals = std::vector<Rational>;
using Spread = std::map<model::State, Rational>;

Rational dot(const Rationals& a, const Rationals& b);

struct Moment {
  measures::Horizon::Kind kind = measures::Horizon::Kind::LongRun;
  model::ExactNumber t;

  measures::Horizon horizon() const {
    return {kind, kind == measures::Horizon::Kind::LongRun ? std::vector<double>()
                                                           : std::vector{t.nearest}};
  }
};

struct Start {
  statespace::Start states;
  std::vector<model::ExactPtr> inputs;  // the numbers that their chances were made of

  model::ExactPtr chance(std::size_t i) const;
};

// The stepper, on unpacked states. What the events bring is added to `amount`.
class RationalSteps {
 public:
  RationalSteps(const model::FlatModel& model, statespace::Group group, const Limits& limits,
                std::span<const model::TermId> amounts = {},
                model::TermId stop = model::TermPool::kZero);
  RationalSteps(const RationalSteps&) = delete;
  RationalSteps& operator=(const RationalSteps&) = delete;

  Spread step(const model::State& state, Rational& amount);
  Spread settle(const model::State& state, Rational& amount);

 private:
  Spread unpacked() const;

  statespace::Group group_;
  statespace::Layout layout_;
  statespace::BasicStepper<Rational> stepper_;
  statespace::BasicWeightedStates<Rational> reached_;
};

class RationalChain {
 public:
  // `amounts` is empty, or has a term for each event of the model.
  RationalChain(const model::FlatModel& model, const Limits& limits, const statespace::Group& group,
                const Start& start, model::TermId stop = model::TermPool::kZero,
                std::span<const model::TermId> amounts = {});

  markov::DirectSolver<Rational> solver() const { return {space.chain(), weight, limits_}; }
  Rationals values_of(model::TermId term) const;
  // The chance of each state then, or the time spent in it until then. The time in a closed class
  // is endless, and comes as -1.
  Rationals weights_at(const Moment& moment) const;
  // Those, times a value for each state.
  Rational mean_at(const Moment& moment, const Rationals& values) const;
  // E[exp(-s T)] for the time T until a stopped state, where `killing` is s or, by periods, e^s
  // - 1.
  Rational passage_transform(const Rational& killing) const;
  // By state, E[T^k] for the time T until a stopped state.
  Rationals passage_moments(int k) const;

  template <class Visit>
  void for_each_move(const Visit& visit) const {
    const markov::Chain& graph = space.chain();
    for (std::size_t from = 0; from < graph.size(); ++from) {
      for (std::size_t move = graph.row_start[from]; move < graph.row_start[from + 1]; ++move)
        visit(from, graph.target[move], weight[move]);
    }
  }

  statespace::StateSpace space;
  Rationals weight;  // stands for space.chain().weight
  Rationals initial;
  Rationals amount_per_time;
  Rational amount_at_start;

 private:
  void read_start(const Start& start, RationalSteps& steps);
  Rationals after_periods(double periods, bool total) const;

  const model::FlatModel& model_;
  const Limits& limits_;
};

}  // namespace relc::exact
