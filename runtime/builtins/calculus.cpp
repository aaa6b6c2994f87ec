// integrate, root and minimize, for a user's function whose own values have errors.

#include <fmt/core.h>

#include <algorithm>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <queue>

#include "runtime/base/numbers.h"
#include "runtime/builtins/binding.h"

namespace relc::builtins {
namespace {

class UserFunction {
 public:
  explicit UserFunction(const NativeCall& call) : call_(call), function_(call.function("f")) {}

  Number operator()(Number x) const {
    x.error = 0;
    x.dimension = {};
    eval::Interpreter& interpreter = call_.interpreter();
    return interpreter.at(call_.span("f"), [&] {
      return eval::to_number(interpreter, interpreter.call(function_, {x}));
    });
  }
  Number operator()(double x) const { return (*this)(Number{x}); }

 private:
  const NativeCall& call_;
  const Value& function_;
};

// Adaptive Gauss-Kronrod. The first panels shrink geometrically towards each end, and towards 0,
// so that a function that lives on a tiny part of the range is not missed. Points are measured
// from those anchors, so they can come within 1e-30 of a singularity there.
class UserIntegral {
 public:
  UserIntegral(const NativeCall& call, double tolerance) : f_(call), tolerance_(tolerance) {}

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
          middle < 1e-290)
        break;
      pieces_.pop();
      rule_error_ -= worst.error;
      magnitude_ -= worst.magnitude;
      add_piece(worst.anchor, worst.direction, worst.near, middle);
      add_piece(worst.anchor, worst.direction, middle, worst.far);
    }
    Number total{0, 0, tail_};
    for (; !pieces_.empty(); pieces_.pop()) {
      total = total + Number{pieces_.top().value, 0, pieces_.top().error + pieces_.top().noise};
    }
    return {total, {"adaptive quadrature", 0, total.error == 0 ? 0 : total.error / magnitude_}};
  }

 private:
  // From anchor + direction * near to anchor + direction * far.
  struct Piece {
    Number anchor;
    double direction, near, far;
    double value = 0, magnitude = 0, error = 0, noise = 0;
    bool operator<(const Piece& other) const { return error < other.error; }
  };

  double add_piece(const Number& anchor, double direction, double near, double far) {
    Piece piece{anchor, direction, near, far};
    const double half = (far - near) / 2;
    const auto sample = [&](double x) {
      const Number point = anchor + Number{direction * (near + half * (1 + x))};
      const Number y = f_(point);
      if (std::isinf(y.value))
        throw Error(fmt::format("the function is infinite at {}", format_number(point.value)));
      piece.noise = std::max(piece.noise, 2 * half * y.error);
      return half * y.value;
    };
    piece.value = boost::math::quadrature::gauss_kronrod<double, 21>::integrate(
        sample, -1, 1, 0, 0, &piece.error, &piece.magnitude);
    rule_error_ += piece.error;
    magnitude_ += piece.magnitude;
    pieces_.push(piece);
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
      if (near > 1e300) throw LimitError("this integral does not converge");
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
  UserIntegral integral(call, std::min(call.tolerance(), 1e-10));
  integral.add_range(a.value < b.value ? a : b, a.value < b.value ? b : a);
  const auto [value, method] = integral.refine();
  call.used(method);
  return a.value < b.value ? value : -value;
}

std::pair<double, double> finite_interval(const NativeCall& call) {
  for (const char* end : {"a", "b"}) {
    if (std::isinf(call.number(end).value))
      call.fail(end, fmt::format("`{}` searches between finite ends", call.name()));
  }
  const double a = call.number("a").value;
  const double b = call.number("b").value;
  return {std::min(a, b), std::max(a, b)};
}

// The least distance from x, at least `step`, at which `is_certain` holds of both sides.
double certain_radius(double x, double step, double low, double high,
                      const std::function<bool(double side)>& is_certain) {
  step = std::max({step, 2 * kRoundoff * std::abs(x), (high - low) * 1e-300});
  const auto settled = [&](double side) { return side < low || side > high || is_certain(side); };
  while (step > 0 && !(settled(x - step) && settled(x + step))) step *= 4;
  return step;
}

