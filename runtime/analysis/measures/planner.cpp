#include <algorithm>

#include "runtime/analysis/measures/continuous_parts.h"
#include "runtime/analysis/measures/expectation.h"
#include "runtime/analysis/measures/first_failure.h"
#include "runtime/analysis/measures/lumped.h"
#include "runtime/analysis/measures/plan.h"
#include "runtime/analysis/measures/state_projection.h"
#include "runtime/analysis/measures/thresholds.h"
#include "runtime/analysis/measures/trend.h"
#include "runtime/model/flat/summands.h"
#include "runtime/solvers/non_markov/clock_variables.h"

namespace relc::measures {
namespace {

using model::Op;
using model::TermId;
using model::TermPool;

// A mean is linear, so a sum over many parts needs no diagram of all its possible totals.
// Splitting is safe only where no two summands cancel, as the 1 and the x of 1 - x do.
std::map<TermId, double> uncancelling_summands(const TermPool& pool, TermId term) {
  std::map<TermId, double> summands = summands_of(pool, term);
  const auto has_sign = [&](double sign) {
    return std::all_of(summands.begin(), summands.end(), [&](const auto& summand) {
      const model::Range& range = pool[summand.first].range;
      return std::isfinite(summand.second) && sign * summand.second * range.low >= 0 &&
             sign * summand.second * range.high >= 0;
    });
  };
  if (has_sign(1) || has_sign(-1) || summands.size() > kThresholds.summands_kept_together)
    return summands;
  return {{term, 1.0}};
}

class Planner {
 public:
  Planner(Analysis& analysis, const Goal& goal)
      : analysis_(analysis), model_(analysis.model()), pool_(analysis.terms()), goal_(goal) {}

  Step root() const {
    const TermId term = goal_.term;
    if (is(Measure::ByState)) return {Kind::ListStates};
    if (is(Measure::FailureFrequency) &&
        std::ranges::any_of(model_.events, &model::Event::is_instant_action))
      return {Kind::Watch, term};
    if ((is(Measure::Distribution) || is_first_failure()) && rests_on_levels(analysis_, term))
      return over_levels();
    const Joining joining = is_first_failure() || is(Measure::Life) ? Joining::UntilFailure
                            : is_law()                              ? Joining::All
                                                                    : Joining::Groups;
    if (auto counted = lumped(analysis_, term, goal_.question.from, joining, goal_.amounts)) {
      // The start is in the lumped model already.
      const Question question{{}, goal_.question.tolerance};
      return on_model(Kind::Lump, counted->analysis,
                      {goal_.measure, counted->term, goal_.horizon, question, counted->amounts},
                      {"lumping", 0, 0, ErrorKind::Bound});
    }
    if (is_law()) return law();
    if (is(Measure::FailureFrequency)) return failure_frequency();
    return is(Measure::Mean) ? mean(term) : from_each_start(term);
  }

 private:
  using Kind = Step::Kind;

  bool is(Measure measure) const { return goal_.measure == measure; }
  bool is_first_failure() const { return is(Measure::Survival) || is(Measure::Failure); }
  bool is_law() const {
    return is(Measure::Life) || is(Measure::Passage) || is(Measure::UpOrDownTime);
  }
  bool moves(int group) const { return !analysis_.groups()[group].events.empty(); }
  TermId on_side(TermId works) const {
    return is(Measure::Failure) ? pool_.make(Op::Not, {works}) : works;
  }

  static Step on_model(Kind kind, const std::shared_ptr<Analysis>& analysis, Goal goal,
                       Method method) {
    auto inner = std::make_shared<Plan>(plan_for(*analysis, std::move(goal)));
    inner->owner = analysis;
    return {.kind = kind, .inner = std::move(inner), .method = std::move(method)};
  }

  Step over_levels() const {
    if (const std::optional<Cells> cells = cells_for(analysis_, goal_.term)) {
      return on_model(Kind::Cells, cells->analysis,
                      {goal_.measure, cells->term, goal_.horizon, goal_.question}, cells->method);
    }
    if (is(Measure::Distribution)) throw_continuum();
    const auto changes = [&](int variable) { return moves(analysis_.groups().group_of(variable)); };
    const auto only_wears = [&](int group) {
      return !moves(group) || analysis_.group_process(group, {})->only_wears();
    };
    if (!falls_with_wear(model_, goal_.term, changes) ||
        !std::ranges::all_of(analysis_.groups_of(goal_.term), only_wears)) {
      throw Unsolvable(
          "no numerical method fits this question: a first failure with repairs, where the level "
          "is a smooth function of continuous parts",
          "`discretize(model, n)` rounds each continuous part to n steps");
    }
    return {Kind::Integrate, on_side(goal_.term)};
  }

  Step mean(TermId term) const {
    Step sum{Kind::Sum, term};
    for (const auto& [summand, weight] : analysis_.groups_of(term).size() <= 1
                                             ? std::map<TermId, double>{{term, 1.0}}
                                             : uncancelling_summands(pool_, term)) {
      sum.steps.push_back(rests_on_levels(analysis_, summand) ? Step{Kind::Integrate, summand}
                                                              : from_each_start(summand));
      sum.steps.back().weight = weight;
    }
    for (const double sign : {1.0, -1.0}) {
      if (goal_.amounts.empty()) break;
      if (Step count = events_of_sign(sign); !count.pieces.empty())
        sum.steps.push_back(std::move(count));
    }
    return sum;
  }

