#include "runtime/output/exports/prism_modules.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <iterator>

#include "runtime/output/exports/cofactor.h"
#include "runtime/output/exports/whole_ranges.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::exports {
namespace {

using model::Event;
using model::Op;
using model::TermId;
using model::TermPool;

// A variable with no more states than this gets a command for each.
constexpr model::StatePosition kFewStates = 64;

struct Branch {
  TermId weight;
  std::optional<TermId> position;  // nothing to stay
  const Event* transition = nullptr;
};

bool is_one_step(const Event& event) {
  return event.guard == TermPool::kZero || event.timing.kind == model::Timing::Kind::Rate ||
         (event.timing.kind == model::Timing::Kind::Prob && event.component);
}

const model::Assignment* assignment_to(const Event& event, int variable) {
  const auto found = std::ranges::find(event.assignments, variable, &model::Assignment::variable);
  return found == event.assignments.end() ? nullptr : &*found;
}

class ModuleWriter {
 public:
  ModuleWriter(const model::FlatModel& model, PrismTerms& terms)
      : model_(model),
        pool_(*model.terms),
        terms_(terms),
        ranges_(model),
        commands_(model.visible_count()) {}

  void add_jump(const Event& event) {
    const TermId rate = ranges_.unchecked(event.timing.intensity);
    // PRISM refuses a command that is enabled with a rate of 0.
    const TermId enabled = both(is_enabled(event), ranges_.is_positive(rate));
    if (enabled == TermPool::kZero) return;
    const bool has_label = event.assignments.size() > 1 || !event.name.empty();
    const std::string label = has_label ? terms_.fresh(event.name) : "";
    for (const model::Assignment& assignment : event.assignments) {
      const bool is_first = &assignment == &event.assignments.front();
      std::vector<Branch> branches;
      std::vector<TermId> chances;
      for (const model::Outcome& outcome : assignment.outcomes) {
        chances.push_back(ranges_.weight(outcome.chance));
        branches.push_back(
            {times(is_first ? rate : TermPool::kOne, chances.back()), outcome.position});
      }
      const TermId guard =
          both(enabled, ranges_.is_positive(pool_.make(Op::Sum, std::move(chances))));
      commands_[assignment.variable] +=
          command(label, terms_.truth(guard), updates(assignment.variable, branches, guard));
    }
  }

  // One period, in which all variables move together. `attempts` are the ways in which an action
  // can end, and `in_choice` reads a term as it is while that action runs.
  void add_period(const std::string& label, TermId allowed,
                  const std::vector<const Event*>& attempts,
                  const std::function<TermId(TermId)>& in_choice) {
    for (int variable = 0; variable < std::ssize(commands_); ++variable) {
      std::vector<Branch> branches = period_of(variable, attempts);
      for (Branch& branch : branches) {
        branch.weight = in_choice(branch.weight);
        if (branch.position) branch.position = in_choice(*branch.position);
      }
      add_commands(variable, label, allowed, branches);
    }
  }

  // Per unit of time, or per period.
  TermId cost() {
    std::vector<TermId> costs{ranges_.amount(model_.cost)};
    for (const Event& event : model_.events)
      costs.push_back(times(ranges_.amount(frequency(event)), ranges_.amount(event.cost)));
    return pool_.make(Op::Sum, std::move(costs));
  }

  PrismBody finish(std::string costs) {
    PrismBody body{.costs = std::move(costs),
                   .may_hide_fault = ranges_.may_hide_fault,
                   .least_weight = least_weight_};
    const auto variables = std::span(model_.variables).first(commands_.size());
    const bool is_certain =
        std::ranges::all_of(variables, [](const auto& one) { return one.initial.size() == 1; });
    for (int index = 0; index < std::ssize(variables); ++index) {
      const model::Variable& variable = variables[index];
      body.modules += fmt::format(
          "module {}\n  {} : {}{};\n{}endmodule\n\n", terms_.fresh("M " + terms_.name(index)),
          terms_.name(index), terms_.range(index),
          is_certain ? " init " + terms_.state(index, variable.initial[0].first) : "",
          commands_[index]);
    }
    if (!is_certain) body.start = start();
    return body;
  }

 private:
  TermId both(TermId a, TermId b) { return pool_.make(Op::And, {a, b}); }
  TermId times(TermId a, TermId b) {
    return a == TermPool::kZero || b == TermPool::kZero ? TermPool::kZero
                                                        : pool_.make(Op::Product, {a, b});
  }
  TermId is_at(int variable, model::StatePosition position) {
    return pool_.make(Op::Equal, {model_.variables[variable].term, pool_.constant(position)});
  }
  TermId is_enabled(const Event& event) {
    return event.source && event.component
               ? both(is_at(*event.component, *event.source), event.guard)
               : event.guard;
  }
  TermId frequency(const Event& event) {
    return pool_.if_else(is_enabled(event), event.timing.intensity, TermPool::kZero);
  }

