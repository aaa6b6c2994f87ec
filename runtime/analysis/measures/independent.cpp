#include "runtime/analysis/measures/independent.h"

#include <algorithm>
#include <unordered_map>

#include "runtime/analysis/measures/convolution.h"
#include "runtime/analysis/measures/independent_totals.h"
#include "runtime/solvers/markov/graph.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::measures {
namespace {

// Beyond this many states, holding every one of them to the tolerance can cost much more.
constexpr std::size_t kWatchedByState = 64;

// The largest subterms of `term` that read this process and no other.
std::vector<TermId> own_subterms(const model::TermPool& pool, TermId term,
                                 const std::vector<int>& variables) {
  enum Reads : unsigned { kOwn = 1, kOther = 2 };
  std::unordered_map<TermId, unsigned> reads;
  std::vector<TermId> own;
  for (const TermId id : model::reachable_terms(pool, {&term, 1})) {
    unsigned mask = 0;
    if (pool[id].op == model::Op::Variable) {
      mask =
          std::binary_search(variables.begin(), variables.end(), pool[id].detail) ? kOwn : kOther;
    }
    for (const TermId operand : pool[id].operands) mask |= reads[operand];
    for (const TermId operand : pool[id].operands) {
      if (mask != kOwn && reads[operand] == kOwn) own.push_back(operand);
    }
    reads[id] = mask;
  }
  if (reads[term] == kOwn) own.push_back(term);
  return own;
}

std::vector<Vector> watched_classes(const model::TermPool& pool, const Process& process,
                                    TermId term) {
  constexpr std::size_t kMostSubterms = 16;
  const std::vector<TermId> own = own_subterms(pool, term, process.factor().variables);
  const auto may_fault = [&](TermId id) { return pool[id].range.may_fault; };
  if (own.size() > kMostSubterms || std::any_of(own.begin(), own.end(), may_fault)) return {};
  auto labels = mapped<Vector>(own, [&](TermId id) { return process.values_of(id); });
  return class_indicators(labels);
}

Solved<std::vector<Vector>> solve_for(const Process& process, const Horizon& horizon,
                                      const markov::Request& request) {
  if (horizon.kind == Horizon::Kind::At) return process.at(horizon.times, request);
  if (horizon.kind == Horizon::Kind::LongRun) {
    auto [shares, method] = process.long_run(request);
    return {{std::move(shares)}, std::move(method)};
  }
  const std::span finite(horizon.times.data(),
                         horizon.times.size() - (horizon.is_endless() ? 1 : 0));
  Solved<std::vector<Vector>> solved{{}, {"", 0, 0, ErrorKind::Bound}};
  if (!finite.empty()) solved = process.accumulated(finite, request);
  if (horizon.is_endless()) {
    auto [total, method] = process.total(request);
    solved.value.push_back(std::move(total));
    solved.method.include(method);
  }
  return solved;
}

}  // namespace

Vector possible_states(const Process& process, const Horizon& horizon, std::size_t moment,
                       Vector chances) {
  const statespace::StateSpace* space = process.chain_space();
  for (double& chance : chances) chance = chance > 0 ? 1 : 0;
  if (process.solution() != nullptr && horizon.kind != Horizon::Kind::LongRun) {
    const std::vector<bool> possible = process.solution()->possible_at(horizon.times[moment]);
    for (std::size_t state = 0; state < std::min(possible.size(), chances.size()); ++state)
      chances[state] = possible[state] ? 1 : chances[state];
  }
  if (space == nullptr) return chances;
  const markov::Chain& chain = space->chain();
  if (horizon.kind == Horizon::Kind::LongRun) {
    const markov::Classes classes = markov::find_classes(chain, space->initial());
    for (markov::StateIndex state = 0; state < chances.size(); ++state)
      chances[state] = classes.is_recurrent(state) ? 1 : 0;
  } else if (const double t = horizon.times[moment]; t > 0) {
    for (std::size_t state = 0; state < chances.size(); ++state) {
      if (!chain.discrete || (chain.stay[state] > 0 && t >= static_cast<double>(chain.size())))
        chances[state] = 1;
    }
  }
  return chances;
}

