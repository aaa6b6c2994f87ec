#include <algorithm>

#include "runtime/solvers/decision_processes/corrector.h"
#include "runtime/solvers/markov/elimination.h"

namespace relc::decision_processes {
namespace {

// P is A with a further leak at one state, the pin. With y = P⁻¹ r and z = P⁻¹ d, the vector
// δ = y - s z is 0 at the pin for s = y(pin) / z(pin), so A δ = P δ = r - s d. Little cancels
// in it if the pin is a state that the chain soon comes back to.
class EliminatingCorrector : public Corrector {
 public:
  EliminatingCorrector(const ClassMatrix& matrix, markov::EliminationPlan plan)
      : matrix_(matrix), plan_(std::move(plan)) {
    const markov::Vector exits = markov::exit_weights(matrix.moves);
    pin_ = likeliest_state(*std::min_element(exits.begin(), exits.end()));
    markov::Vector leak(matrix.leak.begin(), matrix.leak.end());
    leak[pin_] += exits[pin_];
    pinned_.emplace(eliminate(leak));
    along_ = pinned_->total_cost({matrix.direction.begin(), matrix.direction.end()});
  }

  std::optional<Correction> solve(const markov::Vector& residual, double) const override {
    Correction correction{pinned_->total_cost(residual)};
    if (along_[pin_] > 0) correction.shared = correction.by_state[pin_] / along_[pin_];
    for (std::size_t i = 0; i < along_.size(); ++i) {
      correction.by_state[i] -= correction.shared * along_[i];
    }
    correction.by_state[pin_] = 0;
    return correction;
  }

 private:
  markov::Elimination<double> eliminate(std::span<const double> leak) const {
    return {matrix_.moves, std::span<const double>(matrix_.moves.weight.plain()), leak, plan_,
            matrix_.limits};
  }

  // Over a long but finite time, so that no ratio of times overflows.
  std::size_t likeliest_state(double slowest_exit) const {
    markov::Vector leak(matrix_.leak.begin(), matrix_.leak.end());
    for (double& rate : leak) rate += 1e-30 * slowest_exit;
    const markov::Vector times = eliminate(leak).sojourn(markov::Vector(leak.size(), slowest_exit));
    return std::max_element(times.begin(), times.end()) - times.begin();
  }

  ClassMatrix matrix_;
  markov::EliminationPlan plan_;
  std::size_t pin_ = 0;
  std::optional<markov::Elimination<double>> pinned_;
  markov::Vector along_;
};

}  // namespace

std::unique_ptr<Corrector> eliminating_corrector(const ClassMatrix& matrix, double max_work,
                                                 bool thorough) {
  constexpr std::size_t kFewMoves = 20'000;
  constexpr std::size_t kLittleFill = 200'000;
  const auto plan_by = [&](markov::Ordering ordering, double work) {
    return markov::plan_elimination(matrix.moves, ordering, work, matrix.limits);
  };
  std::optional<markov::EliminationPlan> plan;
  if (!thorough) plan = plan_by(markov::Ordering::FarthestFirst, max_work);
  if (!plan && (thorough || matrix.moves.target.size() < kFewMoves)) {
    plan = plan_by(markov::Ordering::MinimumDegree, max_work);
  }
  if (!plan) return nullptr;
  if (plan->fill() > kLittleFill) {
    matrix.limits.check_memory(plan->fill() * (2 * sizeof(double) + sizeof(markov::StateIndex)),
                               "the policy's equations");
  }
  markov::list_neighbours(matrix.moves, *plan);
  return std::make_unique<EliminatingCorrector>(matrix, std::move(*plan));
}

}  // namespace relc::decision_processes
