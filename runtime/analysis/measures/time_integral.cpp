#include "runtime/analysis/measures/time_integral.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <optional>

#include "runtime/support/base/diagnostic.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/numerics/rules.h"

namespace relc::measures {
namespace {

constexpr int kStrides = 64;
constexpr int kDeepestHalving = 40;
constexpr int kDeepestAtZero = 800;  // for a singular density
constexpr std::size_t kMostPanels = 20'000;

struct Panel {
  Mean value;
  double error = 0;
};

// Neville's extrapolation in the square of the stride, from kStrides + 1 samples `stride` apart.
// Gives the sum over the periods of the panel, and its change in the last step.
std::pair<double, double> strided_sum(const std::vector<double>& samples, double stride) {
  std::vector<double> squares;
  std::vector<double> table;
  double previous = 0;
  for (int step = kStrides; step >= 1; step /= 2) {
    double sum = (samples.front() + samples.back()) / 2;
    for (int i = step; i < kStrides; i += step) sum += samples[i];
    previous = table.empty() ? 0 : table.front();
    squares.push_back(step * stride * step * stride);
    table.push_back(sum * step * stride);
    for (std::size_t i = table.size() - 1; i-- > 0;) {
      table[i] = table[i + 1] +
                 (table[i + 1] - table[i]) * (squares.back() - 1) / (squares[i] - squares.back());
    }
  }
  return {table.front() + (samples.front() - samples.back()) / 2,
          std::abs(table.front() - previous)};
}

class TimeIntegrator {
 public:
  TimeIntegrator(const TimeIntegrand& integrand, double tolerance, const Limits& limits)
      : integrand_(integrand), tolerance_(tolerance), limits_(limits) {}

  Solved<std::vector<Mean>> run(std::span<const double> times) {
    std::vector<Mean> totals;
    double worst = 0;
    for (const double end : times) last_finite_ = std::isinf(end) ? last_finite_ : end;
    for (const double end : times) {
      advance_to(end);
      totals.push_back(total_.value);
      if (total_.error > 0) worst = std::max(worst, total_.error / total_.value.magnitude());
    }
    if (panels_ > 0) method_.include({integrand_.discrete ? "summation" : "quadrature", 0, worst});
    return {std::move(totals), method_};
  }

 private:
  void advance_to(double end) {
    const double first = integrand_.discrete                  ? kStrides
                         : integrand_.scales.fastest_rate > 0 ? 1 / integrand_.scales.fastest_rate
                                                              : 1;
    while (now_ < end) {
      // A calendar has many corners, and Kronrod's nodes resolve this many of the quickest changes.
      const double shortest = corner_ > 0 && !integrand_.discrete ? 16 * first : first;
      double length = std::min(std::max(now_ - corner_, shortest), end - now_);
      if (length > first) length = std::min(length, longest_panel(first));
      if (integrand_.discrete && length > kStrides)
        length = std::exp2(std::floor(std::log2(length)));
      double next = length == end - now_ ? end : now_ + length;
      if (std::isinf(next)) throw LimitError("this total over all time does not settle");
      last_corner_ = corner_;
      next = up_to_corner(next, end);
      halvings_ -= std::min<std::size_t>(halvings_, 16);
      const double before = total_.value.magnitude();
      add_panel(now_, next, 0, 0);
      // What lies between two close corners is only as sure as their distance.
      if (next == corner_ && !(is_whole(now_) && is_whole(next)) && now_ == last_corner_)
        total_.error += (total_.value.magnitude() - before) * 2 * kRoundoff * next / (next - now_);
      now_ = next;
      const double allowed = tolerance_ / 16 * total_.value.magnitude();
      if (!std::isinf(end) || total_.value.magnitude() - before > allowed) continue;
      if (const double tail = integrand_.tail(now_); tail <= allowed) {
        total_.error += tail;
        return;
      }
    }
  }

  // Strides are 1/64 of a panel apart, and Kronrod's nodes up to 1/20. A panel of 4 kStrides
  // periods is summed one by one.
  double longest_panel(double shortest) const {
    if (!integrand_.scales.narrowest_peak) return kInfinity;
    const double peak = integrand_.scales.narrowest_peak(now_);
    return integrand_.discrete ? kStrides * std::max(4.0, 2 * peak) : std::max(shortest, 32 * peak);
  }

  double up_to_corner(double next, double end) {
    if (!integrand_.scales.next_corner) return next;
    const double reach = next * (1 + 1e-9);
    const double corner = integrand_.scales.next_corner(now_, std::max(reach, last_finite_));
    if (corner <= now_ || corner >= reach) return next;
    corner_ = std::min(corner, end);
    return corner_;
  }

