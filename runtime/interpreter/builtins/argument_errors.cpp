#include "runtime/interpreter/builtins/argument_errors.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numbers>
#include <utility>

#include "runtime/interpreter/builtins/break_points.h"
#include "runtime/interpreter/builtins/misses.h"
#include "runtime/interpreter/builtins/subject.h"
#include "runtime/interpreter/eval/inherited_error.h"
#include "runtime/model/densities/landmarks.h"
#include "runtime/support/base/numbers.h"

namespace relc::builtins {
namespace {

// A smaller relative error is taken to act as one in a model's rates does, without another run.
constexpr double kWorthARun = 1e-13;

Value with_same_keys(const Value& collection, List items) {
  const auto* map = collection.as<eval::Map>();
  if (map == nullptr) return items;
  eval::Map changed = map->with_values(std::move(items));
  changed.role = map->role;
  return changed;
}

Value with_numbers(const Value& value, const std::function<Number(const Number&)>& change) {
  if (value.kind() == eval::Kind::Number) return change(value.number());
  if (!value.is_collection()) return value;
  List items;
  for (const Value& item : eval::items_of(value)) items.push_back(with_numbers(item, change));
  return with_same_keys(value, std::move(items));
}

// `join` of each number of `value` and the one in its place in `other`, where there is one.
Value with_pairs(const Value& value, const Value& other,
                 const std::function<Number(const Number&, const Number&)>& join) {
  if (value.kind() != other.kind()) return value;
  if (value.kind() == eval::Kind::Number) return join(value.number(), other.number());
  if (!value.is_collection()) return value;
  List items = eval::items_of(value);
  for (std::size_t i = 0; i < std::min(items.size(), eval::items_of(other).size()); ++i)
    items[i] = with_pairs(items[i], eval::items_of(other)[i], join);
  return with_same_keys(value, std::move(items));
}

// How sure the numbers of an argument are. Near 1, a probability is as sure as its complement.
struct Doubt {
  double relative = 0;
  bool is_simulated = false;
};

void add_doubt(const Value& value, bool is_chance, Doubt& doubt) {
  if (value.is_collection()) {
    for (const Value& item : eval::items_of(value)) add_doubt(item, is_chance, doubt);
  }
  const Number& x = value.number();
  if (x.error == 0 || std::isinf(x.value)) return;
  const double size = is_chance ? std::min(x.value, (Number{1} - x).value) : std::abs(x.value);
  doubt.relative = std::max(doubt.relative, x.error / std::max(size, x.error));
  doubt.is_simulated |= x.simulated;
}

class ArgumentErrors {
 public:
  ArgumentErrors(const NativeCall& call, NativeFunction run)
      : call_(call), context_(call.interpreter()), run_(run), own_inputs_(context_.inputs, {}) {}

  Value result() {
    const std::size_t said = context_.diagnostics.size();
    result_ = run_(call_);
    if (context_.diagnostics.size() > said) excuse_inherited_error(said);
    const bool has_numbers = result_.kind() == eval::Kind::Number || result_.is_collection();
    if (!has_numbers || !context_.shifted_inputs.empty()) return result_;
    for (const char* parameter : {"S", "C"}) {
      if (call_.has(parameter) && call_[parameter].kind() == eval::Kind::Model)
        add_model(subject_argument(call_, parameter)->analysis);
    }
    if (const auto* law =
            call_.has("law") && call_.has("t") ? call_["law"].as<distributions::Law>() : nullptr) {
      if (law->parameter_error() > eval::kLargeInputError || is_uncertain(call_["t"]))
        points_ = law->break_points();
      add_time_scale(law->parameter_error());
    }
    for (std::size_t i = 0; i < call_.arguments().size(); ++i) {
      if (i != call_.position("tolerance")) add_argument(i);
    }
    return result_;
  }

 private:
  // NativeCall::used() cannot see the errors of a model's numbers.
  void excuse_inherited_error(std::size_t first_message) {
    if (call_.has("tolerance") || context_.options().tolerance || !call_.has("S") ||
        call_["S"].kind() != eval::Kind::Model)
      return;
    double reached = 0;
    for (const MethodUse& use : context_.methods) {
      if (use.function == call_.name()) reached = std::max(reached, use.method.error);
    }
    if (reached <= kDefaultTolerance) return;
    const auto subject = subject_argument(call_, "S");
    if (reached <=
        eval::excused_error(subject->analysis.written_model().input_error, context_.program()))
      forget_misses(context_.diagnostics, first_message);
  }

  static bool is_uncertain(const Value& argument) {
    Doubt doubt;
    add_doubt(argument, false, doubt);
    return doubt.relative > kWorthARun;
  }