Mean least_mean(const Vector& possible, const Vector& values) {
  Mean mean;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (possible[i] != 0 && values[i] != 0) mean.gains = kSmallestAccurate / 1024;
  }
  return mean;
}

Solved<std::vector<Mean>> bounded_means(const decision_diagrams::TermDiagram& diagram,
                                        const Solved<std::vector<std::vector<Vector>>>& moments,
                                        double tolerance) {
  Solved<std::vector<Mean>> means{{}, moments.method};
  Method widest;
  for (const std::vector<Vector>& probabilities : moments.value) {
    auto [weighted, method] =
        diagram.bounded_mean(probabilities, tolerance / 2, moments.value.size());
    Mean& mean = means.value.emplace_back();
    for (const auto& [weight, value] : weighted) mean.add(weight, value);
    if (method.error >= widest.error) widest = std::move(method);
  }
  means.method.include(widest);
  return means;
}

Solved<std::vector<Mean>> mean_at_moments(Analysis& analysis, const Independent& parts, TermId term,
                                          const Horizon& horizon, double tolerance) {
  if (auto means = mean_by_convolution(analysis, parts.processes, term, horizon, tolerance))
    return std::move(*means);
  const auto diagram = analysis.diagram(term, parts.processes);
  const auto solved = marginals(analysis, parts.processes, horizon, tolerance, term);
  if (diagram->is_too_large()) return bounded_means(*diagram, solved, tolerance);
  Solved<std::vector<Mean>> means{{}, solved.method};
  Method combining;
  for (const std::vector<Vector>& probabilities : solved.value) {
    auto [chances, method] = diagram->distribution(probabilities);
    Mean& mean = means.value.emplace_back();
    for (std::size_t i = 0; i < chances.size(); ++i) mean.add(chances[i], diagram->values()[i]);
    if (mean.magnitude() == 0) {
      std::vector<Vector> possible;
      for (std::size_t i = 0; i < probabilities.size(); ++i) {
        possible.push_back(possible_states(*parts.processes[i], horizon, means.value.size() - 1,
                                           probabilities[i]));
      }
      mean = least_mean(diagram->distribution(possible).value, diagram->values());
    }
    if (method.error >= combining.error) combining = std::move(method);
  }
  means.method.include(combining);
  return means;
}

std::vector<Vector> class_indicators(const std::vector<Vector>& labels) {
  constexpr std::size_t kMostClasses = 16;
  std::map<Vector, std::size_t> classes;
  std::vector<Vector> indicators;
  Vector label(labels.size());
  for (std::size_t state = 0; !labels.empty() && state < labels[0].size(); ++state) {
    for (std::size_t i = 0; i < labels.size(); ++i) label[i] = labels[i][state];
    const std::size_t index = classes.try_emplace(label, classes.size()).first->second;
    if (index == kMostClasses) return {};
    if (index == indicators.size()) indicators.emplace_back(labels[0].size());
    indicators[index][state] = 1;
  }
  return indicators;
}

statespace::Exploration exploration_of(const Analysis& analysis, const Piece& piece,
                                       const Start& start) {
  return {analysis.groups().joined(piece.groups), start, piece.stop, piece.stops()};
}

ProcessPtr process_of(Analysis& analysis, const Piece& piece, const Start& start) {
  return piece.groups.size() == 1 && !piece.stops()
             ? analysis.group_process(piece.groups[0], start)
             : analysis.process(exploration_of(analysis, piece, start));
}

Independent independent_pieces(Analysis& analysis, std::span<const Piece> pieces,
                               const Piece& whole, const Start& start) {
  Independent parts{{}, exploration_of(analysis, whole, start)};
  for (const Piece& piece : pieces) parts.processes.push_back(process_of(analysis, piece, start));
  return parts;
}

