#include "runtime/interpreter/explain/working.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "runtime/interpreter/explain/chain_working.h"
#include "runtime/interpreter/explain/policy_working.h"
#include "runtime/support/base/wording.h"

namespace relc::explain {
namespace {

using eval::List;
using eval::Value;

// What a measure asks, and how it is read off the solution: p is a chance and m a mean time.
struct Reading {
  Question question;
  const char* formula;
  const char* over_all_time = nullptr;  // for a total; s is a time spent
};

const std::map<std::string_view, Reading>& readings() {
  static const std::map<std::string_view, Reading> table{
      {"reliability", {Question::Survival, "the sum of p over the states that work"}},
      {"unreliability", {Question::Survival, "the sum of p over the failed states"}},
      {"availability", {Question::Chances, "the sum of p over the states that work"}},
      {"unavailability", {Question::Chances, "the sum of p over the failed states"}},
      {"mean_availability",
       {Question::Chances, "the average up to t of the sum of p over the states that work"}},
      {"mean_unavailability",
       {Question::Chances, "the average up to t of the sum of p over the failed states"}},
      {"state_probabilities", {Question::Chances, "p itself"}},
      {"level_probabilities", {Question::Chances, "the sum of p over the states of each level"}},
      {"probability", {Question::Chances, "the sum of p over the states that meet the condition"}},
      {"expected", {Question::Chances, "the sum over the states of p times the quantity"}},
      {"expected_utility", {Question::Chances, "the sum over the states of p times the utility"}},
      {"total_utility",
       {Question::Chances, "the total up to t of the sum over the states of p times the utility",
        "the sum over the states of s times the utility"}},
      {"expected_cost",
       {Question::Chances, "the sum of p times the cost, with each lump cost times its rate"}},
      {"total_cost",
       {Question::Chances, "the total up to t of the sum of p times the cost, lump costs included",
        "the sum of s times the cost, with each lump cost times its rate"}},
      {"expected_failures",
       {Question::Chances,
        "the total up to t of the sum over the working states of p times the rate into failed ones",
        "the sum over the working states of s times the rate into failed ones"}},
      {"frequency", {Question::Chances, "the sum of p times the rate at which it fires"}},
      {"failure_frequency",
       {Question::Chances, "the sum over the working states of p times the rate into failed ones"}},
      {"mean_up_time", {Question::Chances, "the availability over the failure frequency"}},
      {"mean_down_time", {Question::Chances, "the unavailability over the failure frequency"}},
      {"mtbf", {Question::Chances, "1 over the failure frequency"}},
      {"mttf", {Question::MeanTime, "the sum over the states of the chance at the start times m"}}};
  return table;
}

class Working {
 public:
  explicit Working(const NativeCall& call) : call_(call), steps_(call.interpreter().working) {
    const Span& place = call.interpreter().place();
    subject_ = place.text().starts_with(call.name()) ? std::string(place.text()) : call.name();
  }

  // In a table, the first row stands for the rest.
  bool is_written() const {
    return std::any_of(steps_.begin(), steps_.end(), [&](const Value& step) {
      return eval::to_text(eval::items_of(step).front()).starts_with(subject_ + ": ");
    });
  }

  void add(const Step& step) {
    List columns(step.columns.begin(), step.columns.end());
    steps_.push_back(eval::record(
        {{"title", subject_ + ": " + step.title}, {"columns", columns}, {"rows", step.rows}}));
  }

  void add_measure(const Reading& reading) {
    const MeasureCall measure(call_);
    measures::Analysis& analysis = measure.analysis();
    const statespace::Group whole_model = analysis.groups().joined(analysis.groups().all());
    ChainQuestion question{.question = reading.question,
                           .exploration = {whole_model, measure.question().from},
                           .start = start_of(measure)};
    if (measure.model().level)
      question.works = measure.model().works(first_of("level", [&](const Value& level) {
        return builtins::to_level(call_.interpreter(), measure.model(), level);
      }));
    question.t = first_of(
        "t", [&](const Value& t) { return eval::to_number(call_.interpreter(), t).value; });
    const bool is_endless = reading.over_all_time != nullptr && std::isinf(question.t.value_or(0));
    if (is_endless) question.question = Question::TimeSpent;
    const std::vector<Step> whole = chain_working(analysis, question);
    for (const Step& step : whole) add(step);
    if (!whole.empty()) return add_method(is_endless ? reading.over_all_time : reading.formula);
    if (analysis.groups().size() > 1 && reading.question != Question::MeanTime && !is_endless &&
        (reading.question == Question::Chances || measure.model().time == model::Time::Static)) {
      add_groups(analysis, question);
    }
    add_method("the model is too large to write out, or is not a Markov chain");
  }

  void add_policy() {
    const PolicyWorking working = policy_working(call_);
    for (const Step& step : working.steps) add(step);
    add_method(working.result);
  }

 private:
  template <class Convert>
  std::optional<double> first_of(std::string_view parameter, Convert convert) const {
    if (!call_.has(parameter)) return std::nullopt;
    const Value& given = call_[parameter];
    if (given.is_collection() && eval::items_of(given).empty()) return std::nullopt;
    return convert(given.is_collection() ? eval::items_of(given).front() : given);
  }

  // Independent parts are written out one by one.
  void add_groups(measures::Analysis& analysis, ChainQuestion question) {
    constexpr std::size_t kMostGroups = 8;
    question.question = Question::Chances;
    question.works.reset();
    for (std::size_t group = 0; group < std::min(kMostGroups, analysis.groups().size()); ++group) {
      question.exploration.group = analysis.groups()[group];
      std::vector<std::string> names;
      for (const int variable : question.exploration.group.variables)
        names.push_back(analysis.model().variables[variable].name);
      for (Step& step : chain_working(analysis, question)) {
        step.title += " of " + join(names, ", ");
        add(step);
      }
    }
  }

  void add_method(const std::string& formula) {
    std::vector<std::string> lines{"result: " + formula};
    for (const MethodUse& use : call_.interpreter().methods) {
      if (use.function != call_.name()) continue;
      lines.push_back("solved by: " + use.method.name);
      lines.push_back(use.method.error == 0
                          ? "error: none"
                          : fmt::format("relative error: {:.0e}", use.method.error));
    }
    add(lines_step("method", "how the result follows", lines));
  }

  const NativeCall& call_;
  List& steps_;
  std::string subject_;
};

}  // namespace

void add_working(const NativeCall& call) {
  const auto reading = readings().find(call.name());
  const bool is_policy = call.name() == "optimal_policy" || call.name() == "evaluate_policy";
  if (reading == readings().end() && !is_policy) return;
  Working working(call);
  if (working.is_written()) return;
  if (is_policy) return working.add_policy();
  working.add_measure(reading->second);
}

}  // namespace relc::explain
