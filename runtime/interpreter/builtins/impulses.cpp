#include "runtime/interpreter/builtins/impulses.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/analysis/first_passage/failure_flow.h"
#include "runtime/model/distributions/traits.h"
#include "runtime/solvers/non_markov/transient_solution.h"
#include "runtime/support/base/attempt.h"

namespace relc::builtins {
namespace {

bool is_integrated(const MeasureCall& measure) {
  return measure.call().interpreter().is_in_integrand && measure.call().has("t") &&
         measure.model().time == model::Time::Continuous;
}

bool has_set_time(const model::Event& event) {
  return event.timing.kind == model::Timing::Kind::Calendar ||
         std::ranges::any_of(event.timing.law.laws, [](const distributions::LawPtr& law) {
           return !law->shape().atoms.empty();
         });
}

// Whether one of these groups has an impulse. One that only simulation can follow is taken to
// have it if it has any event with a set time.
bool has_impulses(const MeasureCall& measure, const std::vector<int>& groups,
                  const std::function<bool(const measures::Process&)>& has_impulse) {
  measures::Analysis& analysis = measure.analysis();
  return std::ranges::any_of(groups, [&](int group) {
    if (std::ranges::none_of(analysis.groups()[group].events, [&](int event) {
          return has_set_time(measure.model().events[event]);
        }))
      return false;
    const auto look = [&] { return has_impulse(*analysis.group_process(group, {})); };
    return attempt<Error>(analysis.limits(), look).value_or(true);
  });
}

void report_impulses(const MeasureCall& measure, std::string hint) {
  measure.call().interpreter().report(
      Severity::Warning,
      fmt::format("the integral of `{}` leaves out what happens to `{}` at set times",
                  measure.call().name(), measure.model().name),
      std::move(hint));
}

}  // namespace

void warn_of_impulses(const MeasureCall& measure, const std::vector<model::TermId>& amounts,
                      std::string hint) {
  if (!is_integrated(measure)) return;
  std::vector<int> groups = measure.analysis().groups().all();
  std::erase_if(groups, [&](int group) {
    return std::ranges::all_of(measure.analysis().groups()[group].events,
                               [&](int event) { return amounts[event] == model::TermPool::kZero; });
  });
  const auto brings_an_amount = [&](const measures::Process& process) {
    const non_markov::TransientSolution* solution = process.solution();
    if (solution == nullptr) return false;
    const std::vector<double> gains = solution->jumps().tally(amounts).per_time;
    for (std::size_t firing = 0; firing < gains.size(); ++firing) {
      if (gains[firing] != 0 && solution->fires_at_set_times(firing)) return true;
    }
    return false;
  };
  if (has_impulses(measure, groups, brings_an_amount)) report_impulses(measure, std::move(hint));
}

void warn_of_sudden_failures(const MeasureCall& measure, model::TermId works) {
  if (!is_integrated(measure)) return;
  measures::Analysis& analysis = measure.analysis();
  const std::vector<int> groups = analysis.groups_of(works);
  const auto may_fail = [&](const measures::Process& /*one*/) {
    const auto all =
        measures::independent_groups(analysis, groups, {}, measures::Horizon::Kind::At);
    return first_passage::may_fail_at_set_times(analysis, all.processes, works);
  };
  if (has_impulses(measure, groups, may_fail))
    report_impulses(measure, "`expected_failures(S, t)` counts all failures up to t");
}

}  // namespace relc::builtins