Independent independent_groups(Analysis& analysis, std::span<const int> groups, const Start& start,
                               Horizon::Kind kind) {
  Independent parts{{}, {analysis.groups().joined(groups), start}};
  std::vector<int> periodic;
  for (const int group : groups) {
    ProcessPtr process = analysis.group_process(group, start);
    if (kind == Horizon::Kind::LongRun && groups.size() > 1 && process->is_periodic()) {
      periodic.push_back(group);
    } else {
      parts.processes.push_back(std::move(process));
    }
  }
  if (!periodic.empty())
    parts.processes.push_back(analysis.process({analysis.groups().joined(periodic), start}));
  return parts;
}

Solved<std::vector<std::vector<Vector>>> marginals(Analysis& analysis,
                                                   const std::vector<ProcessPtr>& processes,
                                                   const Horizon& horizon, double tolerance,
                                                   std::optional<TermId> term) {
  Solved<std::vector<std::vector<Vector>>> solved{std::vector<std::vector<Vector>>(horizon.size()),
                                                  {"", 0, 0, ErrorKind::Bound}};
  const double share = tolerance / (2.0 * static_cast<double>(processes.size()));
  for (const ProcessPtr& process : processes) {
    const std::vector<Vector> classes = term && process->size() > kWatchedByState
                                            ? watched_classes(analysis.terms(), *process, *term)
                                            : std::vector<Vector>();
    auto [by_time, method] =
        solve_for(*process, horizon, {analysis.limits(), share, {classes.begin(), classes.end()}});
    for (std::size_t i = 0; i < by_time.size(); ++i)
      solved.value[i].push_back(std::move(by_time[i]));
    solved.method.include(method);
  }
  return solved;
}

Solved<std::vector<Mean>> mean_over(const Process& process, const Vector& values,
                                    const Horizon& horizon, double tolerance,
                                    const Limits& limits) {
  std::vector<Vector> signed_parts;
  std::vector<std::span<const double>> watched;
  for (const double sign : {1.0, -1.0}) {
    if (std::none_of(values.begin(), values.end(), [&](double value) { return sign * value > 0; }))
      continue;
    if (sign > 0 &&
        std::ranges::all_of(values, [](double value) { return value >= 0 && value < kInfinity; })) {
      watched.emplace_back(values);
      continue;
    }
    Vector& part = signed_parts.emplace_back(values);
    for (double& value : part) value = sign * value == kInfinity ? 1 : std::max(0.0, sign * value);
    watched.emplace_back(part);
  }
  Method summing{"", process.size(), 0, ErrorKind::Bound};
  if (watched.empty() && process.truncated_space() == nullptr)
    return {std::vector<Mean>(horizon.size()), summing};
  auto [by_time, method] = solve_for(process, horizon, {limits, tolerance / 2, watched});
  std::vector<Mean> means;
  for (const Vector& weights : by_time) {
    long double gains = 0;
    long double losses = 0;
    for (std::size_t state = 0; state < values.size(); ++state) {
      if (values[state] == 0 || weights[state] == 0) continue;
      (values[state] > 0 ? gains : losses) +=
          static_cast<long double>(weights[state]) * std::abs(values[state]);
    }
    Mean mean{static_cast<double>(gains), static_cast<double>(losses)};
    if (mean.magnitude() == 0)
      mean = least_mean(possible_states(process, horizon, means.size(), weights), values);
    means.push_back(mean);
  }
  summing.error = kRoundoff * (1 + static_cast<double>(values.size()) / 1024);
  method.include(summing);
  return {std::move(means), std::move(method)};
}

Solved<std::vector<Mean>> mean_over(Analysis& analysis, const Independent& parts, TermId term,
                                    const Horizon& horizon, double tolerance) {
  ProcessPtr single = parts.processes.size() == 1 ? parts.processes.front() : nullptr;
  if (parts.processes.empty()) single = analysis.process(parts.joint);
  if (!single && horizon.kind != Horizon::Kind::UpTo)
    return mean_at_moments(analysis, parts, term, horizon, tolerance);
  if (!single) return total_over(analysis, parts, term, horizon, tolerance);
  return mean_over(*single, single->values_of(term), horizon, tolerance, analysis.limits());
}

}  // namespace relc::measures
