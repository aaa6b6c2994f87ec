// How much each part, and each cut, matters.

#include "runtime/interpreter/builtins/importances.h"

#include <fmt/core.h>

#include "runtime/analysis/importance/barlow_proschan.h"
#include "runtime/analysis/importance/cuts.h"
#include "runtime/interpreter/builtins/continuous_structures.h"
#include "runtime/interpreter/builtins/dependent_importances.h"
#include "runtime/interpreter/builtins/legends.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::builtins {
namespace {

using importance::ByPart;
using importance::PartChances;
using importance::Threshold;

void read_named_states(const model::FlatModel& model, const eval::Map& given, PartStates& read) {
  std::vector<std::string> names(read.states.size());
  for (std::size_t part = 0; part < names.size(); ++part) names[part] = model.variables[part].name;
  for (std::size_t i = 0; i < given.size(); ++i) {
    const std::string& name = eval::to_text(given.keys()[i]);
    const std::size_t part = std::ranges::find(names, name) - names.begin();
    if (part == names.size()) {
      const std::string near = did_you_mean(name, names);
      throw Error(fmt::format("`{}` has no part `{}`", model.name, name),
                  near.empty() ? "it has " + quoted_list(names) : near);
    }
    read.states[part] = eval::to_position(*model.variables[part].order, given.values()[i], name);
  }
}

}  // namespace

PartStates part_states(const NativeCall& call, const model::FlatModel& model,
                       std::string_view parameter) {
  const std::size_t count = model.visible_count();
  PartStates read{std::vector<std::optional<model::StatePosition>>(count),
                  std::vector<bool>(count)};
  if (!call.has(parameter)) return read;
  if (const auto* map = call[parameter].as<eval::Map>()) {
    call.interpreter().at(call.span(parameter), [&] { read_named_states(model, *map, read); });
    return read;
  }
  for (std::size_t part = 0; part < count; ++part) {
    read.states[part] = attempt<Error>(call.interpreter().limits(), [&] {
      return eval::to_position(*model.variables[part].order, call[parameter], "");
    });
    read.is_lacking[part] = !read.states[part];
  }
  if (std::ranges::count(read.is_lacking, false) == 0) {
    call.fail(
        parameter,
        fmt::format("no part of `{}` has the state {}", model.name, eval::quote(call[parameter])),
        count == 0 ? ""
                   : fmt::format("`{}` has the states {}", model.variables[0].name,
                                 model.variables[0].order->description()));
  }
  return read;
}

Comparisons comparisons_in(const NativeCall& call, const model::FlatModel& model) {
  const PartStates better = part_states(call, model, "better");
  const PartStates worse = part_states(call, model, "worse");
  Comparisons read;
  for (std::size_t part = 0; part < better.states.size(); ++part) {
    const importance::Comparison pair{better.states[part], worse.states[part]};
    const model::Variable& variable = model.variables[part];
    if (pair.better && pair.worse && variable.role != model::Variable::Role::Plain &&
        variable.order->below(*pair.better, *pair.worse)) {
      call.fail("better",
                fmt::format("for `{}`, {} is a worse state than {}", variable.name,
                            variable.order->state_name(*pair.better),
                            variable.order->state_name(*pair.worse)),
                "swap `better` and `worse`");
    }
    read.pairs.push_back(pair);
    read.is_lacking.push_back(better.is_lacking[part] || worse.is_lacking[part]);
  }
  if (!read.pairs.empty() && std::ranges::count(read.is_lacking, false) == 0) {
    call.fail("worse", fmt::format("no part of `{}` has both of these states", model.name));
  }
  return read;
}

