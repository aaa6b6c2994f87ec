#pragma once

#include "runtime/analysis/measures/analysis.h"
#include "runtime/interpreter/builtins/binding.h"

namespace relc::builtins {
struct Control;
}
namespace relc::importance {
class Study;
}

namespace relc::eval {

struct Subject {
  Subject(model::FlatModel model, const Limits& limits, Value root_part,
          std::shared_ptr<const void> owner)
      : storage(std::move(owner)), root(std::move(root_part)), analysis(std::move(model), limits) {}

  std::shared_ptr<const void> storage;  // keeps `root` good
  Value root;  // `s` in a function of the model; none if there is no such view
  measures::Analysis analysis;
  std::shared_ptr<const builtins::Control> control;  // for running its actions; see control.h
  int readers = 0;                           // functions of the model that are being evaluated
  std::shared_ptr<importance::Study> study;  // made when first needed; see study_of()
};

}  // namespace relc::eval

namespace relc::builtins {

using SubjectPtr = std::shared_ptr<eval::Subject>;

// Builds the flat model when first asked. Throws for a value that is no model.
SubjectPtr subject_of(eval::Interpreter& interpreter, const Value& value);
SubjectPtr subject_argument(const NativeCall& call, std::string_view parameter);

// A model value for a flat model that a function has made.
Value derived_model(SubjectPtr subject);

// A component's state as itself, and a system's as the list of its variables' states.
Value system_state_value(const model::FlatModel& model,
                         std::span<const model::StatePosition> state);
model::State to_system_state(const model::FlatModel& model, const Value& value);
// A state, a system state or a distribution over them.
measures::Start to_start(eval::Context& context, const model::FlatModel& model, const Value& value);
// A number, or the name of one of the model's levels.
double to_level(const eval::Context& context, const model::FlatModel& model, const Value& value);

// Throws if the model has actions and cannot be measured waiting.
void require_waiting_allowed(const model::FlatModel& model);

}  // namespace relc::builtins
