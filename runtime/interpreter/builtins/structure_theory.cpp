// Minimal cuts and paths, coherence, duals and modules.

#include <fmt/core.h>

#include "runtime/analysis/importance/coherence.h"
#include "runtime/analysis/importance/cuts.h"
#include "runtime/analysis/importance/derived_models.h"
#include "runtime/analysis/importance/equivalence.h"
#include "runtime/analysis/importance/plain_variables.h"
#include "runtime/interpreter/builtins/continuous_structures.h"
#include "runtime/interpreter/builtins/legends.h"
#include "runtime/support/base/numbers.h"

namespace relc::builtins {
namespace {

using importance::Study;
using importance::Threshold;
using importance::VectorKind;

// For functions of the structure alone, which ask nothing of a model's behaviour.
class StructureCall {
 public:
  explicit StructureCall(const NativeCall& call, std::string_view parameter = "S")
      : call_(call), subject_(subject_argument(call, parameter)) {}

  Study& study() const { return study_of(*subject_); }
  const model::FlatModel& model() const { return subject_->analysis.model(); }
  Value by_level(const std::function<Value(Threshold)>& answer) const {
    warn_of_memory(call_, study());
    return for_each_level(call_, model(), answer);
  }

 private:
  const NativeCall& call_;
  SubjectPtr subject_;
};

template <VectorKind kind>
Value list_vectors(const NativeCall& call) {
  const StructureCall structure(call);
  return structure.by_level([&](Threshold level) {
    return Value(minimal_vector_values(structure.model(),
                                       importance::minimal_vectors(structure.study(), level, kind),
                                       kind == VectorKind::Cuts));
  });
}

template <VectorKind kind>
Value count_vectors(const NativeCall& call) {
  const StructureCall structure(call);
  return structure.by_level([&](Threshold level) {
    return Value(call.result(importance::count_minimal_vectors(structure.study(), level, kind)));
  });
}

std::optional<std::size_t> count_argument(const NativeCall& call, std::string_view parameter) {
  if (!call.has(parameter) || call.number(parameter).value == kInfinity) return std::nullopt;
  const std::int64_t count = call.integer(parameter);
  if (count < 0)
    call.fail(parameter, fmt::format("`{}` cannot be negative, but this is {}", parameter, count));
  return count;
}

Value cut_set_record(const StudyCall& measure, const importance::CutSet& cut,
                     const Method& method) {
  eval::Map parts;
  parts.role = "set";
  for (const decision_diagrams::Entry& entry : cut.entries) {
    const model::Variable& variable = measure.model().variables[entry.part];
    parts.add(variable.name, eval::state_value(variable.order, entry.state));
    if (variable.order->size() != 2 || variable.role != model::Variable::Role::Component)
      parts.role.clear();
  }
  return eval::record({{"parts", std::move(parts)},
                       {"order", Value::exact(static_cast<double>(cut.entries.size()))},
                       {"probability", measure.number(cut.chance, method)}});
}

// A cut then fails the system only for as long as the variable stays where it started.
void warn_of_repairing(const StudyCall& measure, Threshold level) {
  importance::Study& study = measure.study();
  const auto part = importance::orders_from_start(study, *study.works(level)).mending;
  if (!part) return;
  measure.call().interpreter().report(
      Severity::Warning,
      fmt::format("a cut that does not list `{}` takes it at its start, and may not fail `{}` "
                  "elsewhere",
                  study.model().variables[*part].name, study.model().name),
      "the probability of such a cut can exceed that of the system's failure");
}

Value cut_sets(const NativeCall& call) {
  const StudyCall measure(call);
  const importance::CutFilter filter{count_argument(call, "max_order"),
                                     call.has("cutoff") ? call.number("cutoff").value : 0,
                                     count_argument(call, "top")};
  if (filter.cutoff < 0 || filter.cutoff > 1) {
    call.fail("cutoff", fmt::format("`cutoff` is a probability, between 0 and 1, but this is {}",
                                    format_number(filter.cutoff)));
  }
  warn_of_memory(call, measure.study());
  return measure.by_level([&](Threshold level) {
    warn_of_repairing(measure, level);
    return measure.by_time(measures::Horizon::Kind::At, [&](const measures::Horizon& horizon) {
      const auto found = importance::cut_sets(measure.study(), level, filter, horizon,
                                              measure.question().tolerance);
      measure.used(found.method);
      List tables;
      for (const std::vector<importance::CutSet>& cuts : found.value) {
        List records;
        for (const importance::CutSet& cut : cuts)
          records.push_back(cut_set_record(measure, cut, found.method));
        tables.emplace_back(std::move(records));
      }
      return tables;
    });
  });
}

Value coherence(const NativeCall& call) {
  if (const SubjectPtr subject = subject_argument(call, "S");
      subject->analysis.has_continuous_parts())
    return continuous_coherence(*subject);
  const StructureCall structure(call);
  const model::FlatModel& model = structure.model();
  const importance::Coherence found = importance::coherence(structure.study());
  warn_of_memory(call, structure.study());
  const Value monotone =
      found.reversal ? eval::verdict(false, structure.study().describe(*found.reversal),
                                     List{system_state_value(model, found.reversal->worse),
                                          system_state_value(model, found.reversal->better)})
                     : eval::verdict(true, "no improvement of a part lowers the level");
  return coherence_record(model, monotone, found);
}

Value k_at_level(const NativeCall& call) {
  const StructureCall structure(call);
  return structure.by_level([&](Threshold level) {
    const std::optional<int> k = importance::k_at_level(structure.study(), level);
    return k ? Value::exact(*k) : Value();
  });
}

template <model::FlatModel (*derive)(Study&)>
Value restructured(const NativeCall& call) {
  return derived_model(std::make_shared<eval::Subject>(
      derive(StructureCall(call).study()), call.interpreter().limits(), Value(), nullptr));
}

Value dual(const NativeCall& call) {
  const SubjectPtr subject = subject_argument(call, "S");
  return subject->analysis.has_continuous_parts() ? continuous_dual(call, subject)
                                                  : restructured<importance::dual>(call);
}

Value equivalent(const NativeCall& call) {
  const StructureCall first(call, "A");
  const StructureCall second(call, "B");
  const auto difference = importance::difference(first.study(), second.study());
  for (const StructureCall* each : {&first, &second}) warn_of_memory(call, each->study());
  if (!difference) return eval::verdict(true, "the two have the same level in every state");
  return eval::verdict(
      false, difference->reason,
      difference->witness ? system_state_value(first.model(), *difference->witness) : Value());
}

Value list_modules(const NativeCall& call) {
  const StructureCall structure(call);
  List lists;
  for (const std::vector<int>& parts : importance::modules(structure.study())) {
    List names;
    for (const int part : parts) names.emplace_back(structure.model().variables[part].name);
    lists.emplace_back(std::move(names));
  }
  return lists;
}

}  // namespace

void bind_structure_theory(eval::NativeTable& table) {
  table["min_cuts"] = {list_vectors<VectorKind::Cuts>};
  table["min_paths"] = {list_vectors<VectorKind::Paths>};
  table["count_min_cuts"] = {count_vectors<VectorKind::Cuts>};
  table["count_min_paths"] = {count_vectors<VectorKind::Paths>};
  table["cut_sets"] = {cut_sets};
  table["coherence"] = {coherence};
  table["k_at_level"] = {k_at_level};
  table["dual"] = {dual};
  table["merge_irrelevant"] = {restructured<importance::merge_irrelevant>};
  table["equivalent"] = {equivalent};
  table["modules"] = {list_modules};
}

}  // namespace relc::builtins