Value root(const NativeCall& call) {
  const UserFunction f(call);
  const auto [low, high] = finite_interval(call);
  const auto finite_f = [&](double x) { return std::clamp(f(x).value, -1e300, 1e300); };
  const double at_low = finite_f(low);
  const double at_high = finite_f(high);
  if ((at_low > 0 && at_high > 0) || (at_low < 0 && at_high < 0)) {
    throw Error(
        fmt::format("the function is {} at {} and {} at {}, so no root is known to lie between",
                    format_number(at_low), format_number(low), format_number(at_high),
                    format_number(high)),
        "give ends at which its signs differ");
  }
  std::pair bracket(at_low == 0 ? low : high, at_low == 0 ? low : high);
  std::uintmax_t steps = 4000;
  if (at_low != 0 && at_high != 0) {
    bracket = boost::math::tools::toms748_solve(finite_f, low, high, at_low, at_high,
                                                boost::math::tools::eps_tolerance<double>(), steps);
  }
  const double x = bracket.first + (bracket.second - bracket.first) / 2;
  const Number there = f(x);
  if (std::abs(there.value) > std::max(std::abs(at_low), std::abs(at_high))) {
    throw Error(fmt::format("the function changes sign at {} through a pole, not a root",
                            format_number(x)));
  }
  double radius = 0;
  if (there.value != 0 || there.error != 0) {
    radius = certain_radius(
        x, std::max(bracket.second - bracket.first, x == 0 ? (high - low) * 1e-30 : 0), low, high,
        [&](double side) {
          const Number y = f(side);
          return std::abs(y.value) > y.error;
        });
  }
  call.interpreter().used(
      {call.name(), {"bracketing", 0, radius / (x == 0 ? 1 : std::abs(x)), ErrorKind::Bound}});
  return Number{x, 0, radius};
}

// Even steps, and steps that shrink towards the lower end, where a wide range hides its detail.
std::vector<double> scan_points(double low, double high) {
  constexpr int kEvenSteps = 64;
  constexpr int kShrinkingSteps = 30;
  std::vector<double> points{low};
  for (int i = kShrinkingSteps; i >= 1; --i)
    points.push_back(low + std::ldexp((high - low) / kEvenSteps, -i));
  for (int i = 1; i < kEvenSteps; ++i) points.push_back(low + (high - low) / kEvenSteps * i);
  points.push_back(high);
  points.erase(std::unique(points.begin(), points.end()), points.end());
  return points;
}

Value minimize(const NativeCall& call) {
  const UserFunction f(call);
  const auto [low, high] = finite_interval(call);
  const std::vector<double> points = scan_points(low, high);
  std::size_t best = 0;
  Number least{kInfinity};
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (const Number y = f(points[i]); y.value < least.value)
      std::tie(best, least) = std::pair(i, y);
  }
  double x = points[best];
  double radius = 0;
  if (std::isfinite(least.value) && low < high) {
    const double left = points[best - std::min<std::size_t>(best, 1)];
    const double width = points[std::min(best + 1, points.size() - 1)] - left;
    // The rise above the best point keeps digits that the value itself has no room for.
    const auto rise = [&](double share) {
      return std::min((f(left + share * width) - least).value, 1e300);
    };
    const auto [share, fall] =
        boost::math::tools::brent_find_minima(rise, 0.0, 1.0, std::numeric_limits<double>::digits);
    if (fall < 0) least = f(x = left + share * width);
    double spread = 0;
    radius = certain_radius(x, 1e-9 * width, low, high, [&](double side) {
      const Number gap = f(side) - least;
      if (gap.value <= gap.error) spread = std::max(spread, -gap.value);
      return gap.value > gap.error;
    });
    least.error += spread;
  }
  call.interpreter().used(
      {call.name(),
       {"scan and Brent's method", points.size(),
        least.value == 0 || std::isinf(least.value) ? 0 : least.error / std::abs(least.value)}});
  return eval::record({{"at", Number{x, 0, x == low || x == high ? 0 : radius}}, {"value", least}});
}

}  // namespace

void bind_calculus(eval::NativeTable& table) {
  table["integrate"] = {integrate};
  table["root"] = {root};
  table["minimize"] = {minimize};
}

}  // namespace relc::builtins