  std::vector<Branch> branches_of(const model::Assignment& assignment, TermId weight,
                                  const Event* transition = nullptr) {
    return mapped<Branch>(assignment.outcomes, [&](const model::Outcome& outcome) {
      return Branch{times(weight, outcome.chance), outcome.position, transition};
    });
  }

  // Without the chance of staying, which is what these leave over.
  std::vector<Branch> period_of(int variable, const std::vector<const Event*>& attempts) {
    std::vector<Branch> branches;
    std::vector<TermId> unset;  // the chances that no action overrides the wear
    for (const Event* attempt : attempts) {
      if (const model::Assignment* set = assignment_to(*attempt, variable)) {
        std::ranges::move(branches_of(*set, attempt->timing.intensity),
                          std::back_inserter(branches));
      } else {
        unset.push_back(attempt->timing.intensity);
      }
    }
    const TermId wears = branches.empty() ? TermPool::kOne : pool_.make(Op::Sum, unset);
    for (const Event& event : model_.events) {
      if (event.component != variable) continue;
      std::ranges::move(branches_of(event.assignments.front(), times(wears, frequency(event)),
                                    wears == TermPool::kOne ? &event : nullptr),
                        std::back_inserter(branches));
    }
    return branches;
  }

  // What the branches leave over, unless one of them is that already.
  TermId chance_of_staying(const std::vector<Branch>& branches) {
    long double fixed = 1;
    std::vector<TermId> rest;
    std::vector<TermId> is_listed;
    for (const Branch& branch : branches) {
      if (branch.transition != nullptr && branch.transition->is_leftover)
        is_listed.push_back(pool_.make(Op::Less, {TermPool::kZero, branch.weight}));
      if (pool_.is_constant(branch.weight)) {
        fixed -= pool_[branch.weight].value;
      } else {
        rest.push_back(times(pool_.constant(-1), branch.weight));
      }
    }
    rest.push_back(pool_.constant(fixed > 4 * kRoundoff ? static_cast<double>(fixed) : 0));
    return pool_.if_else(pool_.make(Op::Or, is_listed), TermPool::kZero,
                         pool_.make(Op::Max, {TermPool::kZero, pool_.make(Op::Sum, rest)}));
  }

  std::string period_updates(int variable, std::vector<Branch> branches, TermId guard) {
    std::vector<TermId> weights;
    weights.reserve(branches.size());
    for (Branch& branch : branches)
      weights.push_back(branch.weight = ranges_.weight(branch.weight));
    const TermId total = pool_.make(Op::Sum, std::move(weights));
    // relc too scales chances that add up to a little more than 1, which PRISM refuses.
    if (pool_[total].range.high > 1 + 1e-13) {
      ranges_.may_hide_fault |= pool_[total].range.high > 1 + 1e-9;
      const TermId scale = pool_.make(Op::Max, {TermPool::kOne, total});
      for (Branch& branch : branches) {
        if (branch.weight != TermPool::kZero)
          branch = {pool_.make(Op::Divide, {branch.weight, scale}), branch.position};
      }
    }
    branches.push_back({chance_of_staying(branches)});
    return updates(variable, branches, guard);
  }

  void add_commands(int variable, const std::string& label, TermId allowed,
                    const std::vector<Branch>& branches) {
    const model::StatePosition size = model_.variables[variable].order->size();
    const auto is_live = [](const Branch& branch) { return branch.weight != TermPool::kZero; };
    if (variable > 0 && std::ranges::none_of(branches, is_live)) return;
    const auto reads_itself = [&](const Branch& branch) {
      const std::vector<TermId> roots{branch.weight, branch.position.value_or(0)};
      return is_live(branch) && std::ranges::count(model::variables_of(pool_, roots), variable) > 0;
    };
    if (size > kFewStates || std::ranges::none_of(branches, reads_itself)) {
      commands_[variable] +=
          command(label, terms_.truth(allowed), period_updates(variable, branches, allowed));
      return;
    }
    for (model::StatePosition position = 0; position < size; ++position) {
      const auto there = [&](TermId term) { return cofactor(pool_, term, variable, position); };
      if (there(allowed) == TermPool::kZero) continue;
      auto fixed = mapped<Branch>(branches, [&](const Branch& branch) {
        return Branch{there(branch.weight), there(branch.position.value_or(0)), branch.transition};
      });
      commands_[variable] +=
          command(label, terms_.truth(both(is_at(variable, position), there(allowed))),
                  period_updates(variable, fixed, there(allowed)));
    }
  }

