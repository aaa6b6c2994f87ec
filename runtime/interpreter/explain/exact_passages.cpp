// Spells of working and of failure, and the moments of a first passage.

#include "runtime/interpreter/explain/exact_results.h"
#include "runtime/support/base/numbers.h"

namespace relc::explain {
namespace {

using eval::Value;
using exact::Moment;
using model::TermId;
using Kind = measures::Horizon::Kind;

template <Kind kind>
Value exact_failures(const NativeCall& call, const Value&) {
  const MeasureCall measure(call);
  return by_level_and_moment(measure, kind, [&](TermId works, const Moment& moment) {
    return fraction_value(
        exact::failure_frequency(measure.analysis(), works, moment, measure.question().from));
  });
}

Value exact_up_and_down_times(const NativeCall& call, const Value&) {
  const MeasureCall measure(call);
  return by_level_and_moment(measure, Kind::At, [&](TermId works, const Moment& long_run) -> Value {
    const Fraction frequency =
        exact::failure_frequency(measure.analysis(), works, long_run, measure.question().from);
    if (frequency == 0) return {};
    const Fraction up =
        exact::mean(measure.analysis(), works, long_run, measure.question().from) / frequency;
    const Fraction down = 1 / frequency - up;
    if (call.name() == "two_state") {
      return eval::record(
          {{"failure_rate", fraction_value(1 / up)}, {"repair_rate", fraction_value(1 / down)}});
    }
    return fraction_value(call.name() == "mean_up_time" ? up
                          : call.name() == "mtbf"       ? Fraction(up + down)
                                                        : down);
  });
}

// `passage` has the times in the working states and the chances of the failed ones.
Value exact_first_failure(const NativeCall& call, const Value& result) {
  if (result.kind() != eval::Kind::Map) return {};
  const MeasureCall measure(call);
  return by_level_and_moment(measure, Kind::At, [&](TermId works, const Moment&) {
    const exact::ExactChain chain(
        measure.model(),
        whole_model(measure, measure.analysis().terms().make(model::Op::Not, {works})));
    const exact::Fractions times =
        exact::passage(chain.moves, exact::recurrence_of(chain.moves).is_transient, chain.initial);
    return by_system_state(measure.model(), chain, times, result);
  });
}

// A law carries the chain that it came from as the deleter of its pointer, so that it stays the
// very same object to all other code.
struct PassageOrigin {
  distributions::LawPtr law;
  builtins::SubjectPtr subject;
  TermId running;
  measures::Start start;

  void operator()(const distributions::Law*) const {}
};

Value law_with_origin(const NativeCall& call, const Value& result) {
  const distributions::LawPtr law = result.shared<distributions::Law>();
  if (!law) return {};
  const MeasureCall measure(call);
  return measure.by_level([&](std::optional<double> level) -> Value {
    const TermId running =
        call.has("to") ? measure.analysis().terms().make(model::Op::Not, {measure.target("to")})
                       : measure.model().works(level);
    return distributions::LawPtr(
        law.get(), PassageOrigin{law, measure.subject(), running, measure.question().from});
  });
}

Value exact_moment(const NativeCall& call, const Value&) {
  constexpr int kHighestMoment = 50;
  const auto* origin = std::get_deleter<PassageOrigin>(call["law"].shared<distributions::Law>());
  const double k = call.has("k") && call["k"].is_numeric() ? call.number("k").value
                   : call.has("k")                         ? 0
                                                           : 1;
  if (origin == nullptr || !is_whole(k) || k < 1 || k > kHighestMoment) return {};
  measures::Analysis& analysis = origin->subject->analysis;
  const exact::ExactChain chain =
      exact::chain_for(analysis, origin->running, origin->start,
                       analysis.terms().make(model::Op::Not, {origin->running}));
  const auto moment = [&](int order) {
    return exact::passage_moment(chain, chain.values_of(analysis.model(), origin->running), order,
                                 analysis.model().time == model::Time::Discrete);
  };
  const Fraction first = moment(static_cast<int>(k));
  return fraction_value(call.name() == "variance" ? Fraction(moment(2) - first * first) : first);
}

}  // namespace

void add_exact_passages(ExactTable& table) {
  table["failure_frequency"] = exact_failures<Kind::At>;
  table["expected_failures"] = exact_failures<Kind::UpTo>;
  for (const char* name : {"mean_up_time", "mean_down_time", "mtbf", "two_state"})
    table[name] = exact_up_and_down_times;
  for (const char* name : {"sojourn_times", "failure_states"}) table[name] = exact_first_failure;
  for (const char* name : {"time_to_failure", "passage"}) table[name] = law_with_origin;
  for (const char* name : {"mean", "variance", "moment"}) table[name] = exact_moment;
}

}  // namespace relc::explain
