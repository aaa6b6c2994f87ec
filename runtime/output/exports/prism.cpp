#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "runtime/output/exports/cofactor.h"
#include "runtime/output/exports/exports.h"
#include "runtime/output/exports/listing.h"
#include "runtime/output/exports/prism_modules.h"
#include "runtime/output/exports/whole_ranges.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"

namespace relc::exports {
namespace {

using model::TermId;

// One module with a command for each state, which can say any Markov model.
class StateByState {
 public:
  StateByState(const Listing& listing, PrismTerms& terms) : listing_(listing), terms_(terms) {}

  PrismBody write() {
    std::vector<std::string> starts;
    std::string chance;
    const Listing::Entry* start = nullptr;
    std::string commands;
    PrismBody body;
    for (const Listing::Entry& entry : listing_.entries) {
      const std::string guard = condition(entry.state);
      for (const Listing::Option& option : entry.options) {
        const std::string label = label_of(option.name);
        if (!option.moves.empty())
          commands += fmt::format("  [{}] {} -> {};\n", label, guard, moves(entry.state, option));
        for (const auto& move : option.moves)
          body.least_weight = std::min(body.least_weight, move.second);
        if (option.cost != 0)
          body.costs += fmt::format("  {}{} : {};\n", label.empty() ? "" : "[" + label + "] ",
                                    guard, real(option.cost));
      }
      if (entry.initial == 0) continue;
      start = &entry;
      starts.push_back("(" + guard + ")");
      chance += fmt::format("{} ? {} :\n  ", guard, entry.initial);
    }
    if (starts.size() > 1) body.start = uncertain_start(join(starts, " |\n  "), chance + "0");
    body.modules = fmt::format(
        "// One step of this model is several in a row, so it is written state by state.\n"
        "module {}\n{}{}endmodule\n\n",
        terms_.fresh("M"), declarations(starts.size() == 1 ? start : nullptr), commands);
    return body;
  }

 private:
  // A long whole number would be taken for one of 32 bits.
  static std::string real(double value) {
    return is_whole(value) && std::abs(value) > 1e9 ? fmt::format("{:.17e}", value)
                                                    : fmt::format("{}", value);
  }

  std::string declarations(const Listing::Entry* start) const {
    std::string text;
    for (std::size_t i = 0; i < listing_.variables.size(); ++i) {
      const int variable = listing_.variables[i];
      text +=
          fmt::format("  {} : {}{};\n", terms_.name(variable), terms_.range(variable),
                      start != nullptr ? " init " + terms_.state(variable, start->state[i]) : "");
    }
    return text;
  }

  std::string label_of(const std::string& action) {
    if (!action.empty() && !labels_.contains(action)) labels_[action] = terms_.fresh(action);
    return labels_[action];
  }

  std::string condition(const model::State& state) const {
    std::vector<std::string> pieces;
    for (std::size_t i = 0; i < state.size(); ++i) {
      const int variable = listing_.variables[i];
      pieces.push_back(terms_.name(variable) + "=" + terms_.state(variable, state[i]));
    }
    return join(pieces, " & ");
  }

  std::string moves(const model::State& from, const Listing::Option& option) const {
    std::vector<std::string> branches;
    for (const auto& [target, weight] : option.moves) {
      const model::State& to = listing_.entries[target].state;
      std::vector<std::string> changes;
      for (std::size_t i = 0; i < to.size(); ++i) {
        const int variable = listing_.variables[i];
        if (to[i] != from[i])
          changes.push_back(
              fmt::format("({}'={})", terms_.name(variable), terms_.state(variable, to[i])));
      }
      branches.push_back(
          fmt::format("{} : {}", real(weight), changes.empty() ? "true" : join(changes, " & ")));
    }
    return join(branches, " + ");
  }

