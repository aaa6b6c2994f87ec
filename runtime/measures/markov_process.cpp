#include <algorithm>
#include <cmath>
#include <numeric>

#include "runtime/measures/process.h"

namespace relc::measures {
namespace {

class MarkovProcess : public Process {
 public:
  MarkovProcess(const model::FlatModel& model, std::shared_ptr<const statespace::StateSpace> space)
      : model_(model), space_(std::move(space)), chain_(space_->chain()) {}

  std::size_t size() const override { return space_->size(); }
  const statespace::StateSpace* chain_space() const override { return space_.get(); }
  Vector values_of(model::TermId term) const override { return space_->values_of(term); }

  const structure::Factor& factor() const override {
    if (factor_) return *factor_;
    structure::Factor factor{space_->variables(), {}};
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
    for (std::size_t state = 0; state < size(); ++state) {
      const double* weights = chain_.weight.data();
      fastest = std::max(fastest, std::accumulate(weights + chain_.row_start[state],
                                                  weights + chain_.row_start[state + 1], 0.0));
    }
    return fastest;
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
  const model::FlatModel& model_;
  std::shared_ptr<const statespace::StateSpace> space_;
  const markov::Chain& chain_;
  mutable std::optional<structure::Factor> factor_;
  mutable std::optional<Solved<Vector>> long_run_;  // good for every state
};

}  // namespace

ProcessPtr markov_process(const model::FlatModel& model,
                          std::shared_ptr<const statespace::StateSpace> space) {
  return std::make_shared<MarkovProcess>(model, std::move(space));
}

}  // namespace relc::measures
