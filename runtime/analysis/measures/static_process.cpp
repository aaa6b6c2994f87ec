#include <cmath>

#include "runtime/analysis/measures/process.h"
#include "runtime/model/flat/evaluator.h"
#include "runtime/support/base/numbers.h"

namespace relc::measures {
namespace {

class StaticProcess : public Process {
 public:
  StaticProcess(const model::FlatModel& model, int variable,
                const std::vector<std::pair<model::StatePosition, double>>& distribution)
      : model_(model), factor_{{variable}, {}} {
    for (const auto& [position, chance] : distribution) {
      factor_.states.push_back(position);
      chances_.push_back(chance);
    }
  }

  std::size_t size() const override { return chances_.size(); }
  const decision_diagrams::Factor& factor() const override { return factor_; }

  Vector values_of(model::TermId term) const override {
    model::Evaluator evaluator(*model_.terms, {&term, 1}, factor_.variables);
    Vector values;
    for (const model::StatePosition& position : factor_.states) {
      evaluator.run(std::span(&position, 1));
      if (std::isnan(evaluator[0]))
        model_.raise(evaluator.fault(0), factor_.variables, {&position, 1});
      values.push_back(evaluator[0]);
    }
    return values;
  }

  statespace::Tally tally(std::span<const model::TermId>, const Limits&) const override {
    return {Vector(size()), 0};
  }

  Solved<Vector> long_run(const markov::Request&) const override { return {chances_, method()}; }

  Solved<std::vector<Vector>> at(std::span<const double> times,
                                 const markov::Request&) const override {
    return {std::vector(times.size(), chances_), method()};
  }

  Solved<std::vector<Vector>> accumulated(std::span<const double> times,
                                          const markov::Request& request) const override {
    auto totals = at(times, request);
    for (std::size_t i = 0; i < times.size(); ++i) {
      for (double& total : totals.value[i]) total *= times[i];
    }
    return totals;
  }

  Solved<Vector> total(const markov::Request&) const override {
    return {Vector(size(), kInfinity), method()};
  }

  double unsettled_time(double, const Limits&) const override { return 0; }
  double fastest_rate() const override { return 0; }
  bool is_periodic() const override { return false; }
  bool only_wears() const override { return true; }

 private:
  Method method() const { return {"", size(), 2 * kRoundoff, ErrorKind::Bound}; }

  const model::FlatModel& model_;
  decision_diagrams::Factor factor_;
  Vector chances_;
};

}  // namespace

ProcessPtr static_process(
    const model::FlatModel& model, int variable,
    const std::vector<std::pair<model::StatePosition, double>>& distribution) {
  return std::make_shared<StaticProcess>(model, variable, distribution);
}

}  // namespace relc::measures
