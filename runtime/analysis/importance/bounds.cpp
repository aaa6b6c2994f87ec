#include "runtime/analysis/importance/bounds.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/analysis/importance/theorems.h"
#include "runtime/support/base/numbers.h"

namespace relc::importance {
namespace {

// About a second's work.
constexpr std::uint64_t kStepsWorthTaking = 4'000'000;

std::string name_of(Theorem theorem) {
  return std::string(kTheoremNames[static_cast<std::size_t>(theorem)]);
}

// Of bounds that differ only by rounding, the simpler theorem's wins.
Bound tightest(Theorems& theorems, bool upper) {
  Bound best{{upper ? 1.0 : 0.0}, {}};
  for (std::size_t i = 0; i < kTheoremNames.size(); ++i) {
    try {
      const Mean found = theorems.bound(static_cast<Theorem>(i), upper);
      const double gain = (upper ? -1 : 1) * (found.value() - best.value.value());
      if (gain > 4 * kRoundoff * found.magnitude() || (best.by.empty() && gain >= 0)) {
        best = {found, {std::string(kTheoremNames[i])}};
      }
    } catch (const FailedHypothesis&) {
      continue;
    } catch (const decision_diagrams::WorkMeter::OverBudget&) {
      continue;
    }
  }
  return best;
}

void add_bound(Bound& sum, double weight, const Bound& part) {
  sum.value.add(weight, part.value);
  for (const std::string& name : part.by) {
    if (std::ranges::find(sum.by, name) == sum.by.end()) sum.by.push_back(name);
  }
}

// Where both are exact, rounding may have crossed them.
Bounds uncrossed(Bounds bounds) {
  if (bounds.lower.value.value() > bounds.upper.value.value())
    bounds.lower.value = bounds.upper.value;
  return bounds;
}

}  // namespace

Solved<Bounds> bounds_by(Study& study, Threshold threshold, const PartChances& chances,
                         Theorem theorem) {
  Theorems theorems(study, threshold, chances, decision_diagrams::WorkMeter::kNoBudget);
  try {
    const Bound lower{theorems.bound(theorem, false), {name_of(theorem)}};
    return {uncrossed({lower, {theorems.bound(theorem, true), lower.by}}), theorems.method()};
  } catch (const FailedHypothesis& failure) {
    throw Error(
        fmt::format("the bounds \"{}\" do not apply: {}", name_of(theorem), failure.explain()),
        "leave `by` out, to get the tightest that do");
  }
}

Solved<Bounds> best_bounds(Study& study, Threshold threshold, const PartChances& chances) {
  Theorems theorems(study, threshold, chances, kStepsWorthTaking);
  return {uncrossed({tightest(theorems, false), tightest(theorems, true)}), theorems.method()};
}

// The mean utility is that of the lowest level, plus each step times the chance of reaching it.
Solved<Bounds> utility_bounds(Study& study, const PartChances& chances) {
  const std::vector<double>& levels = study.levels();
  const std::vector<UtilityRange> utilities = study.utilities();
  Solved<Bounds> sum;
  for (std::size_t i = 0; i < levels.size(); ++i) {
    if (compare_levels(utilities[i].least, utilities[i].most) != 0 ||
        std::isinf(utilities[i].most)) {
      throw Error(
          fmt::format("this needs one finite utility for each level, but at level {} that of `{}` "
                      "goes from {} to {}",
                      format_number(levels[i]), study.model().name,
                      format_number(utilities[i].least), format_number(utilities[i].most)));
    }
    const double step = utilities[i].least - (i == 0 ? 0 : utilities[i - 1].least);
    if (step == 0) continue;
    Solved<Bounds> reach{{{{1}}, {{1}}}, {}};
    if (i > 0) reach = best_bounds(study, levels[i], chances);
    add_bound(sum.value.lower, step, step > 0 ? reach.value.lower : reach.value.upper);
    add_bound(sum.value.upper, step, step > 0 ? reach.value.upper : reach.value.lower);
    if (reach.method.error >= sum.method.error) sum.method = reach.method;
  }
  return {uncrossed(sum.value), sum.method};
}

}  // namespace relc::importance
