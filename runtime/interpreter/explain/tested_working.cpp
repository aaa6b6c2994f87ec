// Parts that each test makes as good as new: the chance of failure at a time since the last test,
// and its average over the interval.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "runtime/interpreter/explain/measure_working.h"
#include "runtime/support/algebra/calculus.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::explain {
namespace {

// The parts that are tested together.
struct TestSchedule {
  double period = 0;
  double phase = 0;
  std::vector<int> groups;
  When when;
};

bool restores_start(const model::FlatModel& model, const statespace::Group& group,
                    const model::Event& test) {
  const auto restores = [&](const model::Assignment& change) {
    const auto& initial = model.variables[change.variable].initial;
    return change.outcomes.size() == 1 && initial.size() == 1 &&
           change.outcomes[0].position == model.terms->constant(initial[0].first);
  };
  return test.guard == model::TermPool::kOne && !test.source && test.timing.period > 0 &&
         test.assignments.size() == group.variables.size() &&
         std::ranges::all_of(test.assignments, restores);
}

std::vector<TestSchedule> test_schedules(const measures::Analysis& analysis, model::TermId works) {
  const model::FlatModel& model = analysis.model();
  std::vector<TestSchedule> schedules;
  for (const int index : analysis.groups_of(works)) {
    const statespace::Group& group = analysis.groups()[index];
    std::vector<int> tests = group.events;
    std::erase_if(tests, [&](int event) {
      return model.events[event].timing.kind != model::Timing::Kind::Calendar;
    });
    if (tests.empty()) continue;
    const auto has_age = [&](int event) {
      return model.events[event].timing.kind == model::Timing::Kind::After;
    };
    if (tests.size() > 1 || !restores_start(model, group, model.events[tests[0]]) ||
        std::ranges::any_of(group.events, has_age))
      throw Inexact();
    const model::Timing& timing = model.events[tests[0]].timing;
    const TestSchedule own{timing.period, std::fmod(timing.first, timing.period)};
    auto same = std::ranges::find_if(schedules, [&](const TestSchedule& other) {
      return other.period == own.period && other.phase == own.phase;
    });
    if (same == schedules.end()) same = schedules.insert(same, own);
    same->groups.push_back(index);
  }
  if (schedules.empty()) throw Inexact();
  return schedules;
}

model::FlatModel without_tests(model::FlatModel model) {
  for (model::Event& event : model.events) {
    if (event.timing.kind != model::Timing::Kind::Calendar) continue;
    event.timing = {};
    event.guard = model::TermPool::kZero;
  }
  return model;
}

// The order and the coefficient of the first term of the series in t.
std::pair<int, Rational> leading_term(Rational form, const Rational& t) {
  constexpr int kHighestOrder = 4;
  for (int order = 0; order <= kHighestOrder; ++order) {
    if (const Rational coefficient = algebra::at(form, t, 0); coefficient != 0)
      return {order, coefficient};
    form = algebra::derivative_by(form, t) / (order + 1);
  }
  throw Inexact();
}

}  // namespace

