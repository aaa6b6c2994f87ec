#include "runtime/model/flat/operations.h"

#include <fmt/core.h>

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <cmath>
#include <functional>
#include <numeric>
#include <optional>
#include <utility>

#include "runtime/support/base/disjoint_sets.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::model {
namespace {

constexpr double kFault = std::numeric_limits<double>::quiet_NaN();

bool has_fault(std::span<const double> values) {
  return std::any_of(values.begin(), values.end(), [](double x) { return std::isnan(x); });
}

// A sum that is nothing but rounding error is 0, so that 0.7 + 0.1 - 0.8 is not negative.
double sum_of(std::span<const double> terms) {
  double sum = 0;
  double largest = 0;
  for (const double term : terms) {
    sum += term;
    largest = std::max(largest, std::abs(term));
  }
  return std::abs(sum) < 8 * kRoundoff * largest && !is_whole(sum) ? 0 : sum;
}

// And is decided by any 0, and Or by any 1, whatever faults the other operands have.
double decided_by(double decisive, std::span<const double> truths) {
  if (std::find(truths.begin(), truths.end(), decisive) != truths.end()) return decisive;
  return has_fault(truths) ? kFault : 1 - decisive;
}

double binomial(double n, double k) {
  if (!is_whole(n) || !is_whole(k) || n < 0) return kFault;
  if (k < 0 || k > n) return 0;
  k = std::min(k, n - k);
  long double result = 1;
  for (int i = 1; i <= k && std::isfinite(result); ++i) result = result * (n - k + i) / i;
  return static_cast<double>(std::round(result));
}

double compute_unary(Op op, double x) {
  switch (op) {
    case Op::Not:
      return 1 - x;
    case Op::RoundLevel:
      return round_level(x);
    case Op::Exp:
      return std::exp(x);
    case Op::Log:
      return std::log(x);
    case Op::Sqrt:
      return std::sqrt(x);
    case Op::Abs:
      return std::abs(x);
    case Op::Floor:
      return std::floor(x);
    case Op::Ceil:
      return std::ceil(x);
    case Op::Round:
      return std::round(x);
    case Op::Factorial:
      if (!is_whole(x) || x < 0) return kFault;
      return static_cast<double>(std::round(std::tgamma(static_cast<long double>(x) + 1)));
    default:
      if (x <= 0 && is_whole(x)) return kFault;
      return static_cast<double>(std::tgamma(static_cast<long double>(x)));
  }
}

double compute_binary(Op op, double a, double b) {
  switch (op) {
    case Op::Divide:
      return b == 0 ? kFault : a / b;
    case Op::Power:
      return a == 0 && b < 0 ? kFault : std::pow(a, b);
    case Op::Less:
      return compare_levels(a, b) < 0 ? 1 : 0;
    case Op::LessEqual:
      return compare_levels(a, b) <= 0 ? 1 : 0;
    case Op::Equal:
      return compare_levels(a, b) == 0 ? 1 : 0;
    case Op::Mod: {
      const double remainder = std::fmod(a, b);
      return remainder != 0 && (remainder < 0) != (b < 0) ? remainder + b : remainder;
    }
    default:
      return binomial(a, b);
  }
}

}  // namespace

double compute(Op op, std::span<const double> operands) {
  if (op == Op::And) return decided_by(0, operands);
  if (op == Op::Or) return decided_by(1, operands);
  if (op == Op::Select) {
    const double branch = operands[0] + 1;
    const bool exists = branch >= 1 && branch < static_cast<double>(operands.size());
    return exists ? operands[static_cast<std::size_t>(branch)] : kFault;
  }
  if (op == Op::Fault || has_fault(operands)) return kFault;
  switch (op) {
    case Op::Sum:
      return sum_of(operands);
    case Op::Product:
      return std::accumulate(operands.begin(), operands.end(), 1.0, std::multiplies<>());
    case Op::Min:
      return *std::min_element(operands.begin(), operands.end());
    case Op::Max:
      return *std::max_element(operands.begin(), operands.end());
    default:
      return operands.size() == 1 ? compute_unary(op, operands[0])
                                  : compute_binary(op, operands[0], operands[1]);
  }
}

