// `integrate`, for a user's function.

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <queue>

#include "runtime/interpreter/builtins/break_points.h"
#include "runtime/interpreter/builtins/misses.h"
#include "runtime/model/densities/landmarks.h"
#include "runtime/model/densities/profile.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/numerics/rules.h"

namespace relc::builtins {
namespace {

// The polynomial through the values at Kronrod's nodes, in its barycentric form.
double interpolated(const numerics::KronrodRule::Values& values, double x) {
  const numerics::KronrodRule::Values& nodes = numerics::kronrod_rule().nodes;
  double sum = 0;
  double weights = 0;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    double product = x - nodes[i];
    for (std::size_t j = 0; j < nodes.size(); ++j) product *= j == i ? 1 : nodes[i] - nodes[j];
    sum += values[i] / product;
    weights += 1 / product;
  }
  return sum / weights;
}

// Adaptive Gauss-Kronrod. The first panels shrink geometrically towards each end, towards 0 and
// towards each break point, so that a function that lives on a tiny part of the range is not
// missed. Points are measured from those anchors, so they can come within 1e-30 of a singularity
// there.
class UserIntegral {
 public:
  UserIntegral(const NativeCall& call, double tolerance)
      : f_(call), messages_(call.interpreter().diagnostics), tolerance_(tolerance) {}

  void add_range(const Number& from, const Number& to) {
    if (from.value < 0 && to.value > 0) {
      add_range({}, to);
      add_range(from, {});
    } else if (std::isinf(to.value)) {
      add_half_line({from}, 1);
    } else if (std::isinf(from.value)) {
      add_half_line({to}, -1);
    } else if (const double half = (to - from).value / 2; half > 0) {
      add_towards_anchor({from}, 1, half);
      add_towards_anchor({to}, -1, half);
    }
  }

  // The value, and the method with an error relative to the integral of |f|.
  std::pair<Number, Method> refine() {
    constexpr int kMostHalvings = 4000;
    for (int halving = 0; halving < kMostHalvings && rule_error_ > tolerance_ / 16 * magnitude_;
         ++halving) {
      const Piece worst = pieces_.top();
      const double middle = (worst.near + worst.far) / 2;
      const bool is_finest = worst.far < 1e-24 * std::abs(worst.anchor.at.value) ||
                             middle == worst.near || middle < 1e-290;
      if (is_finest && !(worst.series_error < worst.error)) {
        // What is left at an end, after so many halvings, says nothing of what lies nearer still.
        if (worst.near == 0 && worst.magnitude > 1e-4 * magnitude_) throw_divergent();
        break;
      }
      pieces_.pop();
      rule_error_ -= worst.error;
      magnitude_ -= worst.magnitude;
      if (is_finest) {
        Piece summed = worst;
        summed.value = std::copysign(summed.magnitude = worst.series, worst.value);
        summed.error = worst.series_error;
        keep(summed);
        continue;
      }
      const double outer = add_piece(worst.anchor, worst.direction, middle, worst.far);
      Piece inner = piece_of(worst.anchor, worst.direction, worst.near, middle);
      if (add_parts_of(inner)) continue;
      if (inner.near == 0 && inner.magnitude > worst.magnitude / 2) {
        // Both rules miss most of a steep power. Its halves form a geometric series, which a
        // logarithm may double.
        const double ratio = std::min(inner.magnitude / worst.magnitude, 1 - 1e-6);
        inner.series = outer * ratio / (1 - ratio);
        inner.error = std::max(inner.error, 2 * (inner.series - inner.magnitude));
        if (worst.series > 0 && ratio < 0.99)
          inner.series_error = 4 * std::abs(worst.series - outer - inner.series) / (1 - ratio);
      }
      keep(inner);
    }
    Number total{0, 0, tail_};
    for (; !pieces_.empty(); pieces_.pop()) {
      total = total + Number{pieces_.top().value, 0, pieces_.top().error + pieces_.top().noise};
    }
    return {total + shifts_,
            {"adaptive quadrature", 0, total.error == 0 ? 0 : total.error / magnitude_}};
  }

