// The measures of IEC 61508 that are not those of availability.

#include <fmt/core.h>

#include "runtime/interpreter/builtins/simulated_call.h"
#include "runtime/interpreter/ir/program.h"
#include "runtime/support/base/numbers.h"

namespace relc::builtins {
namespace {

bool is_detected_failure(const model::Event& event) {
  return event.guard != model::TermPool::kZero &&
         (event.name == "detected_failure" || event.name.ends_with(".detected_failure"));
}

// The rate at which detected failures bring the model down, as a function of its state.
model::TermId tripping_rate(const SimulatedCall& measure, model::TermId works) {
  using model::Op;
  const model::FlatModel& model = measure.model();
  model::TermPool& pool = measure.analysis().terms();
  const statespace::Groups& groups = measure.analysis().groups();
  const std::vector<int> read = model::variables_of(pool, {&works, 1});
  const bool has_memory = !read.empty() && read.back() >= static_cast<int>(model.visible_count());
  const auto reacts = [&](int index) {
    const model::Event& event = model.events[index];
    return event.timing.kind == model::Timing::Kind::Instant && !event.name.empty();
  };
  std::vector<model::TermId> rates{model::TermPool::kZero};
  for (const model::Event& event : model.events) {
    if (!is_detected_failure(event)) continue;
    bool is_plain = event.timing.kind == model::Timing::Kind::Rate && !has_memory;
    std::unordered_map<model::TermId, model::TermId> changes;
    for (const model::Assignment& change : event.assignments) {
      is_plain &= change.outcomes.size() == 1 &&
                  std::ranges::none_of(groups[groups.group_of(change.variable)].events, reacts);
      changes[model.variables[change.variable].term] = change.outcomes[0].position;
    }
    if (!is_plain) {
      measure.call().fail(
          "trips", fmt::format("the trips that `{}` causes cannot be told apart", event.name),
          "it needs a `rate` and one outcome, with no `instant` event or `recovers` to follow it");
    }
    const model::TermId fails =
        pool.make(Op::Not, {model::substitute(pool, {&works, 1}, changes)[0]});
    rates.push_back(pool.make(
        Op::Product, {event.timing.intensity, pool.make(Op::And, {event.guard, works, fails})}));
  }
  return pool.make(Op::Sum, std::move(rates));
}

Number frequency_over(const SimulatedCall& measure, model::TermId works, model::TermId trips,
                      const measures::Horizon& horizon) {
  const auto mean_of = [&](measures::Measure what, model::TermId term) {
    return measure.means(measure.plan(what, term, horizon)).front().number();
  };
  Number count = mean_of(measures::Measure::FailureFrequency, works);
  if (trips != model::TermPool::kZero) count = count - mean_of(measures::Measure::Mean, trips);
  if (count.value < 0) count.value = count.residual = 0;
  if (horizon.kind == measures::Horizon::Kind::UpTo) count = count / Number{horizon.times[0]};
  count.dimension = measure.rate();
  return count;
}

Value pfh(const NativeCall& call) {
  using Kind = measures::Horizon::Kind;
  const SimulatedCall measure(call);
  return measure.by_level([&](std::optional<double> level) {
    const model::TermId works = measure.model().works(level);
    const model::TermId trips =
        call.truth("trips") ? model::TermPool::kZero : tripping_rate(measure, works);
    return measure.by_time(Kind::At, [&](const measures::Horizon& horizon) {
      if (horizon.kind == Kind::LongRun) return List{frequency_over(measure, works, trips, {})};
      List averages;
      for (const double t : horizon.times)
        averages.push_back(
            frequency_over(measure, works, trips, {t > 0 ? Kind::UpTo : Kind::At, {t}}));
      return averages;
    });
  });
}

// Each level is a decade: from 1e-1 down for a probability, and from 1e-5 per hour for a rate.
Value level_of_integrity(const NativeCall& call, const Value& given, bool is_named_rate) {
  constexpr int kHighestLevel = 4;
  eval::Interpreter& interpreter = call.interpreter();
  if (given.is_collection()) {
    List levels;
    for (const Value& one : eval::items_of(given))
      levels.push_back(level_of_integrity(call, one, is_named_rate));
    return eval::with_items(given, std::move(levels));
  }
  Number figure = eval::to_number(interpreter, given);
  using Basis = eval::Dimension::Basis;
  const auto [power, basis] = figure.dimension;
  const bool has_rate_as_factor =
      (power == -1 && basis == Basis::Assumed) || (power == 0 && basis == Basis::Measured);
  const bool is_rate = is_named_rate || power == -1 || has_rate_as_factor;
  if (figure.value < 0 || (!is_rate && figure.value > 1) || power > 0)
    throw Error("`sil` takes a probability of failure on demand, or a rate of failure");
  if (has_rate_as_factor && !is_named_rate) {
    interpreter.report(Severity::Warning,
                       "`sil` takes this for a rate, since a rate is among its factors",
                       "write `sil(pfh = …)` if it is one, and else give each time its unit");
  }
  figure.dimension = {};
  Number limit = is_rate ? Number{interpreter.program().seconds_per_unit} / Number{3600e5}
                         : Number{1} / Number{10};
  int level = 0;
  for (; level < kHighestLevel; ++level, limit = limit / Number{10}) {
    const Number gap = limit - figure;
    if (figure.error > kDefaultTolerance * figure.value && std::abs(gap.value) <= figure.error) {
      interpreter.report(Severity::Warning,
                         fmt::format("this may be SIL {} or SIL {}, for all that its error allows",
                                     level, level + 1),
                         "ask for it with a smaller `tolerance`");
    }
    if (compare_levels(figure.value, limit.value) >= 0) break;
  }
  return Value::exact(level);
}

Value sil(const NativeCall& call) {
  if (call.has("pfd") == call.has("pfh")) throw Error("`sil` takes one of `pfd` and `pfh`");
  const char* given = call.has("pfh") ? "pfh" : "pfd";
  return call.interpreter().at(
      call.span(given), [&] { return level_of_integrity(call, call[given], call.has("pfh")); });
}

}  // namespace

void bind_safety(eval::NativeTable& table) {
  table["pfh"] = {pfh};
}

void bind_integrity(eval::NativeTable& table) {
  table["sil"] = {sil};
}

}  // namespace relc::builtins
