#include "runtime/interpreter/builtins/study_call.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/support/base/sequences.h"

namespace relc::builtins {

importance::Study& study_of(eval::Subject& subject) {
  if (!subject.study) subject.study = std::make_shared<importance::Study>(subject.analysis);
  return *subject.study;
}

void warn_of_dynamic_gates(const NativeCall& call, const importance::Study& study) {
  const auto is_dynamic = [](const model::Unit& unit) {
    return is_one_of(unit.model_name,
                     {"PriorityAnd", "PriorityOr", "SpareGate", "FunctionalDependence"});
  };
  const auto gate = std::ranges::find_if(study.model().units, is_dynamic);
  if (gate != study.model().units.end()) {
    call.interpreter().report(
        Severity::Warning,
        fmt::format("`{}` leaves out what parts do through dynamic gates, such as `{}`",
                    call.name(), gate->name),
        "to rank the parts by their whole effect, make their rates params and use `sensitivities`");
  }
}

void warn_of_memory(const NativeCall& call, const importance::Study& study) {
  warn_of_dynamic_gates(call, study);
  if (study.level() == study.model().required_level()) return;
  call.interpreter().report(
      Severity::Warning,
      fmt::format("the level of `{}` also depends on its past, which `{}` takes as empty",
                  study.model().name, call.name()),
      "this leaves out the states in which `recovers`, or a running action, keeps a model down");
}

Value StudyCall::by_moment(const importance::Study& stand_in, model::TermId term,
                           const MomentAnswer& answer) const {
  return by_time(measures::Horizon::Kind::At, [&](const measures::Horizon& horizon) {
    const auto moments = importance::part_chances(stand_in, term, horizon, part_tolerance());
    return mapped<Value>(moments.value, [&](const importance::PartChances& chances) {
      return answer(chances, moments.method);
    });
  });
}

Method StudyCall::used_with(Method parts, const Method& own) const {
  parts.include(own);
  parts.error *= 2;
  used(parts);
  return parts;
}

Number StudyCall::number_of(const measures::Mean& mean, const Method& method) const {
  return number(mean.gains, method) - number(mean.losses, method);
}

Value StudyCall::by_part(const List& values) const {
  eval::Map map;
  for (std::size_t part = 0; part < values.size(); ++part) {
    if (!values[part].is_none()) map.add(model().variables[part].name, values[part]);
  }
  return map;
}

}  // namespace relc::builtins