  // None, if the function has no answer there.
  Value run_with(std::size_t position, Value argument) {
    List arguments = call_.arguments();
    arguments[position] = std::move(argument);
    const Aside aside(context_);
    const Watching unwatched(context_.switching_values, nullptr);
    Value found;
    context_.catching([&] { found = run_(call_.with_arguments(arguments)); });
    return found;
  }

  // `shifted` gives the result for a share of the error from -1 to 1. Within a wide error a result
  // with break points may rise and fall, so it is tried in between as well.
  bool widen(const Doubt& doubt, const std::function<Value(double share)>& shifted,
             std::vector<double> shares = {}) {
    const Value before = result_;
    bool is_answered = false;
    const int between =
        doubt.relative < 1e-5 || points_.empty() || before.number().simulated ? 0 : 14;
    for (int k = 1; k <= between; ++k)
      shares.push_back(2 * std::fmod(k * std::numbers::phi, 1.0) - 1);
    shares.insert(shares.end(), {1.0, -1.0});
    for (const double share : shares) {
      const Value other = shifted(share);
      context_.limits().check_time();
      is_answered |= !other.is_none();
      const Value widened = with_pairs(before, other, [&](Number own, const Number& moved) {
        if (own.value == moved.value || std::isinf(own.value)) return own;
        own.error += std::abs(moved.value - own.value);
        own.simulated |= doubt.is_simulated;
        own.exact = nullptr;
        return own;
      });
      result_ = with_pairs(result_, widened, [](const Number& a, const Number& b) {
        return a.error >= b.error ? a : b;
      });
    }
    return is_answered;
  }

  void add_argument(std::size_t position) {
    const Value& argument = call_.arguments()[position];
    Doubt doubt;
    add_doubt(argument, position == call_.position("p"), doubt);
    if (doubt.relative < kRoundoff) return;
    const auto shifted = [&](double share) {
      return run_with(
          position, with_numbers(argument, [&](const Number& x) {
            if (std::isinf(x.value)) return x;
            return Number{x.value, x.residual, 0, x.dimension} + Number{share * x.error};
          }));
    };
    std::vector<double> peaks;
    for (const distributions::BreakPoint& point : points_) {
      const Number& t = argument.number();
      if (position == call_.position("t") && std::abs(point.at - t.value) < t.error)
        peaks.push_back((point.at - t.value) / t.error);
    }
    if (doubt.relative <= kWorthARun || !widen(doubt, shifted, peaks)) estimate(doubt);
  }

  // A result of the order x^n or exp(-n) moves n times as much as the numbers that it comes from.
  void estimate(const Doubt& doubt) {
    result_ = with_numbers(result_, [&](Number x) {
      if (x.value == 0 || std::isinf(x.value) || x.error == 0) return x;
      x.error += std::abs(x.value) * doubt.relative * (1 + std::abs(std::log(std::abs(x.value))));
      x.simulated |= doubt.is_simulated;
      return x;
    });
  }

  // A law cannot be made again with other parameters. An error in its scale is one in the time.
  void add_time_scale(double error) {
    if (error <= eval::kLargeInputError || !call_.has("t")) return;
    widen({error}, [&](double share) {
      return run_with(call_.position("t"), with_numbers(call_["t"], [&](const Number& t) {
                        return Number{t.value * (1 + share * error)};
                      }));
    });
  }

  void add_model(const measures::Analysis& analysis) {
    // Beyond this many, several are moved at once.
    constexpr std::size_t kMostRuns = 6;
    // The call's own are those of its `from`, and of its function of the model.
    eval::Inputs inputs = context_.inputs;
    if (inputs.error >= kRoundoff && inputs.uncertain.empty()) estimate({inputs.error});
    const model::FlatModel& model = analysis.written_model();
    if (call_.has("t")) follow_break_points(analysis);
    for (const double input : model.uncertain_inputs) {
      if (std::ranges::count(inputs.uncertain, input) == 0) inputs.uncertain.push_back(input);
    }
    const Doubt doubt{std::max(inputs.error, model.input_error),
                      inputs.are_simulated || model.has_simulated_inputs};
    for (std::size_t first = 0; first < std::min(inputs.uncertain.size(), kMostRuns); ++first) {
      widen(doubt, [&](double share) {
        for (std::size_t i = first; i < inputs.uncertain.size(); i += kMostRuns)
          context_.shifted_inputs[inputs.uncertain[i]] = share;
        Value found = run_with(0, call_.arguments()[0]);
        context_.shifted_inputs.clear();
        return found;
      });
    }
    double of_laws = 0;
    for (const model::Event& event : model.events) {
      for (const distributions::LawPtr& law : event.timing.law.laws)
        of_laws = std::max(of_laws, law->parameter_error());
    }
    add_time_scale(of_laws);
  }