  // `scale` is this panel's share of the size of the panel that it is part of.
  void add_panel(double from, double to, double scale, int depth) {
    limits_.check_time();
    sample_error_ = 0;
    Panel panel = integrand_.discrete ? periods(from, to) : kronrod(from, to);
    scale =
        std::max({scale, panel.value.magnitude(), depth == 0 ? total_.value.magnitude() / 64 : 0});
    // Away from 0, times cannot come as near to a singular density as it would take.
    bool is_last = !integrand_.discrete && to - from < 1e-9 * from;
    if (panel.error > tolerance_ / 8 * scale && !integrand_.discrete && to - from < 1e-6 * from) {
      for (const auto& [corner, other] : {std::pair(from, to), std::pair(to, from)}) {
        const bool is_corner = corner == corner_ || corner == last_corner_;
        if (const auto series = is_corner ? towards_singularity(corner, other) : std::nullopt) {
          panel = *series;
          is_last = true;
        }
      }
    }
    if (is_last || panel.error <= tolerance_ / 8 * scale ||
        (depth >= (from == 0 ? kDeepestAtZero : kDeepestHalving) && !integrand_.discrete) ||
        ++halvings_ > kMostPanels) {
      total_.value.add(1, panel.value);
      total_.error += panel.error + sample_error_ * panel.value.magnitude();
      ++panels_;
      return;
    }
    add_panel(from, (from + to) / 2, from == 0 ? scale : scale / 2, depth + 1);
    add_panel((from + to) / 2, to, scale / 2, depth + 1);
  }

  // The halves of a power of the distance form a geometric series (Aitken's extrapolation).
  std::optional<Panel> towards_singularity(double corner, double other) {
    std::array<double, 3> halves{};
    for (double& half : halves) {
      const double middle = (corner + other) / 2;
      const Mean mean = kronrod(std::min(middle, other), std::max(middle, other)).value;
      if (mean.losses > 0) return std::nullopt;
      half = mean.gains;
      other = middle;
    }
    const double earlier = halves[1] / halves[0];
    const double ratio = halves[2] / halves[1];
    if (!(std::min(earlier, ratio) > 0.501 && std::max(earlier, ratio) < 1)) return std::nullopt;
    const double rest = halves[1] + halves[2] / (1 - ratio);
    return Panel{{halves[0] + rest}, 2 * std::abs(rest - halves[1] / (1 - earlier)) / (1 - ratio)};
  }

  std::vector<Mean> sample(const std::vector<double>& times) {
    auto [means, method] = integrand_.at(times);
    sample_error_ = std::max(sample_error_, method.error);
    method.error = 0;
    method_.include(method);
    return std::move(means);
  }

  Panel kronrod(double from, double to) {
    const auto& rule = numerics::kronrod_rule<31>();
    const double half = (to - from) / 2;
    std::vector<double> times(rule.nodes.begin(), rule.nodes.end());
    for (double& time : times) time = from + half * (1 + time);
    const std::vector<Mean> means = sample(times);
    Mean fine;
    Mean coarse;
    for (std::size_t i = 0; i < means.size(); ++i) {
      fine.add(half * rule.weights[i], means[i]);
      coarse.add(half * rule.gauss_weights[i], means[i]);
    }
    return {fine, std::abs(fine.gains - coarse.gains) + std::abs(fine.losses - coarse.losses)};
  }

  // The periods from `from` up to `to`, whose number is at most kStrides or a power of 2.
  Panel periods(double from, double to) {
    Panel panel;
    if (to - from <= 4 * kStrides) {
      std::vector<double> times(static_cast<std::size_t>(to - from));
      std::iota(times.begin(), times.end(), from);
      for (const Mean& mean : sample(times)) panel.value.add(1, mean);
      return panel;
    }
    const double stride = (to - from) / kStrides;
    std::vector<double> times;
    for (int i = 0; i <= kStrides; ++i) times.push_back(from + i * stride);
    const std::vector<Mean> means = sample(times);
    // Strides cannot see an oscillation from one period to the next, but a difference can.
    const std::vector<Mean> near = sample({from, from + 1, from + 2, from + 3, from + 4});
    for (double Mean::*side : {&Mean::gains, &Mean::losses}) {
      const auto samples = mapped<double>(means, [&](const Mean& mean) { return mean.*side; });
      const auto [sum, change] = strided_sum(samples, stride);
      const double ripple =
          near[0].*side - 4 * near[1].*side + 6 * near[2].*side - 4 * near[3].*side + near[4].*side;
      panel.value.*side = std::max(sum, 0.0);
      panel.error += change + std::abs(ripple) / 16 * (to - from);
    }
    return panel;
  }

  const TimeIntegrand& integrand_;
  double tolerance_;
  const Limits& limits_;
  Method method_{"", 0, 0, ErrorKind::Bound};
  Panel total_;
  double now_ = 0;
  double corner_ = 0;       // the last one up to the end of the panel at hand
  double last_corner_ = 0;  // and up to its start
  double last_finite_ = 0;
  double sample_error_ = 0;  // relative, within the panel at hand
  std::size_t panels_ = 0;
  std::size_t halvings_ = 0;
};

}  // namespace

TimeScales time_scales_of(const std::vector<ProcessPtr>& processes, const Limits& limits) {
  TimeScales scales;
  for (const ProcessPtr& process : processes) scales.fastest_rate += process->fastest_rate();
  scales.next_corner = [processes](double t, double limit) {
    double corner = limit;
    for (const ProcessPtr& process : processes)
      corner = std::min(corner, process->next_corner(t, limit));
    return corner;
  };
  scales.narrowest_peak = [processes, &limits](double t) {
    double peak = kInfinity;
    for (const ProcessPtr& process : processes)
      peak = std::min(peak, process->narrowest_peak(t, limits));
    return peak;
  };
  return scales;
}

Solved<std::vector<Mean>> integrate_in_time(const TimeIntegrand& integrand,
                                            std::span<const double> times, double tolerance,
                                            const Limits& limits) {
  return TimeIntegrator(integrand, tolerance, limits).run(times);
}

}  // namespace relc::measures
