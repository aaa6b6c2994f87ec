#include "runtime/analysis/measures/convolution.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <numeric>
#include <tuple>

#include "runtime/analysis/measures/thresholds.h"
#include "runtime/solvers/decision_diagrams/level_function.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::measures {
namespace {

using decision_diagrams::LevelFunction;

// The sum is (least + step * point) / scale, and each process adds its own number of points.
struct Lattice {
  double least = 0;
  double step = 1;
  double scale = 1;
  std::size_t size = 1;
  std::vector<std::vector<std::size_t>> points;  // by process and state

  double value(std::size_t point) const {
    return (least + step * static_cast<double>(point)) / scale;
  }
};

// What each process adds in each state. Nothing if a summand reads two, or may fault.
std::optional<std::vector<Vector>> shares_of(const model::TermPool& pool, TermId sum,
                                             const std::vector<ProcessPtr>& processes) {
  std::map<int, std::size_t> process_of_variable;
  std::vector<Vector> shares;
  for (const ProcessPtr& process : processes) {
    for (const int variable : process->factor().variables)
      process_of_variable[variable] = shares.size();
    shares.emplace_back(process->size());
  }
  if (pool[sum].range.may_fault) return std::nullopt;
  for (std::vector<TermId> open{sum}; !open.empty();) {
    const TermId id = open.back();
    open.pop_back();
    std::vector<std::size_t> readers;
    for (const int variable : model::variables_of(pool, {&id, 1}))
      readers.push_back(process_of_variable.at(variable));
    sort_unique(readers);
    if (readers.size() > 1) {
      const bool adds = pool[id].op == model::Op::Sum || pool[id].op == model::Op::RoundLevel;
      if (!adds || open.size() > pool.size()) return std::nullopt;
      open.insert(open.end(), pool[id].operands.begin(), pool[id].operands.end());
      continue;
    }
    const std::size_t owner = readers.empty() ? 0 : readers[0];
    const Vector values = processes[owner]->values_of(id);
    for (std::size_t state = 0; state < values.size(); ++state)
      shares[owner][state] += values[state];
  }
  return shares;
}

// Nothing unless the shares are short decimals, and their sums fill a small lattice.
std::optional<Lattice> lattice_of(const std::vector<Vector>& shares) {
  constexpr double kFinestScale = 1e4;
  constexpr double kLargest = 1e11;  // so that no sum has more digits than a level
  Lattice lattice;
  double extent = 0;
  for (const Vector& own : shares) {
    for (const double share : own) {
      const auto is_on_it = [&](double x) {
        return std::abs(x - std::round(x)) <= 4 * kRoundoff * std::abs(x);
      };
      while (!is_on_it(share * lattice.scale)) {
        if ((lattice.scale *= 10) > kFinestScale) return std::nullopt;
      }
    }
    extent += std::max(std::ranges::max(own), -std::ranges::min(own));
  }
  if (extent * lattice.scale > kLargest) return std::nullopt;
  std::size_t step = 0;
  double combinations = 1;
  for (const Vector& own : shares) {
    const double least = std::round(std::ranges::min(own) * lattice.scale);
    lattice.least += least;
    combinations *= static_cast<double>(own.size());
    std::vector<std::size_t>& points = lattice.points.emplace_back();
    for (const double share : own) {
      points.push_back(static_cast<std::size_t>(std::round(share * lattice.scale) - least));
      step = std::gcd(step, points.back());
    }
  }
  if (step == 0) return std::nullopt;
  lattice.step = static_cast<double>(step);
  for (std::vector<std::size_t>& points : lattice.points) {
    for (std::size_t& point : points) point /= step;
    lattice.size += std::ranges::max(points);
  }
  const double most = std::min(kThresholds.points_of_convolution, combinations);
  return static_cast<double>(lattice.size) <= most ? std::optional(lattice) : std::nullopt;
}

// The distribution of the sum at one moment, in a tree of runs of points. Each run knows its chance
// as two weights on its ends, from which the mean of any line over it follows.
class SumTable {
 public:
  SumTable(const Lattice& lattice, const std::vector<Vector>& chances, const Limits& limits)
      : runs_(2 * lattice.size) {
    Vector sum{1};
    Vector next;
    for (std::size_t process = 0; process < chances.size(); ++process) {
      limits.check_time();
      std::map<std::size_t, long double> by_point;
      for (std::size_t state = 0; state < chances[process].size(); ++state)
        by_point[lattice.points[process][state]] += chances[process][state];
      next.assign(sum.size() + by_point.rbegin()->first, 0);
      for (const auto& [point, wide_chance] : by_point) {
        const auto chance = static_cast<double>(wide_chance);
        for (std::size_t i = 0; i < sum.size(); ++i) next[point + i] += chance * sum[i];
      }
      for (double& chance : next) chance = chance < kSmallestAccurate ? 0 : chance;
      sum.swap(next);
      least_chance_ *= std::ranges::min(chances[process]);
      error += static_cast<double>(1 + by_point.size()) * kRoundoff;
    }
    weigh(sum, {0, 0, sum.size() - 1});
    error += 6 * std::log2(2 * sum.size()) * kRoundoff;
  }

