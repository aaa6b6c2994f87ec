#include "runtime/solvers/decision_diagrams/bracket.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "runtime/solvers/decision_diagrams/compile.h"
#include "runtime/solvers/decision_diagrams/doubt.h"
#include "runtime/solvers/decision_diagrams/evaluation.h"
#include "runtime/solvers/decision_diagrams/simplify.h"
#include "runtime/solvers/decision_diagrams/variable_order.h"
#include "runtime/support/base/diagnostic.h"

namespace relc::decision_diagrams {
namespace {

// Solves the modules of one function again and again, at one width each time. In the module round
// it, a module is a variable that takes each value with the least chance that it may have, and is
// unknown otherwise.
class TruncatedModules {
 public:
  TruncatedModules(Circuit& circuit, FactorProbabilities probabilities, WorkMeter& meter)
      : circuit_(circuit), probabilities_(probabilities), meter_(meter) {}

  // Chances with their values, of which NaN is the unknown. A trial tries every rule of order, and
  // keeps the best for later.
  WeightedValues solved(Wire root, std::size_t width, bool is_trial) {
    width_ = width;
    is_trial_ = is_trial;
    chances_.clear();
    has_dropped_ = false;
    const ModularDiagram diagram = compile_modules(
        circuit_, root, Split::All, meter_, [this](const ModulePlan& plan) { return best(plan); });
    WeightedValues result{{}, method_of(diagram)};
    for (std::size_t i = 0; i < diagram.values.size(); ++i)
      result.value.emplace_back(chances_.back()[i], diagram.values[i]);
    return result;
  }

  bool has_dropped() const { return has_dropped_; }

 private:
  struct Attempt {
    Diagram diagram;
    std::vector<std::uint32_t> order;
    std::map<ValueId, double> chances;
    bool has_dropped = false;

    double unknown() const {
      return chances.contains(kUnknownValue) ? chances.at(kUnknownValue) : 0;
    }
  };

  std::optional<Attempt> attempt(const ModulePlan& plan, std::vector<std::uint32_t> order,
                                 std::uint64_t steps) {
    Diagram outline;
    for (const std::uint32_t variable : order) outline.levels.push_back(plan.variables[variable]);
    const Chances<double> branches = branch_chances(outline, probabilities_, chances_);
    ModuleBuilder builder(circuit_, plan, order, meter_);
    builder.truncate({width_, branches});
    if (!builder.advance(steps)) return std::nullopt;
    auto [diagram, terminals] = builder.result();
    const std::vector<double> arrivals = arrival_chances(diagram, branches);
    Attempt made{std::move(diagram), std::move(order), {}, builder.has_dropped()};
    for (std::size_t i = 0; i < terminals.size(); ++i) {
      const Edge end = terminal(terminals[i]);
      const double doubt = doubt_of(end);
      if (doubt > 0) made.chances[kUnknownValue] += arrivals[i] * doubt;
      if (doubt < 1)
        made.chances[is_doubtful(end) ? end & 1 : terminals[i]] += arrivals[i] * (1 - doubt);
    }
    return made;
  }

  BuiltModule best(const ModulePlan& plan) {
    if (orders_.size() == chances_.size())
      orders_.push_back(variable_order(plan, circuit_.values(), OrderRule::LargestFirst));
    std::vector<std::uint32_t>& kept_order = orders_[chances_.size()];
    const std::uint64_t before = meter_.nodes();
    Attempt made = attempt(plan, kept_order, ModuleBuilder::kAllSteps).value_or(Attempt{});
    const std::uint64_t rivals_steps = 3 * (meter_.nodes() - before);
    for (const OrderRule rule : kOrderRules) {
      if (!made.has_dropped || !is_trial_ || has_network(plan)) break;
      std::vector<std::uint32_t> order = variable_order(plan, circuit_.values(), rule);
      if (order.empty() || order == kept_order) continue;
      std::optional<Attempt> rival = attempt(plan, std::move(order), rivals_steps);
      if (rival && rival->unknown() < made.unknown()) made = std::move(*rival);
    }
    has_dropped_ |= made.has_dropped;
    kept_order = std::move(made.order);
    BuiltModule module{std::move(made.diagram)};
    chances_.emplace_back();
    for (const auto& [id, chance] : made.chances) {
      module.terminals.push_back(id);
      chances_.back().push_back(chance);
    }
    return module;
  }

  Circuit& circuit_;
  FactorProbabilities probabilities_;
  WorkMeter& meter_;
  std::size_t width_ = 0;
  bool is_trial_ = false;
  bool has_dropped_ = false;
  Chances<double> chances_;                         // by module, of those solved at this width
  std::vector<std::vector<std::uint32_t>> orders_;  // by module
};

// Where the function is unknown, its positive part is taken at half its greatest size, and so is
// its negative part. What that adds to either is also the most by which it can be wrong.
WeightedValues at_middle(WeightedValues solved, const model::Range& range) {
  const auto is_open = [](const std::pair<double, double>& entry) {
    return std::isnan(entry.second);
  };
  double unknown = 0;
  for (const auto& entry : solved.value) unknown += is_open(entry) ? entry.first : 0;
  std::erase_if(solved.value, is_open);
  double widest = 0;
  for (const double extreme : {std::min(range.low, 0.0), std::max(range.high, 0.0)}) {
    if (unknown == 0 || extreme == 0) continue;
    solved.value.emplace_back(unknown / 2, extreme);
    double total = 0;
    for (const auto& [weight, value] : solved.value)
      total += weight * std::max(0.0, value / extreme);
    widest = std::max(widest, unknown / 2 / total);
  }
  solved.method.error = widest + 2 * solved.method.error;
  solved.method.kind = ErrorKind::Bound;
  return solved;
}

}  // namespace

std::optional<WeightedValues> bracketed_mean(Circuit circuit, Wire root, const model::Range& range,
                                             FactorProbabilities probabilities, double tolerance,
                                             const Limits& limits) {
  constexpr double kFirstWidth = 8;
  constexpr double kRoomForTrial = 30;
  constexpr double kMostGrowth = 4;
  constexpr double kLeastGrowth = 1.4;
  std::optional<WeightedValues> best;
  WorkMeter meter(limits);
  try {
    root = with_votes_spelled_out(circuit, simplified(circuit, root, meter));
    TruncatedModules modules(circuit, probabilities, meter);
    bool is_trial = false;
    for (double width = kFirstWidth;;) {
      const std::uint64_t before = meter.nodes();
      WeightedValues mean =
          at_middle(modules.solved(root, static_cast<std::size_t>(width), is_trial), range);
      if (!best || mean.method.error < best->method.error) best = std::move(mean);
      // The work grows a little faster than the width.
      const double room = 0.8 * static_cast<double>(limits.max_nodes - meter.nodes()) /
                          static_cast<double>(meter.nodes() - before + 1);
      if (best->method.error <= tolerance || !modules.has_dropped() || room < kLeastGrowth) break;
      is_trial = width == kFirstWidth && room >= kRoomForTrial;
      width *= std::min(room, kMostGrowth);
    }
  } catch (const LimitError&) {
    if (!best) limits.check_time();
  }
  return best;
}

}  // namespace relc::decision_diagrams
