#include "runtime/solvers/decision_processes/under.h"

#include <algorithm>
#include <map>
#include <utility>

namespace relc::decision_processes {
namespace {

model::Event decision_event(const ControlledModel& controlled, model::TermId policy,
                            const Span& place) {
  using model::TermPool;
  TermPool& pool = *controlled.model.terms;
  std::vector<model::TermId> codes{policy};
  for (Choice choice = 0; choice < std::ssize(controlled.choices); ++choice) {
    Diagnostic fault = controlled.forbidden(choice);
    fault.span = place;
    codes.push_back(pool.if_else(controlled.choices[choice].allowed, pool.constant(code_of(choice)),
                                 pool.fault(std::move(fault))));
  }
  model::Event decision{"", place};
  decision.timing.kind = model::Timing::Kind::Instant;
  decision.guard = pool.make(model::Op::Equal, {controlled.model.variables[controlled.running].term,
                                                pool.constant(kUndecided)});
  decision.assignments = {{controlled.running, {{pool.make(model::Op::Select, std::move(codes))}}}};
  // The model itself reads the choice, but functions of it read these.
  for (const int flag : controlled.stopped_flags) {
    std::vector<model::TermId> is_set{policy};
    for (const ChoiceRule& choice : controlled.choices) {
      is_set.push_back(choice.stopped_flag == flag ? TermPool::kOne : TermPool::kZero);
    }
    decision.assignments.push_back({flag, {{pool.make(model::Op::Select, std::move(is_set))}}});
  }
  return decision;
}

// Measures take apart groups of variables that no event joins, and then judge a first failure from
// the states that last. That would miss one that an instant action repairs.
void join_all_variables(const model::FlatModel& model, model::Event& event) {
  for (int index = 0; index < static_cast<int>(model.visible_count()); ++index) {
    const model::Variable& variable = model.variables[index];
    if (!variable.initial_law) event.assignments.push_back({index, {{variable.term}}});
  }
}

// An instant action fires as the period before it ends, but belongs to its own. So it leaves a note
// of itself and of the state that its cost reads, and is named and paid when its period runs.
void bill_in_own_period(model::FlatModel& model) {
  model::TermPool& pool = *model.terms;
  const std::size_t known = model.events.size();
  const int note = add_hidden_variable(model, "unbilled", static_cast<double>(known));
  std::map<int, int> copy_of;
  for (std::size_t index = 0; index < known; ++index) {
    if (!model.events[index].is_instant_action) continue;
    model::Event& action = model.events[index];
    model::Event bill{std::exchange(action.name, {}), action.span, note,
                      static_cast<int>(index + 1)};
    bill.timing.kind = model::Timing::Kind::Prob;
    bill.assignments = {{note, {{model::TermPool::kZero}}}};
    action.assignments.push_back({note, {{pool.constant(static_cast<double>(index + 1))}}});
    std::unordered_map<model::TermId, model::TermId> remembered;
    for (const int read : model::variables_of(pool, {&action.cost, 1})) {
      const auto [copy, is_new] = copy_of.emplace(read, 0);
      const model::TermId term = model.variables[read].term;
      if (is_new) copy->second = add_hidden_variable(model, "before", pool[term].range.high);
      remembered[term] = model.variables[copy->second].term;
      action.assignments.push_back({copy->second, {{term}}});
      bill.assignments.push_back({copy->second, {{model::TermPool::kZero}}});
    }
    bill.cost = model::substitute(pool, {&action.cost, 1}, remembered).front();
    action.cost = model::TermPool::kZero;
    model.events.push_back(std::move(bill));
  }
}

}  // namespace

model::FlatModel model_under(const ControlledModel& controlled, model::TermId policy,
                             const Span& place) {
  model::FlatModel model = controlled.model;
  model::Event decision = decision_event(controlled, policy, place);
  const auto is_instant = [](const ChoiceRule& choice) { return choice.is_instant; };
  if (std::any_of(controlled.choices.begin(), controlled.choices.end(), is_instant)) {
    join_all_variables(model, decision);
    if (model.time == model::Time::Discrete) bill_in_own_period(model);
  }
  model.events.insert(model.events.begin() + controlled.own_events, std::move(decision));
  return model;
}

}  // namespace relc::decision_processes