 private:
  [[noreturn]] static void throw_divergent() {
    throw LimitError("this integral does not converge, or too slowly to be found");
  }

  // From anchor + direction * near to anchor + direction * far.
  struct Piece {
    Break anchor;
    double direction, near, far;
    double value = 0, magnitude = 0, error = 0, noise = 0;
    double series = 0, series_error = kInfinity;  // of its magnitude, next to a singularity
    bool operator<(const Piece& other) const { return error < other.error; }
  };

  // A value may miss the tolerance where it weighs next to nothing, as just after a jump. If it
  // carries its error, that goes into the integral's, which is judged instead.
  Sample sample_at(const Number& point) {
    const std::size_t said = messages_.size();
    Sample sample = f_(point);
    const Number& y = sample.y;
    if (!y.simulated && y.error > tolerance_ * std::abs(y.value)) forget_misses(messages_, said);
    if (std::isinf(y.value))
      throw Error(fmt::format("the function is infinite at {}", format_number(point.value)));
    return sample;
  }

  // Leaves its samples in `samples_`, from near to far.
  Piece piece_of(const Break& anchor, double direction, double near, double far) {
    Piece piece{anchor, direction, near, far};
    const double half = (far - near) / 2;
    std::map<double, Sample> samples;
    const auto point_at = [&](double x) {
      return anchor.at + Number{direction * (near + half * (1 + x))};
    };
    const auto sample = [&](double x) {
      const Number& y = (samples[x] = sample_at(point_at(x))).y;
      // What has underflowed so far out goes on falling.
      const bool has_underflowed = y.value == 0 && y.error <= densities::kLeastResult;
      piece.noise =
          std::max(piece.noise, std::min(2 * half, has_underflowed ? 1e30 : kInfinity) * y.error);
      return half * y.value;
    };
    const numerics::KronrodRule& rule = numerics::kronrod_rule();
    numerics::KronrodRule::Values values{};
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] = sample(rule.nodes[i]);
      piece.magnitude += rule.weights[i] * std::abs(values[i]);
    }
    const auto sums = rule.sums(values);
    piece.value = sums.value;
    piece.error = std::max(sums.gap, 2 * kRoundoff * piece.magnitude);
    // The two rules can agree on a step, which shows between the ends and the nodes' polynomial.
    const double inset = std::max(
        1e-12, 4 * densities::kSameTime * std::abs(anchor.at.value + direction * far) / half);
    for (const double x : {inset - 1, 1 - inset}) {
      if (inset > 1e-3 || (near == 0 && x < 0 && !anchor.is_date)) continue;
      const double gap = std::abs(sample(x) - interpolated(values, x));
      piece.error = std::max(piece.error, gap - 4 * piece.noise - 64 * kRoundoff * piece.magnitude);
      // A break on the very edge shows only from beyond it.
      const double beyond = std::copysign(1 + inset, x);
      if (near + half * (1 + beyond) > 0 &&
          WatchedFunction::is_next_to_break(samples[x], samples[0], 4 * inset))
        samples[beyond] = f_.probe(point_at(beyond));
    }
    // A law may have all its mass between 0 and the first node.
    if (near == 0 && anchor.at.value == 0 && !samples.begin()->second.switches.empty())
      samples[-1] = f_.probe({direction * std::max(1e-100 * far, 1e-290)});
    samples_.clear();
    for (auto& entry : samples) samples_.push_back(std::move(entry.second));
    return piece;
  }

  void keep(const Piece& piece) {
    rule_error_ += piece.error;
    magnitude_ += piece.magnitude;
    pieces_.push(piece);
  }

  // If the piece last sampled holds a break, adds its two sides instead, and gives their magnitude.
  std::optional<double> add_parts_of(const Piece& piece) {
    constexpr int kMostBreaks = 5000;
    const auto& [anchor, direction, near, far] =
        std::tie(piece.anchor, piece.direction, piece.near, piece.far);
    // From the middle outwards, so that many breaks make a shallow recursion.
    const std::size_t gaps = samples_.size() - 1;
    for (std::size_t k = 0; k < gaps && breaks_ < kMostBreaks; ++k) {
      const std::size_t i = (k + gaps / 2) % gaps;
      const auto found = f_.break_between(samples_[i], samples_[i + 1], (far - near) / 8);
      if (!found) continue;
      const Number place = (found->at - anchor.at) * Number{direction};
      const double rest = (Number{far} - place).value;
      const double rounding = 1e-15 * std::abs(found->at.value);
      if (place.value <= rounding || std::min(place.value - near, rest) < -rounding) continue;
      ++breaks_;
      shifts_ = shifts_ + found->shift;
      const double start = near == 0 ? place.value / 2 : near;
      double magnitude = near == 0 ? add_piece(anchor, direction, 0, start) : 0;
      magnitude += add_towards_anchor(*found, -direction, (place - Number{start}).value);
      return magnitude + add_towards_anchor(*found, direction, rest);
    }
    return std::nullopt;
  }

  // These two give the magnitude that they add.
  double add_piece(const Break& anchor, double direction, double near, double far) {
    const Piece piece = piece_of(anchor, direction, near, far);
    if (const auto magnitude = add_parts_of(piece)) return *magnitude;
    keep(piece);
    return piece.magnitude;
  }

  double add_towards_anchor(const Break& anchor, double direction, double length) {
    const double shortest = anchor.is_date     ? length
                            : anchor.width > 0 ? 4 * anchor.width
                                               : std::min(length, 1.0) * 0x1p-30;
    const double floor = std::max(shortest, length * 0x1p-120);
    if (length <= 0) return 0;
    double magnitude = 0;
    for (; length > floor; length /= 8)
      magnitude += add_piece(anchor, direction, length / 8, length);
    return magnitude + add_piece(anchor, direction, 0, length);
  }

  void add_half_line(const Break& anchor, double direction) {
    add_towards_anchor(anchor, direction, 1);
    const auto probe = [&](double distance) {
      return f_.probe(anchor.at + Number{direction * distance});
    };
    double previous = kInfinity;
    double rest = 0;
    for (int doublings = 0, negligible = 0; negligible < 2; ++doublings) {
      const double near = std::ldexp(1.0, doublings);
      if (near > 1e300 && (magnitude_ == 0 || rest == 0)) return;
      if (near > 1e300) throw_divergent();
      const double piece = add_piece(anchor, direction, near, 2 * near);
      // What is left, if the pieces go on shrinking as they do.
      rest = piece == 0 ? 0 : piece < previous ? piece / (1 - piece / previous) : kInfinity;
      const bool is_over =
          rest < tolerance_ / 1024 * magnitude_ &&
          !WatchedFunction::is_nearing_break(probe(near), probe(1.5 * near), probe(2 * near));
      negligible = is_over ? negligible + 1 : 0;
      previous = piece;
    }
    tail_ += rest;
  }

  WatchedFunction f_;
  std::vector<Diagnostic>& messages_;
  double tolerance_;
  std::priority_queue<Piece> pieces_;
  double rule_error_ = 0;
  double magnitude_ = 0;
  double tail_ = 0;
  std::vector<Sample> samples_;
  int breaks_ = 0;
  Number shifts_;
};

Value integrate(const NativeCall& call) {
  const Number a = call.number("a");
  const Number b = call.number("b");
  const auto place = [](const Number& x) { return std::pair(x.value, x.residual); };
  if (place(a) == place(b)) return Value::exact(0);
  const bool rises = place(a) < place(b);
  const ScopedValue<bool> inside(call.interpreter().is_in_integrand, true);
  UserIntegral integral(call, std::min(call.tolerance(), 1e-10));
  integral.add_range(rises ? a : b, rises ? b : a);
  const auto [value, method] = integral.refine();
  if (!(method.error < 1)) {
    throw LimitError("this integral cannot be told from 0",
                     "if the function has a narrow peak, split the range there");
  }
  call.used(method);
  return rises ? value : -value;
}

}  // namespace

void bind_integral(eval::NativeTable& table) {
  table["integrate"] = {integrate};
}

}  // namespace relc::builtins
