#include "runtime/interpreter/builtins/measure_call.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "runtime/analysis/measures/independent.h"
#include "runtime/interpreter/builtins/underflow.h"
#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/model/continuous/terms.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/scoped_value.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::builtins {

namespace {

// The same function, run again until no unbounded chain is cut off too low.
template <class Result, class Argument>
std::function<Result(Argument)> grown(measures::Analysis& analysis,
                                      const std::function<Result(Argument)>& answer) {
  return [&analysis, &answer](Argument argument) {
    Result result;
    analysis.with_growth([&] { result = answer(argument); });
    return result;
  };
}

// A family's name stands for all its members.
bool is_named_by(const std::string& full_name, const std::string& name) {
  return full_name == name || (full_name.starts_with(name + "[") &&
                               full_name.find("].", name.size()) == std::string::npos);
}

}  // namespace

MeasureCall::MeasureCall(const NativeCall& call, std::string_view model_parameter)
    : call_(call), subject_(subject_argument(call, model_parameter)) {
  require_waiting_allowed(model());
  question_.tolerance = call.tolerance();
  if (call.has("from")) {
    question_.from = call.interpreter().at(
        call.span("from"), [&] { return to_start(call.interpreter(), model(), call["from"]); });
  }
  if (!call.has("method")) return;
  const std::string& method = call.text("method");
  way_ = method == "simulation" ? Way::Simulation : method == "numeric" ? Way::Numeric : Way::Auto;
  if (way_ == Way::Auto && method != "auto") {
    call.fail("method", fmt::format("there is no method \"{}\"", method),
              R"(write "auto", "numeric" or "simulation")");
  }
}

void MeasureCall::refuse_simulation() const {
  if (way_ != Way::Simulation) return;
  call_.fail("method", fmt::format("`{}` is not found by simulation", call_.name()),
             "leave `method` out");
}

Value for_each_level(const NativeCall& call, const model::FlatModel& model,
                     const std::function<Value(std::optional<double>)>& answer) {
  if (!call.has("level")) return answer(std::nullopt);
  const auto at_level = [&](const Value& level) {
    return answer(call.interpreter().at(
        call.span("level"), [&] { return to_level(call.interpreter(), model, level); }));
  };
  if (!call["level"].is_collection()) return at_level(call["level"]);
  return mapped<Value>(call.list("level"), at_level);
}

Value MeasureCall::by_level(const std::function<Value(std::optional<double>)>& answer) const {
  return for_each_level(call_, model(), grown(analysis(), answer));
}

double MeasureCall::checked_time(const Value& value) const {
  const Span& place = call_.span("t");
  return call_.interpreter().at(place, [&] {
    if (value.kind() == eval::Kind::Symbol)
      eval::throw_expected("a time", value, "`level` and `from` go by name");
    const Number time = eval::to_number(call_.interpreter(), value);
    eval::require_duration(time.dimension, "`t`",
                           place.is_users() && !call_["t"].is_collection() ? place.text() : "");
    if (time.value < 0)
      throw Error(
          fmt::format("a time cannot be negative, but this is {}", format_number(time.value)));
    if (model().time == model::Time::Discrete && time.value != std::floor(time.value)) {
      throw Error(fmt::format("`{}` moves in whole periods, but this time is {}", model().name,
                              format_number(time.value)));
    }
    return time.value;
  });
}

Value MeasureCall::by_time(Horizon::Kind kind,
                           const std::function<List(const Horizon&)>& answers) const {
  const auto grown_answers = grown(analysis(), answers);
  if (!call_.has("t")) {
    if (kind == Horizon::Kind::UpTo) eval::throw_expected("a time", Value());
    return grown_answers({}).front();
  }
  const Value& given = call_["t"];
  std::vector<double> asked;
  for (const Value& time : given.is_collection() ? eval::items_of(given) : List{given})
    asked.push_back(checked_time(time));
  Horizon horizon{kind, asked};
  sort_unique(horizon.times);
  const bool also_long_run =
      kind == Horizon::Kind::At && !asked.empty() && std::isinf(horizon.times.back());
  if (also_long_run) horizon.times.pop_back();
  List found = horizon.times.empty() ? List() : grown_answers(horizon);
  if (also_long_run) found.push_back(grown_answers({}).front());

  auto in_order = mapped<Value>(asked, [&](double time) {
    return found[std::lower_bound(horizon.times.begin(), horizon.times.end(), time) -
                 horizon.times.begin()];
  });
  return given.is_collection() ? Value(std::move(in_order)) : in_order.front();
}