  const Listing& listing_;
  PrismTerms& terms_;
  std::map<std::string, std::string> labels_;
};

void require_markov(const model::FlatModel& model) {
  if (model.visible_count() == 0)
    throw Error(fmt::format("`{}` has no parts to export", model.name));
  auto obstacle = obstacle_to_listing(model);
  if (!obstacle) return;
  obstacle->message += ", which a PRISM model cannot say";
  throw Error(*obstacle);
}

// The modules leave out relc's checks, so a model of moderate size is searched for faults first.
// False if it is too large for that.
bool search_for_faults(const model::FlatModel& model, const std::vector<TermId>& terms,
                       Limits limits, const std::function<Listing(const Limits&)>& list) {
  limits.max_states = std::min<std::size_t>(limits.max_states, 50'000);
  return !refusal_of<LimitError>(limits, [&] {
    const Listing listing = list(limits);
    for (const TermId term : terms) {
      if (std::ranges::any_of(listing.values_of(model, term),
                              [](double x) { return std::isinf(x); }))
        throw Error("the utility is infinite in some state, and PRISM's rewards are finite");
    }
  });
}

std::string labels(const model::FlatModel& model, const Request& request, PrismTerms& terms,
                   const std::function<TermId(TermId)>& at_rest) {
  if (!model.level) return {};
  const TermId works = at_rest(model.works(request.level));
  std::string text = fmt::format("label \"up\" = {};\nlabel \"down\" = {};\n", terms.truth(works),
                                 terms.truth(model.terms->make(model::Op::Not, {works})));
  Identifiers names;
  for (int i = 0; model.level_names && i < model.level_names->size(); ++i) {
    const TermId is_there = model.terms->make(
        model::Op::Equal,
        {at_rest(*model.level), model.terms->constant(model.level_names->height(i))});
    text += fmt::format("label \"{}\" = {};\n",
                        names.fresh("level " + model.level_names->state_name(i)),
                        terms.truth(is_there));
  }
  return text + '\n';
}

std::string rewards(std::string_view name, const std::string& lines) {
  return fmt::format("rewards \"{}\"\n{}endrewards\n\n", name,
                     lines.empty() ? "  true : 0;\n" : lines);
}

Exported assembled(const model::FlatModel& model, std::string_view type, const Request& request,
                   const PrismTerms& terms, const PrismBody& body, const std::string& queries) {
  Exported result{fmt::format("// {}, from relc. {}\n{}\n\n{}{}{}{}{}", on_one_line(model.name),
                              type == "ctmc" ? fmt::format("Rates are per {}.", request.time_unit)
                                             : "A step is one period.",
                              type, terms.definitions(), body.modules, body.start, queries,
                              rewards("cost", body.costs))};
  result.text.pop_back();
  return result;
}

void note_negative_rewards(const model::FlatModel& model, std::vector<std::string>& warnings) {
  std::vector<TermId> amounts = model.event_costs();
  amounts.insert(amounts.end(), {model.cost, model.utility.value_or(0)});
  if (std::ranges::none_of(amounts, [&](TermId one) { return (*model.terms)[one].range.low < 0; }))
    return;
  warnings.emplace_back(
      "a cost or a utility may be negative, and PRISM refuses a query on a negative reward");
}

void note_blind_spots(const PrismBody& body, bool is_searched, std::vector<std::string>& warnings) {
  if (body.may_hide_fault && !is_searched) {
    warnings.emplace_back(
        "the model is too large to check that its variables and chances stay in range, and the "
        "export holds them there");
  }
  if (body.least_weight < 1e-13) {
    warnings.push_back(
        fmt::format("PRISM's symbolic engines round to 1e-15, so a rate or a chance of {} needs "
                    "its `-explicit`",
                    format_number(body.least_weight)));
  }
}

void note_starting_cost(const Listing& listing, std::vector<std::string>& warnings) {
  if (listing.starting_cost == 0) return;
  warnings.push_back(fmt::format("the rewards leave out a cost of {} at time 0",
                                 format_number(listing.starting_cost)));
}

}  // namespace

Exported to_prism(measures::Analysis& analysis, const Request& request) {
  const model::FlatModel& model = analysis.model();
  require_markov(model);
  std::vector<int> variables(model.variables.size());
  std::iota(variables.begin(), variables.end(), 0);
  PrismTerms terms(model, variables);
  const auto list = [&](const Limits& limits) { return list_chain(model, limits, false); };
  const bool is_searched =
      search_for_faults(model, {model.cost, model.level.value_or(0), model.utility.value_or(0)},
                        analysis.limits(), list);
  std::vector<std::string> warnings;
  note_negative_rewards(model, warnings);
  std::optional<PrismBody> body = chain_modules(model, terms);
  if (!body) {
    const Listing listing = list(analysis.limits());
    body = StateByState(listing, terms).write();
    if (model.cost != model::TermPool::kZero)
      body->costs += terms.reward(WholeRanges(model).amount(model.cost));
    note_starting_cost(listing, warnings);
  }
  if (std::ranges::any_of(model.events, &model::Event::is_instant_action))
    warnings.emplace_back(
        "a failure that an instant action repairs takes no time, so PRISM will not see it");
  note_blind_spots(*body, is_searched, warnings);
  std::string queries = labels(model, request, terms, [](TermId term) { return term; });
  if (model.level)
    queries += rewards("up", fmt::format("  {} : 1;\n", terms.truth(model.works(request.level))));
  if (model.utility || model.level) {
    queries += rewards(
        "utility",
        terms.reward(WholeRanges(model).amount(model.utility.value_or(model.level.value_or(0)))));
  }
  queries += rewards("time", "  true : 1;\n");
  Exported result = assembled(model, model.time == model::Time::Continuous ? "ctmc" : "dtmc",
                              request, terms, *body, queries);
  result.warnings = std::move(warnings);
  return result;
}

Exported to_prism(const decision_processes::ControlledModel& controlled, const Limits& limits,
                  const Request& request) {
  const model::FlatModel& model = controlled.model;
  require_markov(model);
  std::vector<int> variables = controlled.variables;
  std::erase(variables, controlled.running);
  PrismTerms terms(model, variables);
  const auto at_rest = [&](TermId term) {
    return cofactor(*model.terms, term, controlled.running, decision_processes::kUndecided);
  };
  const auto list = [&](const Limits& within) { return list_decisions(controlled, within); };
  const bool is_searched =
      search_for_faults(model, {at_rest(model.level.value_or(0))}, limits, list);
  std::vector<std::string> warnings;
  note_negative_rewards(model, warnings);
  std::optional<PrismBody> body = decision_modules(controlled, terms);
  if (!body) {
    const Listing listing = list(limits);
    body = StateByState(listing, terms).write();
    note_starting_cost(listing, warnings);
  }
  note_blind_spots(*body, is_searched, warnings);
  const std::string queries = labels(model, request, terms, at_rest);
  Exported result = assembled(model, "mdp", request, terms, *body, queries);
  result.warnings = std::move(warnings);
  return result;
}

}  // namespace relc::exports