std::string fault_message(Op op, std::span<const double> operands) {
  const std::string first = format_number(operands.front());
  const std::string last = format_number(operands.back());
  switch (op) {
    case Op::Sum:
      return "`inf - inf` is not a number";
    case Op::Product:
      return "`0 * inf` is not a number";
    case Op::Divide:
    case Op::Mod:
      if (operands.back() == 0) return "division by zero";
      return fmt::format("{} divided by {} is not a number", first, last);
    case Op::Power:
      if (operands.front() == 0) return fmt::format("division by zero in 0^{}", last);
      return fmt::format("({})^{} is not a real number", first, last);
    case Op::Log:
      return fmt::format("{} has no logarithm", first);
    case Op::Sqrt:
      return fmt::format("{} has no square root", first);
    case Op::Factorial:
      return fmt::format("`factorial` needs a whole number from 0 up, not {}", first);
    case Op::Choose:
      return fmt::format("`choose` needs whole numbers, the first from 0 up, not {} and {}", first,
                         last);
    case Op::Gamma:
      return fmt::format("the gamma function has no value at {}", first);
    default:
      return fmt::format("{} is out of range here", first);
  }
}

double kth_largest_of(int k, std::span<const double> levels) {
  if (has_fault(levels)) return kFault;
  boost::container::small_vector<double, 32> ranked(levels.begin(), levels.end());
  std::nth_element(ranked.begin(), ranked.begin() + (k - 1), ranked.end(), std::greater<>());
  return ranked[k - 1];
}

namespace {

// Bellman and Ford's relaxation, for the greatest bottleneck.
double best_directed_level(const Network& network, std::span<const double> edge_levels) {
  std::vector<std::optional<double>> best(network.node_count);
  best[network.source] = kInfinity;
  for (bool has_risen = true; std::exchange(has_risen, false);) {
    for (std::size_t edge = 0; edge < edge_levels.size(); ++edge) {
      const std::optional<double> start = best[network.edges[edge].first];
      std::optional<double>& end = best[network.edges[edge].second];
      if (!start || end >= std::min(*start, edge_levels[edge])) continue;
      end = std::min(*start, edge_levels[edge]);
      has_risen = true;
    }
  }
  return best[network.sink].value_or(0);
}

}  // namespace

// Kruskal's rule: the edge that first joins all the ends, best edges first, is the bottleneck.
double best_path_level(const Network& network, std::span<const double> edge_levels) {
  if (has_fault(edge_levels)) return kFault;
  if (network.is_directed) return best_directed_level(network, edge_levels);
  auto best_first = first_numbers<int>(edge_levels.size());
  std::sort(best_first.begin(), best_first.end(),
            [&](int a, int b) { return edge_levels[a] > edge_levels[b]; });
  DisjointSets joined(network.node_count);
  const auto is_reached = [&](int node) {
    return joined.leader(node) == joined.leader(network.source);
  };
  for (const int edge : best_first) {
    joined.join(network.edges[edge].first, network.edges[edge].second);
    if (is_reached(network.sink) && std::ranges::all_of(network.further_sinks, is_reached))
      return edge_levels[edge];
  }
  return 0;
}

double TermPool::apply(const Term& term, std::span<const double> operands) const {
  if (term.op == Op::Constant) return term.value;
  if (term.op == Op::KthLargest) return kth_largest_of(term.detail, operands);
  if (term.op == Op::Connected) return best_path_level(network(term), operands);
  return compute(term.op, operands);
}

Diagnostic TermPool::describe_fault(TermId id, std::span<const double> operands) const {
  const Term& term = terms_[id];
  if (term.op != Op::Fault) {
    const auto place = places_.find(id);
    return {Severity::Error, place == places_.end() ? Span{} : place->second,
            fault_message(term.op, operands)};
  }
  Diagnostic diagnostic = faults_[term.detail];
  for (const double shown : operands) {
    const auto gap = diagnostic.message.find("{}");
    if (gap != std::string::npos) diagnostic.message.replace(gap, 2, format_number(shown));
  }
  return diagnostic;
}

}  // namespace relc::model