  // Just after a date, a result is about proportional to the time since, of which the double `t`
  // holds few digits. The slope to a neighbouring time shows what the rest are worth.
  void follow_break_points(const measures::Analysis& analysis) {
    // What never falls, or never rises, has no peak to hide.
    constexpr std::array kMonotone{"reliability", "unreliability", "expected_failures"};
    const bool is_watched = context_.switching_values != nullptr;
    const bool has_peaks = std::ranges::count(kMonotone, call_.name()) == 0;
    std::vector<distributions::BreakPoint>& points = points_;
    // A law that is known only by simulation has none.
    context_.catching([&] {
      points = (is_watched ? analysis.written_model() : analysis.model()).break_points();
    });
    std::vector<distributions::BreakPoint> watched = points;
    std::erase_if(watched, [&](const auto& point) { return point.period > 0 && !has_peaks; });
    const Value& given = call_["t"];
    List times = given.is_collection() ? eval::items_of(given) : List{given};
    std::vector<Neighbour> neighbours;
    for (Value& t : times) {
      note_break_points(context_, t.number(), watched);
      const Neighbour& next = neighbours.emplace_back(neighbour_of(t.number(), points));
      t = Value::exact(t.number().value + next.step);
    }
    if (points.empty() || result_.number().simulated ||
        std::ranges::all_of(neighbours, [](const Neighbour& one) { return one.step == 0; }))
      return;
    const Value moved = run_with(call_.position("t"), given.is_collection() ? times : times[0]);
    result_ =
        corrected(result_, moved, neighbours, call_.has("level") && call_["level"].is_collection());
  }

  struct Neighbour {
    double step = 0;   // from the double `t`, away from the break point; 0 if none is near
    double shift = 0;  // what the solver's distance between the two lacks, in steps
    double doubt = 0;  // and how sure that is
    double gap = 0;    // their distance, in steps
  };

  Neighbour neighbour_of(const Number& t, std::span<const distributions::BreakPoint> points) {
    Neighbour nearest;
    double worst = kWorthARun;
    for (const distributions::BreakPoint& point : points) {
      const double laps =
          point.period > 0 ? std::max(0.0, std::round((t.value - point.at) / point.period)) : 0;
      const double place = point.at + laps * point.period;
      if (point.width > 0 || place == 0 || std::isinf(place + t.value)) continue;
      const double gap = t.value - place;
      const double doubt = t.error + point.error * (point.at > 0 ? place / point.at : 1);
      if (densities::snapped_gap(t.value, place) == 0) {
        if (std::abs(gap) > 8 * kRoundoff * place + doubt && context_.switching_values == nullptr) {
          context_.report(
              Severity::Warning,
              fmt::format("the time {} is too close to the model's {} to be told apart from it",
                          t.value, format_number(place)),
              "times that agree to 13 digits count as the same");
        }
        return {};
      }
      const double shift = t.residual - point.residual;
      const double share = (std::abs(shift) + doubt) / std::abs(gap);
      if (share <= worst) continue;
      worst = share;
      const double wanted = std::max({4 * kRoundoff * t.value, doubt, 1e-8 * std::abs(gap)});
      const double step = (t.value + std::copysign(wanted, gap)) - t.value;
      nearest = {step, shift / step, doubt / std::abs(step), gap / step};
    }
    return nearest;
  }

  Value corrected(const Value& result, const Value& moved, const std::vector<Neighbour>& neighbours,
                  bool by_level) const {
    if (by_level || call_["t"].is_collection()) {
      if (!moved.is_collection()) return result;
      List items = eval::items_of(result);
      for (std::size_t i = 0; i < items.size(); ++i) {
        const Value& other = eval::items_of(moved).at(i);
        items[i] = by_level ? corrected(items[i], other, neighbours, false)
                            : interpolated(items[i], other, neighbours.at(i));
      }
      return with_same_keys(result, std::move(items));
    }
    return interpolated(result, moved, neighbours[0]);
  }

  static Value interpolated(const Value& result, const Value& moved, const Neighbour& next) {
    return with_pairs(result, moved, [&](Number own, const Number& other) {
      const double change = other.value - own.value;
      if (!std::isfinite(change) || own.simulated || own.error == 0 || next.step == 0) return own;
      // A power of the distance bends by about its exponent over the distance.
      const double bend =
          1 / next.gap +
          std::abs(change) / std::max(std::abs(own.value), std::abs(other.value) + own.error);
      own.error += std::abs(next.shift) * (2 * std::abs(change) * bend + own.error + other.error) +
                   std::abs(change) * next.doubt;
      own.value += change * next.shift;
      return own;
    });
  }

  const NativeCall& call_;
  eval::Interpreter& context_;
  NativeFunction run_;
  ScopedValue<eval::Inputs> own_inputs_;
  Value result_;
  std::vector<distributions::BreakPoint> points_;
};

}  // namespace

Value with_argument_errors(const NativeCall& call, NativeFunction run) {
  return ArgumentErrors(call, run).result();
}

}  // namespace relc::builtins
