// `fit` and `confidence`.

#include <fmt/core.h>

#include "runtime/interpreter/builtins/design_space.h"
#include "runtime/interpreter/builtins/life_data.h"
#include "runtime/interpreter/builtins/misses.h"
#include "runtime/interpreter/builtins/tagged.h"
#include "runtime/interpreter/builtins/user_function.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::builtins {
namespace {

using distributions::LawPtr;

// A function that gives a law, with the parameters that are to be fitted.
class FamilyArgument {
 public:
  FamilyArgument(const NativeCall& call, const LifeData& data, const Value& function,
                 const Value& start)
      : call_(call), function_(function) {
    const auto* closure = function.as<eval::Closure>();
    if (closure == nullptr) {
      call.fail(
          "family",
          fmt::format("expected a family of laws, but this is {}", eval::describe(function)),
          "write `weibull` without arguments, or a function such as `scale => weibull(2, scale)`");
    }
    const ir::Function& written = *closure->function;
    family_.name = written.name.empty() ? "family" : written.name;
    const List starts = starts_in(written, start);
    for (const ir::Parameter& parameter : written.parameters) {
      const std::size_t i = family_.parameters.size();
      if (i >= starts.size() && parameter.default_value) break;
      add(parameter.name,
          written.body ? std::nullopt : life_data::usual_parameter(parameter.name, data.rows),
          i < starts.size() ? starts[i] : Value(), data.dimension);
    }
    if (family_.parameters.empty() || starts.size() > family_.parameters.size()) {
      call.fail(starts.empty() ? "family" : "start",
                fmt::format("this family has {} to fit, and `start` has {}",
                            counted(family_.parameters.size(), "parameter"),
                            counted(starts.size(), "number")));
    }
    law_with(mapped<numerics::Noisy>(family_.parameters,
                                     [](const auto& one) { return numerics::Noisy{one.start}; }));
    family_.law = [&interpreter = call.interpreter(), function,
                   dimensions = dimensions_](const numerics::Point& values) {
      List arguments;
      for (const double value : values)
        arguments.emplace_back(Number{value, 0, 0, dimensions[arguments.size()]});
      const Aside aside(interpreter);
      const Watching unwatched(interpreter.switching_values, nullptr);
      const ScopedValue<eval::Inputs> apart(interpreter.inputs, {});
      LawPtr law;
      interpreter.catching([&] {
        law = interpreter.call(function, arguments).template shared<distributions::Law>();
      });
      interpreter.limits().check_time();
      return law;
    };
  }

  Value fitted(const LifeData& data) const {
    life_data::Fit found = life_data::fit(family_, data.rows, call_.interpreter().limits());
    std::vector<numerics::Noisy> estimates;
    eval::Map parameters;
    eval::Map errors;
    double error = 0;
    for (std::size_t i = 0; i < dimensions_.size(); ++i) {
      const Number estimate = number_for(i, estimates.emplace_back(found.estimate(i)));
      const Number spread = number_for(i, found.standard_error(i));
      parameters.add(family_.parameters[i].name, estimate);
      errors.add(family_.parameters[i].name, spread);
      error =
          std::max(error, estimate.error / std::max(std::abs(estimate.value), 1e-3 * spread.value));
    }
    call_.interpreter().used({call_.name(), {"maximum likelihood", 0, error}});
    const Number log_likelihood = -number_of(found.best.value);
    return eval::record(
        {{"law", tagged(law_with(estimates), std::move(found))},
         {"parameters", std::move(parameters)},
         {"standard_errors", std::move(errors)},
         {"log_likelihood", log_likelihood},
         {"aic", Number{2} * (Number{static_cast<double>(estimates.size())} - log_likelihood)}},
        "fit");
  }

 private:
  // In the order of the parameters.
  List starts_in(const ir::Function& written, const Value& start) const {
    if (start.is_none()) return {};
    const auto* by_name = start.as<eval::Map>();
    if (by_name == nullptr) return start.is_collection() ? eval::items_of(start) : List{start};
    List starts(by_name->size());
    for (std::size_t i = 0; i < std::min(starts.size(), written.parameters.size()); ++i) {
      if (const Value* own = by_name->find(written.parameters[i].name)) starts[i] = *own;
    }
    return starts;
  }

  void add(const std::string& name, const std::optional<life_data::Parameter>& usual,
           const Value& start, eval::Dimension of_times) {
    if (start.is_none() && !usual) {
      call_.fail("family", fmt::format("this family needs a `start` for `{}`", name),
                 "give a rough value for each parameter, as in `start = [2, 1000 h]`");
    }
    eval::Dimension dimension;
    if (usual && of_times.power != 0 && is_one_of(name, {"scale", "rate", "mean", "sd"}))
      dimension = name == "rate" ? eval::kMeasuredRate : eval::kMeasuredDuration;
    life_data::Parameter parameter = usual.value_or(life_data::Parameter{name});
    if (!start.is_none()) {
      const Number given = call_.interpreter().at(
          call_.span("start"), [&] { return eval::to_number(call_.interpreter(), start); });
      parameter.start = given.value;
      if (!usual) parameter.unit = given.value == 0 ? 1 : std::abs(given.value) / 16;
      if (!usual) dimension = given.dimension;
    }
    family_.parameters.push_back(std::move(parameter));
    dimensions_.push_back(dimension);
  }

