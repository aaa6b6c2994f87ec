#include "runtime/analysis/first_passage/failure_flow.h"
#include "runtime/analysis/measures/expectation.h"
#include "runtime/support/base/numbers.h"

namespace relc::first_passage {
namespace {

// For a frequency that is 0, or has underflowed.
std::optional<Solved<double>> mean_of_rare_times(Analysis& analysis, TermId works,
                                                 UpOrDownTime which, const Question& question) {
  const std::vector<int> groups = analysis.groups_of(works);
  bool is_one_chain = false;
  measures::for_each_start(question, groups.size() <= 1, [&](const measures::Start& start, double) {
    const auto parts =
        measures::independent_groups(analysis, groups, start, Horizon::Kind::LongRun);
    if (groups.size() <= 1) {
      is_one_chain = !groups.empty() && space_of(*parts.processes[0]) != nullptr;
    } else if (FailureFlow(analysis, parts.processes, works).goes_on()) {
      throw LimitError(
          "this model fails too rarely for a mean up or down time to be found: the frequency is "
          "below 1e-280");
    }
  });
  const PhaseTypePtr law =
      is_one_chain ? up_or_down_time_law(analysis, works, which, question, "this time") : nullptr;
  return law ? std::optional(law->moment(1)) : std::nullopt;
}

}  // namespace

std::optional<Solved<double>> mean_up_or_down_time(const measures::Plan& plan, UpOrDownTime which) {
  Analysis& analysis = plan.analysis;
  const TermId works = plan.goal.term;
  const Question& half = plan.goal.question;
  const auto share_of = [&](bool working) {
    const TermId side = working ? works : analysis.terms().make(model::Op::Not, {works});
    return measures::expectation(analysis, side, {}, half);
  };
  auto frequency = failure_frequency(plan);
  const double failures = frequency.value[0].value();
  if (failures < 1e-280) {
    if (auto mean = mean_of_rare_times(analysis, works, which, half)) return mean;
    const auto other_side = share_of(which == UpOrDownTime::Down);
    if (other_side.value[0].value() > 0) return std::nullopt;
    return Solved<double>{kInfinity, other_side.method};
  }
  if (which == UpOrDownTime::Cycle) return Solved<double>{1 / failures, frequency.method};
  const auto share = share_of(which == UpOrDownTime::Up);
  frequency.method.include(share.method);
  return Solved<double>{share.value[0].value() / failures, frequency.method};
}

}  // namespace relc::first_passage