void MeasureWorking::by_test_interval() {
  const bool is_average = reading_.over == Over::Average ||
                          (reading_.over == Over::Moment && when_.kind == When::Kind::LongRun);
  if (reading_.of > Of::Failure || !is_average || call_.has("from")) throw Inexact();
  measures::Analysis& analysis = measure_.analysis();
  std::vector<TestSchedule> schedules = test_schedules(analysis, works());
  const std::vector<model::ExactPtr> constants = model().terms->exact_constants();
  const auto interval_of = [&](const TestSchedule& schedule) {
    return board_
        .quantity(schedule.period,
                  [&] { return rational_of(*model::traced_to(constants, schedule.period)); })
        .form.value_or(schedule.period);
  };
  board_.begin("The tests");
  for (TestSchedule& schedule : schedules) {
    const std::string letter = when_.symbol == 0 ? "t" : "u";
    const std::string own = schedules.size() == 1
                                ? letter
                                : fmt::format("{}{}", letter, &schedule - schedules.data() + 1);
    schedule.when = {When::Kind::At, schedule.period,
                     board_.time_symbol(own, {schedule.period}, false)};
    const auto names =
        mapped<std::string>(analysis.groups().joined(schedule.groups).variables,
                            [&](int variable) { return model().variables[variable].name; });
    board_.add(Line(board_.expression(schedule.when.symbol))
                   .say(fmt::format("is the time since the last test{}. It runs from 0 to",
                                    schedules.size() == 1 ? "" : " of " + join(names, ", ")))
                   .write(board_.expression(interval_of(schedule)))
                   .say("."));
  }

  measures::Analysis between(without_tests(model()), analysis.limits());
  const auto chance = [&](const Element& one, model::TermId truth) {
    const int group = analysis.groups().group_of(one.variables[0]);
    for (const TestSchedule& schedule : schedules) {
      if (std::ranges::count(schedule.groups, group) > 0)
        return chance_in(between, schedule.when, one, truth);
    }
    return chance_in(analysis, {}, one, truth);
  };
  const std::string letter = reading_.of == Of::Failure ? "Q" : "A";
  const Rational t = schedules[0].when.symbol;
  const Notation curve = schedules.size() == 1
                             ? written::applied(written::name(letter), board_.expression(t))
                             : written::applied(written::name(letter), written::words("now"));
  StructureWorking structure(
      board_, {analysis, works(), letter, reading_.of == Of::Failure, false, chance});
  Conclusion at_time = structure.reduce(curve);
  board_.add(at_time.line.equals(board_.formula(at_time.found)));

  board_.begin("The result");
  if (schedules.size() > 1) {
    if (when_.symbol != 0) throw Inexact();
    const Quantity found = board_.quantity(result_.number().value, [&] {
      const Rational up = exact::mean({analysis}, works());
      return reading_.of == Of::Failure ? 1 - up : up;
    });
    return conclude(
        board_, {Line("The average of that over the tests' common period is").write(name()), found},
        result_);
  }
  if (!at_time.found.form) throw Inexact();
  const Rational interval = interval_of(schedules[0]);
  const Rational u = algebra::bound_variable();
  const Rational total = algebra::integral(algebra::at(*at_time.found.form, t, u), u, interval);
  const Notation end = board_.expression(interval);
  conclude(board_,
           {Line(name()).equals(written::average(end, curve, board_.expression(t))),
            board_.quantity(total / interval)},
           result_);
  if (reading_.of == Of::Failure)
    refusal_of<Error>(board_.limits(), [&] { write_approximation(structure, t, interval); });
}

// The textbooks' (λτ)² / 3: the sum over the minimal cuts, with λt for each part.
void MeasureWorking::write_approximation(const StructureWorking& structure, const Rational& t,
                                         const Rational& interval) {
  constexpr double kClose = 0.2;
  const TruthTable& table = structure.table();
  std::vector<std::pair<int, Rational>> parts;
  for (const TruthTable::Input& input : table.inputs) {
    if (input.cases > 2) return;
    parts.push_back(leading_term(structure.element(input.id).chances[0].form.value_or(0), t));
  }
  std::map<int, Rational> by_order;
  for (std::size_t row = 0; row < table.holds.size(); ++row) {
    auto failed = first_numbers<std::size_t>(parts.size());
    std::erase_if(failed, [&](std::size_t part) { return (row >> part & 1) != 0; });
    const auto is_needed = [&](std::size_t part) {
      return table.holds[row | std::size_t{1} << part] != 0;
    };
    if (table.holds[row] != 0 || !std::ranges::all_of(failed, is_needed)) continue;
    int order = 0;
    Rational coefficient = 1;
    for (const std::size_t part : failed) {
      order += parts[part].first;
      coefficient *= parts[part].second;
    }
    by_order[order] += coefficient;
  }
  Notations at_time;
  Notations averages;
  Rational average;
  for (const auto& [order, coefficient] : by_order) {
    const Rational share = coefficient * algebra::power(interval, order) / (order + 1);
    at_time.push_back(board_.expression(coefficient * algebra::power(t, order)));
    averages.push_back(board_.expression(share));
    average += share;
  }
  const Quantity found = board_.quantity(average);
  if (board_.has_numbers() &&
      std::abs(found.nearest() - result_.number().value) > kClose * result_.number().value)
    return;
  Line line("Where failures within one interval are rare,");
  line.write(written::applied(written::name("Q"), board_.expression(t)))
      .is_about(written::sum(at_time));
  line.say("and so").write(name()).is_about(written::sum(averages));
  board_.add(board_.has_numbers() ? line.equals(board_.number(found)) : line);
}

}  // namespace relc::explain