  // Nothing if the function faults, or if a chance that was lost to underflow might count.
  std::optional<Mean> mean_of(const LevelFunction& function, const Lattice& lattice) const {
    constexpr double kSafe = 1e-250;
    Mean mean;
    for (std::vector<Run> open{{0, 0, lattice.size - 1}}; !open.empty();) {
      const Run run = open.back();
      open.pop_back();
      const Weights& weights = runs_[run.node];
      if (weights.first + weights.last == 0) continue;
      const auto chord = function.between(lattice.value(run.first), lattice.value(run.last));
      const bool has_one_sign = chord.first * chord.last >= 0;
      if (run.first < run.last &&
          !(chord.is_straight && has_one_sign && std::isfinite(chord.last - chord.first))) {
        open.insert(open.end(), {run.lower(), run.upper()});
        continue;
      }
      if (!std::isfinite(chord.first)) return std::nullopt;
      mean.add(weights.first, chord.first);
      mean.add(weights.last, chord.last);
    }
    return least_chance_ > kSafe || mean.magnitude() > kSafe ? std::optional(mean) : std::nullopt;
  }

  double error = 0;

 private:
  struct Run {
    std::size_t node;
    std::size_t first;
    std::size_t last;

    std::size_t middle() const { return (first + last) / 2; }
    Run lower() const { return {node + 1, first, middle()}; }
    Run upper() const { return {node + 2 * (middle() - first + 1), middle() + 1, last}; }
  };
  struct Weights {
    double first = 0;
    double last = 0;
  };

  Weights weigh(const Vector& chances, const Run& run) {
    Weights& own = runs_[run.node];
    if (run.first == run.last) return own = {chances[run.first], 0};
    const auto add = [&](double weight, std::size_t point) {
      const auto length = static_cast<double>(run.last - run.first);
      own.first += weight * (static_cast<double>(run.last - point) / length);
      own.last += weight * (static_cast<double>(point - run.first) / length);
    };
    for (const Run& half : {run.lower(), run.upper()}) {
      const Weights weights = weigh(chances, half);
      add(weights.first, half.first);
      add(weights.last, half.last);
    }
    return own;
  }

  std::vector<Weights> runs_;
  double least_chance_ = 1;
};

}  // namespace

struct Convolution {
  std::tuple<TermId, std::vector<ProcessPtr>, Horizon::Kind, Vector, double> question;
  std::optional<Lattice> lattice;
  std::vector<SumTable> tables;  // by moment
  Method method;
};

std::optional<Solved<std::vector<Mean>>> mean_by_convolution(
    Analysis& analysis, const std::vector<ProcessPtr>& processes, TermId term,
    const Horizon& horizon, double tolerance) {
  if (processes.size() < kThresholds.parts_worth_convolving) return std::nullopt;
  const auto function = LevelFunction::of_sum(analysis.terms(), term);
  if (!function) return std::nullopt;
  const TermId sum = function->level();
  const auto question = std::tie(sum, processes, horizon.kind, horizon.times, tolerance);
  if (!analysis.convolution || analysis.convolution->question != question) {
    auto made = std::make_shared<Convolution>(Convolution{question});
    if (const auto shares = shares_of(analysis.terms(), sum, processes))
      made->lattice = lattice_of(*shares);
    const std::optional<Lattice>& lattice = made->lattice;
    if (lattice && lattice->size * horizon.size() <= kThresholds.points_of_all_convolutions) {
      const auto solved = marginals(analysis, processes, horizon, tolerance, sum);
      for (const std::vector<Vector>& chances : solved.value)
        made->tables.emplace_back(*lattice, chances, analysis.limits());
      made->method = solved.method;
      made->method.include({"convolution", 0, made->tables.empty() ? 0 : made->tables[0].error});
    }
    analysis.convolution = std::move(made);
  }
  const Convolution& known = *analysis.convolution;
  if (!known.lattice || known.tables.empty()) return std::nullopt;
  Solved<std::vector<Mean>> means{{}, known.method};
  for (const SumTable& table : known.tables) {
    const std::optional<Mean> mean = table.mean_of(*function, *known.lattice);
    if (!mean) return std::nullopt;
    means.value.push_back(*mean);
  }
  return means;
}

}  // namespace relc::measures