Value MeasureCall::applied(std::string_view parameter) const {
  if (call_[parameter].kind() != eval::Kind::Function) {
    eval::throw_expected("a function of the model", call_[parameter],
                         "write one as in `s => s.pump == down`");
  }
  if (subject_->root.is_none())
    throw Error(fmt::format("a function cannot see the parts of `{}`", model().name));
  const ScopedValue<int> reading(subject_->readers, subject_->readers + 1);
  return call_.interpreter().call(call_[parameter], {subject_->root});
}

model::TermId MeasureCall::condition(std::string_view parameter) const {
  return call_.interpreter().at(call_.span(parameter), [&] {
    return continuous::on_steps(
        model(), eval::to_truth_term(call_.interpreter(), analysis().terms(), applied(parameter)));
  });
}

model::TermId MeasureCall::quantity(std::string_view parameter) const {
  return call_.interpreter().at(call_.span(parameter), [&] {
    return continuous::on_steps(
        model(), eval::to_term(call_.interpreter(), analysis().terms(), applied(parameter)));
  });
}

model::TermId MeasureCall::target(std::string_view parameter) const {
  if (call_[parameter].kind() == eval::Kind::Function) return condition(parameter);
  return model().is_in(call_.interpreter().at(
      call_.span(parameter), [&] { return to_system_state(model(), call_[parameter]); }));
}

std::vector<model::TermId> MeasureCall::firings_of(std::string_view parameter) const {
  const std::string& name = call_.text(parameter);
  std::set<std::string> names;
  std::vector<model::TermId> counts;
  for (const model::Event& event : model().events) {
    const bool counted = !event.name.empty() && is_named_by(event.name, name);
    counts.push_back(counted ? model::TermPool::kOne : model::TermPool::kZero);
    if (!event.name.empty()) names.insert(event.name);
  }
  for (const model::Action& action : model().actions) names.insert(action.name);
  if (std::none_of(names.begin(), names.end(),
                   [&](const std::string& known) { return is_named_by(known, name); })) {
    const std::vector<std::string> known(names.begin(), names.end());
    call_.fail(parameter, fmt::format("`{}` has no event or action \"{}\"", model().name, name),
               known.empty() ? "" : did_you_mean(name, known, "it has " + quoted_list(known)));
  }
  return counts;
}

void MeasureCall::used(Method method) const {
  if (method.name.empty()) method.name = "enumeration";
  call_.used(method);
}

Number MeasureCall::number(double value, const Method& method, eval::Dimension dimension) const {
  if (value != 0 && std::abs(value) < measures::kSmallestAccurate) {
    const auto has_law = [](const model::Event& event) {
      return event.timing.kind == model::Timing::Kind::After;
    };
    return underflowed(
        method.kind != ErrorKind::Bound && std::ranges::any_of(model().events, has_law), dimension);
  }
  Number result = eval::measured(value, method, dimension);
  // A result of the order x^n or exp(-n) moves n times as much as the numbers that it comes from.
  if (value != 0 && std::isfinite(value)) {
    result.error += std::abs(value) * (model().input_error + kRoundoff) *
                    (1 + std::abs(std::log(std::abs(value))));
  }
  return result;
}

List MeasureCall::results(const Solved<std::vector<measures::Mean>>& solved,
                          eval::Dimension dimension) const {
  used(solved.method);
  return mapped<Value>(solved.value, [&](const measures::Mean& mean) {
    return number(mean.gains, solved.method, dimension) -
           number(mean.losses, solved.method, dimension);
  });
}

eval::Dimension MeasureCall::duration() const {
  return model().time == model::Time::Discrete ? eval::Dimension{} : eval::kMeasuredDuration;
}

eval::Dimension MeasureCall::rate() const {
  return model().time == model::Time::Discrete ? eval::Dimension{} : eval::kMeasuredRate;
}

List as_probabilities(List numbers) {
  for (Value& value : numbers) {
    if (value.number().value >= 1)
      value = Number{1, 0, value.number().error, {}, value.number().simulated};
  }
  return numbers;
}

}  // namespace relc::builtins