  Number number_for(std::size_t parameter, const numerics::Noisy& value) const {
    Number number = number_of(value);
    number.dimension = dimensions_[parameter];
    return number;
  }

  // A law holds relative errors, so an estimate that cannot be told from 0 becomes 0.
  LawPtr law_with(const std::vector<numerics::Noisy>& values) const {
    List arguments(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
      const bool is_zero = std::abs(values[i].value) <= values[i].error;
      arguments[i] = number_for(i, is_zero ? numerics::Noisy{} : values[i]);
    }
    return call_.interpreter().at(call_.span("family"), [&] {
      const Value law = call_.interpreter().call(function_, arguments);
      if (law.kind() != eval::Kind::Law) eval::throw_expected("a law from this family", law);
      return law.shared<distributions::Law>();
    });
  }

  const NativeCall& call_;
  const Value& function_;
  life_data::Family family_;
  std::vector<eval::Dimension> dimensions_;
};

double aic_of(const Value& fit) {
  return fit.as<eval::Map>()->find(std::string("aic"))->number().value;
}

Value fit_family(const NativeCall& call) {
  const LifeData data = data_argument(call);
  if (std::ranges::none_of(data.rows,
                           [](const auto& one) { return one.failed && one.count > 0; })) {
    call.fail("data", "these data hold no failure, so no law fits them best",
              "`rate_bounds(0, time)` bounds a constant rate");
  }
  if (!call["family"].is_collection())
    return FamilyArgument(call, data, call["family"], call["start"]).fitted(data);
  const List& families = call.list("family");
  if (call.has("start") && call.list("start").size() != families.size())
    call.fail("start",
              "with a list of families, `start` has an entry for each, which may be `none`");
  List fits;
  std::vector<Refusal> refusals;
  for (std::size_t i = 0; i < families.size(); ++i) {
    const FamilyArgument family(call, data, families[i],
                                call.has("start") ? call.list("start")[i] : Value());
    if (auto refusal = refusal_of<Error>(call.interpreter().limits(),
                                         [&] { fits.push_back(family.fitted(data)); }))
      refusals.push_back(std::move(*refusal));
  }
  for (const Refusal& refusal : refusals) {
    if (fits.empty()) refusal.raise();
    call.interpreter().report(
        Severity::Warning,
        fmt::format("a family is left out of the ranking: {}", refusal.reason.message));
  }
  std::ranges::stable_sort(fits, {}, aic_of);
  return fits;
}

Value confidence(const NativeCall& call) {
  eval::Interpreter& interpreter = call.interpreter();
  // A fit that is listed twice stands for one law.
  std::vector<const life_data::Fit*> fits;
  std::vector<std::size_t> places;
  for (const Value& given :
       call["fit"].kind() == eval::Kind::List ? call.list("fit") : List{call["fit"]}) {
    const life_data::Fit* fit = &fit_in(call, "fit", given);
    places.push_back(std::ranges::find(fits, fit) - fits.begin());
    if (places.back() == fits.size()) fits.push_back(fit);
  }
  if (fits.empty()) fit_in(call, "fit", call["fit"]);
  const auto f = [&](const std::vector<LawPtr>& laws) {
    const Watching unwatched(interpreter.switching_values, nullptr);
    return interpreter.at(call.span("f"), [&] {
      const List arguments = mapped<Value>(places, [&](std::size_t place) { return laws[place]; });
      return eval::to_number(interpreter, interpreter.call(call.function("f"), arguments));
    });
  };
  const Number estimate =
      f(mapped<LawPtr>(fits, [](const auto* fit) { return fit->family.law_at(fit->best.at); }));
  const auto bounds = life_data::likelihood_ratio_interval(
      fits,
      [&](const std::vector<LawPtr>& laws, bool must) {
        const Aside aside(interpreter);
        std::optional<numerics::Noisy> y;
        auto failure = interpreter.catching([&] { y = noisy(f(laws)); });
        interpreter.limits().check_time();
        if (!failure || !must) return y;
        failure->notes.push_back(
            {call.span("f"), fmt::format("at {}, which the data allow", laws[0]->description())});
        throw Error(std::move(*failure));
      },
      confidence_level(call), interpreter.limits());
  std::array<Number, 2> ends;
  double error = 0;
  for (const std::size_t side : {0, 1}) {
    if (!bounds[side].laws.empty()) f(bounds[side].laws);  // for its messages
    Number& end = ends[side] = number_of(bounds[side].value);
    end.dimension = estimate.dimension;
    end.simulated = estimate.simulated;
    if (end.value != 0) error = std::max(error, std::min(end.error / std::abs(end.value), 1.0));
  }
  interpreter.used({call.name(), {"likelihood ratio", 0, error}});
  return eval::record({{"lower", ends[0]}, {"upper", ends[1]}}, "bounds");
}

}  // namespace

const life_data::Fit& fit_in(const NativeCall& call, std::string_view parameter,
                             const Value& value) {
  const auto* record = value.as<eval::Map>();
  const Value* law = record != nullptr ? record->find(std::string("law")) : &value;
  if (const auto* fit = law != nullptr ? tag_of<distributions::Law, life_data::Fit>(*law) : nullptr)
    return *fit;
  call.fail(parameter, fmt::format("expected a fit, but this is {}", eval::describe(value)),
            "make one with `fit(weibull, data)`");
}

void bind_fits(eval::NativeTable& table) {
  table["fit"] = {fit_family};
  table["confidence"] = {confidence};
}

}  // namespace relc::builtins
