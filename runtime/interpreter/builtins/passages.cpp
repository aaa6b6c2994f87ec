// The times that a model takes, as laws.

#include <fmt/core.h>

#include "runtime/analysis/ageing/closure.h"
#include "runtime/analysis/first_passage/general_life.h"
#include "runtime/analysis/first_passage/system_life.h"
#include "runtime/analysis/measures/lumped.h"
#include "runtime/interpreter/builtins/simulated_call.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/solvers/simulation/time_laws.h"
#include "runtime/support/base/numbers.h"

namespace relc::builtins {
namespace {

// "up_time(Plant, level = 2)".
std::string law_name(const NativeCall& call, std::optional<double> level) {
  std::string arguments = eval::spell(call["S"]);
  if (level) arguments += ", level = " + format_number(*level);
  for (const char* parameter : {"from", "to"}) {
    if (!call.has(parameter)) continue;
    const bool is_written =
        call[parameter].kind() == eval::Kind::Function && call.span(parameter).is_users();
    arguments +=
        fmt::format(", {} = {}", parameter,
                    is_written ? call.span(parameter).text() : eval::spell(call[parameter]));
  }
  return fmt::format("{}({})", call.name(), arguments);
}

// What is later asked of a law is held to the run's tolerance, whatever the law was made with.
measures::Question law_question(const NativeCall& call, const SimulatedCall& measure) {
  measures::Question question = measure.question();
  question.tolerance = std::min(question.tolerance,
                                call.interpreter().options().tolerance.value_or(kDefaultTolerance));
  return question;
}

simulation::Query law_query(const SimulatedCall& measure, simulation::Quantity quantity) {
  simulation::Query query = measure.query(std::move(quantity));
  query.tolerance =
      std::min(query.tolerance,
               measure.call().interpreter().options().tolerance.value_or(kSimulationTolerance));
  if (!query.owner) query.owner = measure.subject();
  return query;
}

// `make` on the lumped model if there is one, or else on the model itself.
template <class Make>
distributions::LawPtr solved_law(const SimulatedCall& measure, model::TermId term,
                                 measures::Joining joining, const Make& make) {
  const measures::Question question = law_question(measure.call(), measure);
  const auto counted = measures::lumped(measure.analysis(), term, question.from, joining);
  if (!counted) return make({measure.subject(), &measure.analysis()}, term, question);
  return counted->answer(question, [&](const measures::Question& same) -> distributions::LawPtr {
    return make(counted->analysis, counted->term, same);
  });
}

using AnalysisPtr = std::shared_ptr<measures::Analysis>;

Value time_to_failure(const NativeCall& call) {
  const SimulatedCall measure(call);
  return measure.by_level([&](std::optional<double> level) -> Value {
    const std::shared_ptr<measures::Analysis> analysis(measure.subject(), &measure.analysis());
    const model::TermId works = measure.model().works(level);
    const auto numeric = [&] {
      distributions::LawPtr life = solved_law(
          measure, works, measures::Joining::UntilFailure,
          [&](const AnalysisPtr& of, model::TermId term, const measures::Question& question) {
            return first_passage::time_to_failure(of, term, question, law_name(call, level));
          });
      return ageing::with_closure_theorems(std::move(life), analysis, works,
                                           measure.question().from);
    };
    return measure.either(numeric, [&] {
      const model::TermId fails = analysis->terms().make(model::Op::Not, {works});
      return simulation::time_to_stop(law_query(measure, {.stop = fails}), law_name(call, level));
    });
  });
}

Value passage_time(const NativeCall& call) {
  const SimulatedCall measure(call);
  const model::TermId target = measure.target("to");
  return measure.by_level([&](std::optional<double> level) -> Value {
    const auto numeric = [&]() -> distributions::LawPtr {
      const model::TermId waits = measure.analysis().terms().make(model::Op::Not, {target});
      return solved_law(measure, waits, measures::Joining::All,
                        [&](const AnalysisPtr& of, model::TermId term,
                            const measures::Question& question) -> distributions::LawPtr {
                          distributions::LawPtr general = first_passage::general_life(
                              of, term, question, law_name(call, level));
                          return general ? general
                                         : first_passage::time_until(
                                               *of, of->terms().make(model::Op::Not, {term}),
                                               question, law_name(call, level));
                        });
    };
    return measure.either(numeric, [&] {
      return simulation::time_to_stop(law_query(measure, {.stop = target}), law_name(call, level));
    });
  });
}

template <first_passage::UpOrDownTime which>
Value up_or_down_time(const NativeCall& call) {
  const SimulatedCall measure(call);
  return measure.by_level([&](std::optional<double> level) -> Value {
    const model::TermId works = measure.model().works(level);
    const auto numeric = [&]() -> distributions::LawPtr {
      return solved_law(measure, works, measures::Joining::All,
                        [&](const AnalysisPtr& of, model::TermId term,
                            const measures::Question& question) -> distributions::LawPtr {
                          return first_passage::up_or_down_time_law(*of, term, which, question,
                                                                    law_name(call, level));
                        });
    };
    distributions::LawPtr law = measure.either(numeric, [&] {
      const model::TermId side = which == first_passage::UpOrDownTime::Down
                                     ? measure.analysis().terms().make(model::Op::Not, {works})
                                     : works;
      return simulation::up_or_down_time_law(law_query(measure, {side}),
                                             which == first_passage::UpOrDownTime::Cycle,
                                             law_name(call, level));
    });
    if (law) return law;
    throw Error(fmt::format("in the long run `{}` does not keep failing and recovering, so it has "
                            "no `{}`",
                            measure.model().name, call.name()),
                "the time to its first failure is `time_to_failure`");
  });
}

}  // namespace

void bind_passages(eval::NativeTable& table) {
  table["time_to_failure"] = {time_to_failure};
  table["passage"] = {passage_time};
  table["up_time"] = {up_or_down_time<first_passage::UpOrDownTime::Up>};
  table["down_time"] = {up_or_down_time<first_passage::UpOrDownTime::Down>};
  table["cycle_time"] = {up_or_down_time<first_passage::UpOrDownTime::Cycle>};
}

}  // namespace relc::builtins
