// Bounds on availability and on mean utility, from a model's structure.

#include "runtime/analysis/importance/bounds.h"

#include <fmt/core.h>

#include "runtime/interpreter/builtins/continuous_structures.h"
#include "runtime/support/base/wording.h"

namespace relc::builtins {
namespace {

using importance::kTheoremNames;

std::optional<importance::Theorem> theorem_in(const NativeCall& call) {
  if (!call.has("by")) return std::nullopt;
  const std::string& name = call.text("by");
  const auto* const known = std::ranges::find(kTheoremNames, name);
  if (known != kTheoremNames.end())
    return static_cast<importance::Theorem>(known - kTheoremNames.begin());
  const std::vector<std::string> names(kTheoremNames.begin(), kTheoremNames.end());
  call.fail("by", fmt::format("there are no bounds called \"{}\"", name),
            did_you_mean(name, names, "write one of \"" + join(names, "\", \"") + "\""));
}

Value bounds_record(const StudyCall& measure, const Solved<importance::Bounds>& found,
                    const Method& parts) {
  const Method method = measure.used_with(parts, found.method);
  const auto winners = [](const importance::Bound& bound) {
    return bound.by.empty() ? Value() : Value(join(bound.by, ", "));
  };
  return eval::record({{"lower", measure.number_of(found.value.lower.value, method)},
                       {"upper", measure.number_of(found.value.upper.value, method)},
                       {"lower_by", winners(found.value.lower)},
                       {"upper_by", winners(found.value.upper)}},
                      "bounds");
}

Value availability_bounds(const NativeCall& call) {
  const StudyCall measure(call);
  const std::optional<importance::Theorem> theorem = theorem_in(call);
  return measure.by_level([&](importance::Threshold level) {
    const SubjectPtr finite = measure.analysis().has_continuous_parts()
                                  ? cut_at_level(measure, level)
                                  : measure.subject();
    importance::Study& study = study_of(*finite);
    study.monotone(level);
    return measure.by_moment(study, study.model().works(level),
                             [&](const importance::PartChances& chances, const Method& parts) {
                               return bounds_record(
                                   measure,
                                   theorem ? importance::bounds_by(study, level, chances, *theorem)
                                           : importance::best_bounds(study, level, chances),
                                   parts);
                             });
  });
}

Value utility_bounds(const NativeCall& call) {
  const StudyCall measure(call);
  measure.study().levels();
  return measure.by_moment(
      measure.model().required_level(),
      [&](const importance::PartChances& chances, const Method& parts) {
        return bounds_record(measure, importance::utility_bounds(measure.study(), chances), parts);
      });
}

}  // namespace

void bind_bounds(eval::NativeTable& table) {
  table["bounds"] = {availability_bounds};
  table["utility_bounds"] = {utility_bounds};
}

}  // namespace relc::builtins
