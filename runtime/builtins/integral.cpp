// `integrate`, for a user's function.

#include <fmt/core.h>

#include <algorithm>
#include <queue>

#include "runtime/base/numbers.h"
#include "runtime/builtins/impulses.h"
#include "runtime/builtins/misses.h"
#include "runtime/builtins/user_function.h"
#include "runtime/profile/rule.h"

namespace relc::builtins {
namespace {

// The polynomial through the values at Kronrod's nodes, in its barycentric form.
double interpolated(const profile::KronrodRule::Values& values, double x) {
  const profile::KronrodRule::Values& nodes = profile::kronrod_rule().nodes;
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

// Adaptive Gauss-Kronrod. The first panels shrink geometrically towards each end, and towards 0,
// so that a function that lives on a tiny part of the range is not missed. Points are measured
// from those anchors, so they can come within 1e-30 of a singularity there.
class UserIntegral {
 public:
  UserIntegral(const NativeCall& call, double tolerance)
      : f_(call), messages_(call.interpreter().diagnostics), tolerance_(tolerance) {}

  void add_range(const Number& from, const Number& to) {
    if (from.value < 0 && to.value > 0) {
      add_range(from, {});
      add_range({}, to);
    } else if (std::isinf(to.value)) {
      add_half_line(from, 1);
    } else if (std::isinf(from.value)) {
      add_half_line(to, -1);
    } else if (const double half = (to - from).value / 2; half > 0) {
      add_towards_anchor(from, 1, half);
      add_towards_anchor(to, -1, half);
    }
  }

  // The value, and the method with an error relative to the integral of |f|.
  std::pair<Number, Method> refine() {
    constexpr int kMostHalvings = 4000;
    for (int halving = 0; halving < kMostHalvings && rule_error_ > tolerance_ / 16 * magnitude_;
         ++halving) {
      const Piece worst = pieces_.top();
      const double middle = (worst.near + worst.far) / 2;
      if (worst.far < 1e-28 * std::abs(worst.anchor.value) || middle == worst.near ||
          middle < 1e-290) {
        // What is left at an end, after so many halvings, says nothing of what lies nearer still.
        if (worst.near == 0 && worst.magnitude > 1e-4 * magnitude_) throw_divergent();
        break;
      }
      pieces_.pop();
      rule_error_ -= worst.error;
      magnitude_ -= worst.magnitude;
      const double outer = add_piece(worst.anchor, worst.direction, middle, worst.far);
      Piece inner = piece_of(worst.anchor, worst.direction, worst.near, middle);
      if (inner.near == 0 && inner.magnitude > worst.magnitude / 2) {
        // Both rules miss most of a steep power. Its halves form a geometric series, which a
        // logarithm may double.
        const double ratio = std::min(inner.magnitude / worst.magnitude, 1 - 1e-6);
        inner.error = std::max(inner.error, 2 * (outer * ratio / (1 - ratio) - inner.magnitude));
      }
      keep(inner);
    }
    Number total{0, 0, tail_};
    for (; !pieces_.empty(); pieces_.pop()) {
      total = total + Number{pieces_.top().value, 0, pieces_.top().error + pieces_.top().noise};
    }
    return {total, {"adaptive quadrature", 0, total.error == 0 ? 0 : total.error / magnitude_}};
  }

 private:
  [[noreturn]] static void throw_divergent() {
    throw LimitError("this integral does not converge, or too slowly to be found");
  }

  // From anchor + direction * near to anchor + direction * far.
  struct Piece {
    Number anchor;
    double direction, near, far;
    double value = 0, magnitude = 0, error = 0, noise = 0;
    bool operator<(const Piece& other) const { return error < other.error; }
  };

  // A value may miss the tolerance where it weighs next to nothing, as just after a jump. If it
  // carries its error, that goes into the integral's, which is judged instead.
  Number value_at(const Number& point) {
    const std::size_t said = messages_.size();
    Number y = f_(point);
    if (!y.simulated && y.error > tolerance_ * std::abs(y.value)) forget_misses(messages_, said);
    return y;
  }

  Piece piece_of(const Number& anchor, double direction, double near, double far) {
    Piece piece{anchor, direction, near, far};
    const double half = (far - near) / 2;
    const auto sample = [&](double x) {
      const Number point = anchor + Number{direction * (near + half * (1 + x))};
      const Number y = value_at(point);
      if (std::isinf(y.value))
        throw Error(fmt::format("the function is infinite at {}", format_number(point.value)));
      piece.noise = std::max(piece.noise, 2 * half * y.error);
      return half * y.value;
    };
    const profile::KronrodRule& rule = profile::kronrod_rule();
    profile::KronrodRule::Values values{};
    double coarse = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] = sample(rule.nodes[i]);
      piece.value += rule.weights[i] * values[i];
      piece.magnitude += rule.weights[i] * std::abs(values[i]);
      coarse += rule.gauss_weights[i] * values[i];
    }
    piece.error = std::max(std::abs(piece.value - coarse), 2 * kRoundoff * piece.magnitude);
    // The two rules can agree on a step, which shows between the ends and the nodes' polynomial.
    const double inset = std::max(1e-12, 8 * kRoundoff * (std::abs(anchor.value) + far) / half);
    for (const double x : {inset - 1, 1 - inset}) {
      if (inset > 1e-3 || (near == 0 && x < 0)) continue;
      const double gap = std::abs(sample(x) - interpolated(values, x));
      piece.error = std::max(piece.error, gap - 4 * piece.noise - 64 * kRoundoff * piece.magnitude);
    }
    return piece;
  }