namespace {

Value importance_map(const StudyCall& measure, const std::vector<measures::Mean>& means,
                     const Method& method, const std::vector<bool>& is_lacking = {}) {
  List values;
  for (std::size_t part = 0; part < means.size(); ++part) {
    const bool is_left_out = !is_lacking.empty() && is_lacking[part];
    values.push_back(is_left_out ? Value() : measure.number_of(means[part], method));
  }
  return measure.by_part(values);
}

Value importance_maps(const StudyCall& measure, const std::vector<bool>& is_lacking,
                      const std::function<ByPart(Threshold, const PartChances&)>& compute) {
  return measure.by_level([&](Threshold level) {
    measure.study().works(level);  // a fault in the structure is reported before any solving
    return measure.by_moment(
        measure.model().works(level), [&](const PartChances& chances, const Method& parts) {
          const ByPart found = compute(level, chances);
          return importance_map(measure, found.value, measure.used_with(parts, found.method),
                                is_lacking);
        });
  });
}

// Independent parts need only their own chances, and any others their joint state.
template <auto compute>
Value importance_of_any_parts(const NativeCall& call) {
  const SimulatedCall measure(call);
  importance::Study& study = study_of(*measure.subject());
  const Comparisons comparisons = comparisons_in(call, measure.model());
  const auto joint = [&](Threshold level, const measures::Horizon& moment) {
    const List values = joint_importances(measure, level, comparisons.pairs, moment);
    eval::Map map;
    for (std::size_t part = 0; part < values.size(); ++part) {
      if (!comparisons.is_lacking[part])
        map.add(measure.model().variables[part].name, values[part]);
    }
    return Value(std::move(map));
  };
  const auto independent = [&](Threshold level, const measures::Horizon& horizon) {
    const StudyCall own(call);
    const auto moments = importance::part_chances(study, measure.model().works(level), horizon,
                                                  own.part_tolerance());
    return mapped<Value>(moments.value, [&](const PartChances& chances) {
      const ByPart found = compute(study, level, chances, comparisons.pairs);
      return importance_map(own, found.value, own.used_with(moments.method, found.method),
                            comparisons.is_lacking);
    });
  };
  return measure.by_level([&](Threshold level) {
    const model::TermId works =
        decision_diagrams::without_hidden(measure.model(), measure.model().works(level));
    // Parts without a list of states, and a fault in the structure, come first.
    decision_diagrams::part_factors(measure.model(), study.limits());
    if (study.terms()[works].range.may_fault) study.works(level);
    importance::require_no_memory(study, measure.model().works(level));
    warn_of_dynamic_gates(call, study);
    return measure.by_time(measures::Horizon::Kind::At, [&](const measures::Horizon& horizon) {
      if (measure.way() != measures::Way::Simulation &&
          !importance::dependence(study, works, horizon.kind))
        return independent(level, horizon);
      return mapped<Value>(first_numbers<std::size_t>(horizon.size()),
                           [&](std::size_t moment) { return joint(level, horizon.only(moment)); });
    });
  });
}

template <auto compute>
ByPart risk_ratio(importance::Study& study, Threshold level, const PartChances& chances,
                  const std::vector<importance::Comparison>& /*unused*/) {
  return compute(study, level, chances);
}

Value structural_importance(const NativeCall& call) {
  const StudyCall measure(call);
  const Comparisons comparisons = comparisons_in(call, measure.model());
  warn_of_memory(call, measure.study());
  return measure.by_level([&](Threshold level) {
    measure.study().works(level);
    const ByPart found = importance::birnbaum(
        measure.study(), level, importance::even_chances(measure.study()), comparisons.pairs);
    measure.used(found.method);
    return importance_map(measure, found.value, found.method, comparisons.is_lacking);
  });
}

Value fussell_vesely(const NativeCall& call) {
  const StudyCall measure(call);
  const PartStates held = part_states(call, measure.model(), "state");
  return importance_maps(
      measure, held.is_lacking, [&](Threshold level, const PartChances& chances) {
        return importance::fussell_vesely(measure.study(), level, chances, held.states);
      });
}

Value griffith(const NativeCall& call) {
  const StudyCall measure(call);
  if (measure.analysis().has_continuous_parts()) return continuous_griffith(call, measure);
  measure.study().levels();
  if (call.has("at")) {
    call.fail("at",
              fmt::format("`at` is for continuous parts, and `{}` has none", measure.model().name),
              "leave it out, to get a value for each step");
  }
  const model::TermId utility = measure.model().utility.value_or(measure.model().required_level());
  return measure.by_moment(utility, [&](const PartChances& chances, const Method& parts) {
    const auto found = importance::griffith(measure.study(), chances);
    const Method method = measure.used_with(parts, found.method);
    List lists;
    for (const std::vector<measures::Mean>& steps : found.value) {
      List values;
      for (const measures::Mean& step : steps) values.emplace_back(measure.number_of(step, method));
      lists.emplace_back(std::move(values));
    }
    return measure.by_part(lists);
  });
}

// The long run of parts that only wear is their whole life.
std::vector<double> ends_of(const measures::Horizon& horizon) {
  return horizon.kind == measures::Horizon::Kind::LongRun ? std::vector{kInfinity} : horizon.times;
}

Value barlow_proschan(const NativeCall& call) {
  const StudyCall measure(call);
  return measure.by_level([&](Threshold level) {
    return measure.by_time(measures::Horizon::Kind::At, [&](const measures::Horizon& horizon) {
      const auto found = importance::barlow_proschan(measure.study(), level, ends_of(horizon),
                                                     measure.question().tolerance);
      measure.used(found.method);
      List maps;
      for (const auto& shares : found.value)
        maps.push_back(importance_map(measure, shares, found.method));
      return maps;
    });
  });
}

Value barlow_proschan_structural(const NativeCall& call) {
  const StudyCall measure(call);
  warn_of_memory(call, measure.study());
  return measure.by_level([&](Threshold level) {
    const ByPart found = importance::barlow_proschan_structural(measure.study(), level,
                                                                measure.question().tolerance);
    measure.used(found.method);
    return importance_map(measure, found.value, found.method);
  });
}

List cut_records(const StudyCall& measure, Threshold level, const std::vector<model::State>& cuts,
                 const measures::Horizon& horizon) {
  importance::Study& study = measure.study();
  const auto moments = importance::part_chances(study, measure.model().works(level), horizon,
                                                measure.part_tolerance());
  std::vector<Solved<std::vector<measures::Mean>>> shares;
  for (const PartChances& chances : moments.value) {
    shares.push_back(importance::fussell_vesely_of_cuts(study, level, chances, cuts));
  }
  const auto causes = importance::barlow_proschan_of_cuts(study, level, cuts, ends_of(horizon),
                                                          measure.question().tolerance);
  if (causes) measure.used(causes->method);
  const List shown = minimal_vector_values(measure.model(), cuts, true);
  List tables;
  for (std::size_t time = 0; time < shares.size(); ++time) {
    const Method method = measure.used_with(moments.method, shares[time].method);
    List records;
    for (std::size_t i = 0; i < cuts.size(); ++i) {
      records.push_back(eval::record(
          {{"cut", shown[i]},
           {"fussell_vesely", measure.number_of(shares[time].value[i], method)},
           {"barlow_proschan",
            causes ? measure.number_of(causes->value[time][i], causes->method) : Value()}}));
    }
    tables.emplace_back(std::move(records));
  }
  return tables;
}

Value cut_importance(const NativeCall& call) {
  const StudyCall measure(call);
  return measure.by_level([&](Threshold level) {
    const auto cuts =
        importance::minimal_vectors(measure.study(), level, importance::VectorKind::Cuts);
    return measure.by_time(measures::Horizon::Kind::At, [&](const measures::Horizon& horizon) {
      return cut_records(measure, level, cuts, horizon);
    });
  });
}

}  // namespace

void bind_importances(eval::NativeTable& table) {
  table["birnbaum"] = {importance_of_any_parts<importance::birnbaum>};
  table["criticality"] = {importance_of_any_parts<importance::criticality>};
  table["structural_importance"] = {structural_importance};
  table["griffith"] = {griffith};
  table["fussell_vesely"] = {fussell_vesely};
  table["barlow_proschan"] = {barlow_proschan};
  table["barlow_proschan_structural"] = {barlow_proschan_structural};
  table["risk_achievement"] = {importance_of_any_parts<risk_ratio<importance::risk_achievement>>};
  table["risk_reduction"] = {importance_of_any_parts<risk_ratio<importance::risk_reduction>>};
  table["cut_importance"] = {cut_importance};
}

}  // namespace relc::builtins
