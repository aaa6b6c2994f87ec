#include <algorithm>
#include <cmath>

#include "runtime/analysis/measures/process.h"
#include "runtime/support/base/numbers.h"

namespace relc::measures {
namespace {

class MarkovProcess : public Process {
 public:
  MarkovProcess(const model::FlatModel& model, std::shared_ptr<const statespace::StateSpace> space)
      : model_(model), space_(std::move(space)), chain_(space_->chain()) {}

  std::size_t size() const override { return space_->size(); }
  const statespace::StateSpace* chain_space() const override { return space_.get(); }
  Vector values_of(model::TermId term) const override { return space_->values_of(term); }

  const decision_diagrams::Factor& factor() const override {
    if (factor_) return *factor_;
    decision_diagrams::Factor factor{space_->variables(), {}};
    for (std::size_t state = 0; state < size(); ++state) {
      const model::State positions = space_->positions(state);
      factor.states.insert(factor.states.end(), positions.begin(), positions.end());
    }
    return factor_.emplace(std::move(factor));
  }

  statespace::Tally tally(std::span<const model::TermId> amounts,
                          const Limits& limits) const override {
    return space_->tally(amounts, limits);
  }

  Solved<Vector> long_run(const markov::Request& request) const override {
    if (long_run_ && long_run_->method.error <= request.tolerance) return *long_run_;
    auto solved = markov::long_run(chain_, space_->initial(), request);
    if (request.watched.empty()) long_run_ = solved;
    return solved;
  }

  Solved<std::vector<Vector>> at(std::span<const double> times,
                                 const markov::Request& request) const override {
    return markov::transient(chain_, space_->initial(), times, request);
  }

  Solved<std::vector<Vector>> accumulated(std::span<const double> times,
                                          const markov::Request& request) const override {
    return markov::accumulated(chain_, space_->initial(), times, request);
  }

  Solved<Vector> total(const markov::Request& request) const override {
    return markov::total_sojourn(chain_, space_->initial(), request);
  }

  double unsettled_time(double t, const Limits& limits) const override {
    const markov::Request rough{limits, 1e-3, {}};
    const Vector then = at({&t, 1}, rough).value.front();
    const auto remaining = markov::total_sojourn(chain_, then, rough);
    double time = 0;
    for (const double sojourn : remaining.value) time += std::isinf(sojourn) ? 0 : sojourn;
    return time * (1 + 2 * rough.tolerance);
  }

  double fastest_rate() const override {
    double fastest = 0;
    for (std::size_t state = 0; state < size(); ++state)
      fastest = std::max(fastest, chain_.exit_weight(state));
    return fastest;
  }

  double narrowest_peak(double t, const Limits& limits) const override {
    if (chain_.discrete) return 1 / fastest_growth(t, limits);
    // The time through n phases has a standard deviation of at least its mean over sqrt(n) (Aldous
    // and Shepp 1987).
    if (depth_ == 0) depth_ = depth();
    return std::max(t / std::sqrt(depth_), depth_ > 1 ? 0 : kInfinity);
  }

  bool is_periodic() const override { return chain_.discrete && markov::is_periodic(chain_); }

  bool only_wears() const override {
    for (std::size_t state = 0; state < size(); ++state) {
      const model::State before = space_->positions(state);
      for (std::size_t move = chain_.row_start[state]; move < chain_.row_start[state + 1]; ++move) {
        const model::State after = space_->positions(chain_.target[move]);
        for (std::size_t entry = 0; entry < after.size(); ++entry) {
          const model::Order& order = *model_.variables[space_->variables()[entry]].order;
          if (!order.at_most(after[entry], before[entry])) return false;
        }
      }
    }
    return true;
  }

 private:
  // If p P <= (1 + g) p in every entry, then that also holds in every later period.
  double fastest_growth(double t, const Limits& limits) const {
    const auto [now, method] = at({&t, 1}, {limits, 1e-12, {}});
    Vector next(size());
    for (std::size_t state = 0; state < size(); ++state) {
      next[state] += now[0][state] * chain_.stay[state];
      for (std::size_t move = chain_.row_start[state]; move < chain_.row_start[state + 1]; ++move)
        next[chain_.target[move]] += now[0][state] * chain_.weight[move];
    }
    double growth = 0;
    for (std::size_t state = 0; state < size(); ++state) {
      if (next[state] > 1e-250) growth = std::max(growth, next[state] / now[0][state] - 1);
    }
    return std::max(0.0, growth - 4 * method.error - 16 * kRoundoff);
  }

  // The most phases in a row: the moves to the farthest state, or the states of one variable.
  double depth() const {
    std::vector<int> moves(size(), -1);
    std::vector<markov::StateIndex> queue;
    for (markov::StateIndex state = 0; state < size(); ++state) {
      if (space_->initial()[state] > 0) moves[queue.emplace_back(state)] = 0;
    }
    for (std::size_t next = 0; next < queue.size(); ++next) {
      const markov::StateIndex state = queue[next];
      for (std::size_t move = chain_.row_start[state]; move < chain_.row_start[state + 1]; ++move) {
        if (moves[chain_.target[move]] < 0)
          moves[queue.emplace_back(chain_.target[move])] = moves[state] + 1;
      }
    }
    int most = std::max(1, moves[queue.back()]);
    for (const int variable : space_->variables()) {
      if (const model::Order& order = *model_.variables[variable].order; order.is_finite())
        most = std::max(most, order.size() - 1);
    }
    return std::min(static_cast<double>(most), static_cast<double>(size()));
  }

  const model::FlatModel& model_;
  std::shared_ptr<const statespace::StateSpace> space_;
  const markov::Chain& chain_;
  mutable double depth_ = 0;
  mutable std::optional<decision_diagrams::Factor> factor_;
  mutable std::optional<Solved<Vector>> long_run_;  // good for every state
};

}  // namespace

ProcessPtr markov_process(const model::FlatModel& model,
                          std::shared_ptr<const statespace::StateSpace> space) {
  return std::make_shared<MarkovProcess>(model, std::move(space));
}

}  // namespace relc::measures