  // Gains and losses are counted apart, so that nothing cancels.
  Step events_of_sign(double sign) const {
    Step count{.kind = Kind::Count, .weight = sign};
    for (const TermId amount : goal_.amounts) {
      count.amounts.push_back(pool_.make(
          Op::Max, {TermPool::kZero, pool_.make(Op::Product, {pool_.constant(sign), amount})}));
    }
    const auto brings = [&](int event) { return count.amounts[event] != TermPool::kZero; };
    for (const int group : analysis_.groups().all()) {
      if (std::ranges::any_of(analysis_.groups()[group].events, brings))
        count.pieces.push_back({{group}});
    }
    return count;
  }

  Step failure_frequency() const {
    const std::vector<int> groups = analysis_.groups_of(goal_.term);
    if (std::ranges::none_of(groups, [&](int group) { return moves(group); })) return {Kind::Sum};
    return from_each_start(goal_.term);
  }

  Step law() const {
    const TermId term = goal_.term;
    Step joint{.kind = Kind::Law, .term = term, .whole = {analysis_.groups_of(term)}};
    if (is(Measure::UpOrDownTime)) return joint;
    joint.whole.stop = pool_.make(Op::Not, {term});
    const statespace::Group all = analysis_.groups().joined(joint.whole.groups);
    const bool has_levels = rests_on_levels(analysis_, term);
    Step first{Kind::FirstOf, term};
    if (has_levels || non_markov::has_event(model_, all, model::Timing::Kind::After) ||
        non_markov::has_event(model_, all, model::Timing::Kind::Calendar))
      first.steps.push_back(as(Kind::GeneralLaw, joint));
    if (is(Measure::Life) && !has_levels && model_.time == model::Time::Continuous &&
        goal_.question.from.size() <= 1) {
      Step apart = as(Kind::LawApart, joint);
      apart.pieces = pieces_until_failure(analysis_, term, goal_.question.from);
      if (apart.pieces.size() > 1) first.steps.push_back(std::move(apart));
    }
    first.steps.push_back(joint);
    return first.steps.size() > 1 ? first : joint;
  }

  // Groups are independent only from one starting state.
  Step from_each_start(TermId term) const {
    const std::vector<int> groups = analysis_.groups_of(term);
    const Start& from = goal_.question.from;
    if (groups.size() <= 1 || from.size() <= 1) return split(term, groups, from);
    Step mixture{Kind::Mixture, term};
    for (const auto& [state, chance] : from)
      mixture.steps.push_back(split(term, groups, {{state, 1.0}}));
    return mixture;
  }

  Step split(TermId term, const std::vector<int>& groups, const Start& start) const {
    Step combine{.kind = Kind::Combine, .term = on_side(term), .whole = {groups}};
    if (is_first_failure()) {
      combine.whole.stop = pool_.make(Op::Not, {term});
      combine.pieces = pieces_until_failure(analysis_, term, start);
      const bool is_one_chain = combine.pieces.size() == 1 && combine.pieces[0].stops();
      return is_one_chain ? with_projection(std::move(combine), start) : combine;
    }
    for (const int group : groups) combine.pieces.push_back({{group}});
    const auto by_calendar = [&](int group) {
      return non_markov::has_event(model_, analysis_.groups()[group],
                                   model::Timing::Kind::Calendar);
    };
    if (goal_.horizon.kind == Horizon::Kind::LongRun &&
        std::ranges::count_if(groups, by_calendar) > 1)
      return {Kind::FirstOf, term, {as(Kind::CommonCycle, combine), combine}};
    return is(Measure::Mean) && groups.size() == 1 ? with_projection(std::move(combine), start)
                                                   : combine;
  }

  static Step as(Kind kind, Step step) {
    step.kind = kind;
    return step;
  }

  // Over a finite time a projection has a proved bound, so it comes first. Over all time its error
  // is an estimate, so it comes only after the whole chain has proved too large.
  Step with_projection(Step whole, const Start& start) const {
    const model::Range range = pool_[whole.term].range;
    if (!(range.low >= 0 && std::isfinite(range.high))) return whole;
    const Horizon& horizon = goal_.horizon;
    const Limits& limits = analysis_.limits();
    const double states = potential_size(model_, analysis_.groups().joined(whole.whole.groups));
    const bool is_long_run = horizon.kind == Horizon::Kind::LongRun;
    if (!is_long_run && !horizon.is_endless() && !horizon.times.empty() && range.high > 0 &&
        states > kThresholds.states_without_projection &&
        start.size() <= kThresholds.states_without_projection)
      return {Kind::FirstOf, whole.term, {as(Kind::Project, whole), whole}};
    if ((whole.whole.stops() ? horizon.is_endless() && horizon.size() == 1 : is_long_run) &&
        states > static_cast<double>(limits.max_states) && !limits.max_states_is_given &&
        model_.time == model::Time::Continuous)
      return {Kind::FirstOf, whole.term, {whole, as(Kind::ProjectLongRun, whole)}};
    return whole;
  }

  Analysis& analysis_;
  const model::FlatModel& model_;
  TermPool& pool_;
  const Goal& goal_;
};

}  // namespace

Plan plan_for(Analysis& analysis, Goal goal, Way way) {
  Plan plan{analysis, std::move(goal), {Step::Kind::Simulate}, way == Way::Auto};
  if (way == Way::Simulation) return plan;
  if (auto refusal = refusal_of<Unsolvable, TooLarge>(
          analysis.limits(), [&] { plan.root = Planner(analysis, plan.goal).root(); }))
    plan.root = {.kind = Step::Kind::Refuse, .refusal = std::move(refusal)};
  return plan;
}

}  // namespace relc::measures