  void keep(const Piece& piece) {
    rule_error_ += piece.error;
    magnitude_ += piece.magnitude;
    pieces_.push(piece);
  }

  double add_piece(const Number& anchor, double direction, double near, double far) {
    const Piece piece = piece_of(anchor, direction, near, far);
    keep(piece);
    return piece.magnitude;
  }

  void add_towards_anchor(const Number& anchor, double direction, double length) {
    const double shortest = std::min(length, 1.0) * 0x1p-30;
    const double floor = std::max(shortest, length * 0x1p-120);
    for (; length > floor; length /= 8) add_piece(anchor, direction, length / 8, length);
    add_piece(anchor, direction, 0, length);
  }

  void add_half_line(const Number& anchor, double direction) {
    add_towards_anchor(anchor, direction, 1);
    double previous = kInfinity;
    int negligible = 0;
    for (double near = 1; negligible < 2; near *= 2) {
      if (near > 1e300 && magnitude_ == 0) return;
      if (near > 1e300) throw_divergent();
      const double piece = add_piece(anchor, direction, near, 2 * near);
      // What is left, if the pieces go on shrinking as they do.
      const double rest = piece == 0         ? 0
                          : piece < previous ? piece / (1 - piece / previous)
                                             : kInfinity;
      negligible = rest < tolerance_ / 1024 * magnitude_ ? negligible + 1 : 0;
      if (negligible == 2) tail_ += rest;
      previous = piece;
    }
  }

  UserFunction f_;
  std::vector<Diagnostic>& messages_;
  double tolerance_;
  std::priority_queue<Piece> pieces_;
  double rule_error_ = 0;
  double magnitude_ = 0;
  double tail_ = 0;
};

Value integrate(const NativeCall& call) {
  const Number a = call.number("a");
  const Number b = call.number("b");
  if (a.value == b.value) return Value::exact(0);
  const IntegrandScope scope(call.interpreter());
  UserIntegral integral(call, std::min(call.tolerance(), 1e-10));
  integral.add_range(a.value < b.value ? a : b, a.value < b.value ? b : a);
  const auto [value, method] = integral.refine();
  if (!(method.error < 1)) {
    throw LimitError("this integral cannot be told from 0",
                     "if the function has a narrow peak, split the range there");
  }
  call.used(method);
  return a.value < b.value ? value : -value;
}

}  // namespace

void bind_integral(eval::NativeTable& table) {
  table["integrate"] = {integrate};
}

}  // namespace relc::builtins