  std::string updates(int variable, std::vector<Branch> branches, TermId guard) {
    std::erase_if(branches, [](const Branch& branch) { return branch.weight == TermPool::kZero; });
    std::vector<std::string> pieces;
    for (const Branch& branch : branches) {
      const TermId weight = branch.weight;
      std::string update = "true";
      if (branch.position) {
        const TermId is_taken = both(guard, ranges_.is_positive(weight));
        update = terms_.update(variable, ranges_.position(variable, *branch.position, is_taken));
      }
      if (branches.size() == 1 && weight == TermPool::kOne &&
          model_.time != model::Time::Continuous)
        return update;
      if (pool_[weight].range.high > 0)
        least_weight_ = std::min(least_weight_, pool_[weight].range.high);
      pieces.push_back(fmt::format("{} : {}", terms_.number(weight), update));
    }
    return join(pieces, " + ");
  }

  static std::string command(const std::string& label, const std::string& guard,
                             const std::string& effect) {
    return fmt::format("  [{}] {} -> {};\n", label, guard, effect);
  }

  std::string start() {
    std::vector<TermId> conditions;
    std::vector<TermId> chances;
    std::string lone_states;  // PRISM has given these variables a second one
    for (int index = 0; index < std::ssize(commands_); ++index) {
      const auto& initial = model_.variables[index].initial;
      if (model_.variables[index].order->size() == 1)
        lone_states += fmt::format(" & {}={}", terms_.name(index), terms_.state(index, 0));
      std::vector<TermId> states;
      TermId chance = pool_.constant(initial.front().second);
      for (const auto& [position, probability] : initial) {
        states.push_back(is_at(index, position));
        chance = pool_.if_else(states.back(), pool_.constant(probability), chance);
      }
      conditions.push_back(pool_.make(Op::Or, std::move(states)));
      chances.push_back(chance);
    }
    return uncertain_start(terms_.truth(pool_.make(Op::And, std::move(conditions))) + lone_states,
                           terms_.number(pool_.make(Op::Product, std::move(chances))));
  }

  const model::FlatModel& model_;
  TermPool& pool_;
  PrismTerms& terms_;
  WholeRanges ranges_;
  double least_weight_ = 1;
  std::vector<std::string> commands_;  // by variable
};

// Modules draw independently, so an attempt that may fail can set only one variable.
bool ends_independently(const std::vector<const Event*>& attempts) {
  // One of the assignments ends the action itself.
  return attempts.size() <= 1 || std::ranges::all_of(attempts, [](const Event* one) {
           return one->assignments.size() <= 2;
         });
}

}  // namespace

std::string uncertain_start(const std::string& condition, const std::string& chance) {
  return fmt::format(
      "// The initial state is drawn at random. Weigh a query by its chance, as in\n"
      "//   filter(sum, start_chance * P=? [ F<=10 \"down\" ], \"init\")\n"
      "init {} endinit\nformula start_chance = {};\n\n",
      condition, chance);
}

std::optional<PrismBody> chain_modules(const model::FlatModel& model, PrismTerms& terms) {
  if (!std::ranges::all_of(model.events, is_one_step) ||
      model.visible_count() < model.variables.size())
    return std::nullopt;
  ModuleWriter writer(model, terms);
  if (model.time == model::Time::Continuous) {
    for (const Event& event : model.events) writer.add_jump(event);
  } else {
    writer.add_period("step", TermPool::kOne, {}, [](TermId term) { return term; });
  }
  const TermId cost = writer.cost();
  return writer.finish(cost == TermPool::kZero ? "" : terms.reward(cost));
}

std::optional<PrismBody> decision_modules(const decision_processes::ControlledModel& controlled,
                                          PrismTerms& terms) {
  const model::FlatModel& model = controlled.model;
  std::vector<std::vector<const Event*>> attempts(controlled.choices.size());
  for (const Event& event : model.events) {
    if (event.component == controlled.running)
      attempts[event.source.value_or(0) - decision_processes::code_of(decision_processes::kWait)]
          .push_back(&event);
  }
  if (!std::ranges::all_of(model.events, is_one_step) ||
      !std::ranges::all_of(attempts, ends_independently) ||
      model.visible_count() + 1 < controlled.variables.size())
    return std::nullopt;
  ModuleWriter writer(model, terms);
  std::string costs;
  for (decision_processes::Choice choice = 0; choice < std::ssize(attempts); ++choice) {
    const decision_processes::ChoiceRule& rule = controlled.choices[choice];
    if (rule.allowed == TermPool::kZero) continue;
    const auto in_choice = [&](TermId term) {
      return cofactor(*model.terms, term, controlled.running, decision_processes::code_of(choice));
    };
    const std::string label = terms.fresh(rule.name);
    writer.add_period(label, rule.allowed, attempts[choice], in_choice);
    const TermId cost = in_choice(writer.cost());
    if (cost != TermPool::kZero) costs += terms.reward(cost, label);
  }
  return writer.finish(std::move(costs));
}

}  // namespace relc::exports
