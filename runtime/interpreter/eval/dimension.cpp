#include "runtime/interpreter/eval/dimension.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/support/base/diagnostic.h"
#include "runtime/support/base/numbers.h"

namespace relc::eval {
namespace {

Dimension with_power(double power, Dimension::Basis basis) {
  if (power == 0 || !is_whole(power) || std::abs(power) > 100) return {};
  return {static_cast<std::int8_t>(power), basis};
}

// A bare multiple of a measured rate has no power, but keeps its basis, so that `sil` can tell.
bool may_be_rate(Dimension dimension) {
  return dimension.power == -1 ||
         (dimension.power == 0 && dimension.basis == Dimension::Basis::Measured);
}

std::string inverse_hint(std::string_view source, std::string_view otherwise) {
  if (source.empty()) return std::string(otherwise);
  const bool compound = source.find_first_of("+-*/") != std::string_view::npos ||
                        source.find(" per ") != std::string_view::npos;
  return compound ? fmt::format("write `1 / ({})`", source) : fmt::format("write `1 / {}`", source);
}

}  // namespace

Dimension product_dimension(Dimension a, Dimension b) {
  if (a.power != 0 && b.power != 0)
    return with_power(a.power + b.power, std::max(a.basis, b.basis));
  const Dimension& timed = a.power != 0 || (b.power == 0 && may_be_rate(a)) ? a : b;
  if (timed.basis == Dimension::Basis::Measured)
    return may_be_rate(timed) ? Dimension{0, timed.basis} : Dimension{};
  return with_power(timed.power, Dimension::Basis::Assumed);
}

Dimension power_dimension(Dimension base, double exponent) {
  return with_power(base.power * exponent, base.basis);
}

Dimension common_dimension(Dimension a, Dimension b, std::string_view verb) {
  if (a.power == 0) return b.power == 0 && may_be_rate(a) ? a : b;
  if (b.power == 0) return a;
  if (a.power * b.power == -1) {
    throw Error(fmt::format("cannot {} a duration and a rate", verb),
                "a mean time `x` is the rate `1 / x`");
  }
  return a.power == b.power ? with_power(a.power, std::max(a.basis, b.basis)) : Dimension{};
}

void require_rate(Dimension dimension, std::string_view what, std::string_view source) {
  if (dimension.power != 1) return;
  throw Error(fmt::format("{} must be a rate, but this is a duration", what),
              inverse_hint(source, "a mean time of 10 h is the rate `1 / 10 h`"));
}

void require_duration(Dimension dimension, std::string_view what, std::string_view source) {
  if (dimension.power != -1) return;
  throw Error(fmt::format("{} must be a duration, but this is a rate", what),
              inverse_hint(source, "a rate `x` has the mean time `1 / x`"));
}

}  // namespace relc::eval
