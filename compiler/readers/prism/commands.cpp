#include "compiler/readers/prism/commands.h"

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::prism {
namespace {

using Codes = std::vector<std::string>;

// In discrete time each costs a test in every step; in continuous time, a draw costs more.
constexpr std::size_t kMostChoicesInDiscreteTime = 16;
constexpr std::size_t kMostChoicesInContinuousTime = 1000;

struct Update {
  Span span;
  std::string guard;
  std::string weight;
  std::map<std::string, std::string> values;  // by variable
};

// One module's commands for one action.
struct Share {
  const Module* module = nullptr;
  Codes guards;
  std::vector<Update> updates;
};

struct Action {
  std::string name;  // empty for a module's commands that have none
  std::vector<Share> shares;
};

struct Move {
  Span span;
  std::string name;
  std::string guard;
  std::string weight;
  std::string reward;
  Codes assignments;
  Codes then_assignments;  // after the draws among `assignments`
};

std::string bracketed(const Codes& operands, const char* sign) {
  return "(" + join(operands, sign) + ")";
}

std::string weight_where_enabled(const Update& update) {
  return fmt::format("(if {} then {} else 0)", update.guard, update.weight);
}

class CommandWriter {
 public:
  explicit CommandWriter(Declarations& declarations)
      : declarations_(declarations),
        write_(declarations.write),
        choice_(write_.name("next move")) {}

  void run() {
    for (const Module& module : declarations_.modules) {
      for (const ParseNode* command : module.body->all("command")) read(*command, module);
    }
    Codes counts{"0"};
    for (const Action& action : actions_) {
      counts.push_back(bracketed(
          mapped<std::string>(action.shares,
                              [](const Share& own) { return bracketed(own.guards, " + "); }),
          " * "));
      add_moves(action);
    }
    const Span span = declarations_.model.at("kind").span;
    const std::string count = let(span, join(counts, " + "));
    write_.add(span, fmt::format("let {} = {} > 0", write_.name(kCanMove), count));
    const bool has_stages =
        std::ranges::any_of(moves_, [](const Move& one) { return !one.then_assignments.empty(); });
    // A draw also checks that the chances add up to 1.
    is_drawn_ = declarations_.is_discrete && (moves_.size() != 1 || !has_draws_);
    if (is_drawn_ || has_stages)
      write_.add(span, fmt::format("{} : 0..{} = 0", choice_, 2 * moves_.size() + 1));
    if (is_drawn_) write_draw(span, count);
    for (std::size_t i = 0; i < moves_.size(); ++i) write_move(moves_[i], 2 * i + 1, count);
  }

 private:
  std::string let(const Span& span, const std::string& value) {
    const std::string name = write_.name(fmt::format("term {}", ++let_count_));
    write_.add(span, fmt::format("let {} = {}", name, value));
    return write_.at(span, name);
  }

  Share& share_of(const std::string& name, const Module& module) {
    const auto [entry, is_new] =
        action_numbers_.emplace(std::pair(name, name.empty() ? &module : nullptr), actions_.size());
    if (is_new) actions_.push_back({name});
    std::vector<Share>& shares = actions_[entry->second].shares;
    if (shares.empty() || shares.back().module != &module) shares.push_back({&module});
    return shares.back();
  }

  void read(const ParseNode& command, const Module& module) {
    const ParseNode* action = command.find("NAME");
    Share& share = share_of(action != nullptr ? renamed(*action, &module) : "", module);
    const auto code = [&](const ParseNode& one) { return declarations_.code(one, {&module}); };
    share.guards.push_back(let(command.span, "true and " + code(command.at("expression"))));
    for (const ParseNode* written : command.all("update")) {
      const ParseNode* weight = written->find("expression");
      Update& update = share.updates.emplace_back(
          Update{command.span, share.guards.back(), weight != nullptr ? code(*weight) : "1"});
      for (const ParseNode* assignment : written->all("assignment")) {
        const std::string name = renamed(assignment->at("NAME"), &module);
        const Variable* variable = declarations_.variable_named(name);
        const bool is_own =
            variable != nullptr &&
            (variable->module == &module || (variable->module == nullptr && action == nullptr));
        if (is_own &&
            update.values
                .emplace(write_.name(name), new_value(*assignment, *variable, update, module))
                .second)
          continue;
        throw Error(assignment->span, fmt::format("this command cannot set `{}` here", name),
                    "an update sets each variable of its module once at most, and a global one "
                    "only if it has no action");
      }
    }
  }

  // A constant outside the variable's range is a fault only if the update happens.
  std::string new_value(const ParseNode& assignment, const Variable& variable, const Update& update,
                        const Module& module) {
    std::set<std::string> read;
    std::string value = "(" +
                        declarations_.code(assignment.at("expression"),
                                           {.module = &module, .variables_read = &read}) +
                        " + 0)";
    const std::vector<const ParseNode*> ends = variable.declaration->all("expression");
    if (read.empty() && !ends.empty()) {
      value = fmt::format("(if {1} <= {0} <= {2} then {0} else if {3} > 0 then {0} else {4} + 0)",
                          value, declarations_.code(*ends[0], {variable.module}),
                          declarations_.code(*ends[1], {variable.module}),
                          weight_where_enabled(update), write_.name(variable.name));
    }
    return write_.at(assignment.span, value);
  }

  void add_moves(const Action& action) {
    double choices = 1;
    for (const Share& share : action.shares) choices *= static_cast<double>(share.updates.size());
    const Span span = action.shares[0].updates[0].span;
    const std::string reward = reward_code(declarations_, action.name);
    const Move plain{
        .name = write_.name(action.name.empty() ? action.shares[0].module->name : action.name),
        .reward = reward == "0" ? reward : let(span, reward)};
    const std::size_t most =
        declarations_.is_discrete ? kMostChoicesInDiscreteTime : kMostChoicesInContinuousTime;
    if (action.shares.size() > 1 && choices > static_cast<double>(most))
      return add_with_draws(action, plain);
    add_each_choice(action.shares, plain);
  }

  void add_each_choice(std::span<const Share> shares, const Move& so_far) {
    if (shares.empty()) return moves_.push_back(so_far);
    for (const Update& update : shares[0].updates) {
      Move move = so_far;
      if (move.guard.empty()) move.span = update.span;
      move.guard += (move.guard.empty() ? "" : " and ") + update.guard;
      move.weight += (move.weight.empty() ? "" : " * ") + update.weight;
      for (const auto& [name, value] : update.values)
        move.assignments.push_back(fmt::format("{} = {}", name, value));
      add_each_choice(shares.subspan(1), move);
    }
  }

  void add_with_draws(const Action& action, Move move) {
    move.span = action.shares[0].updates[0].span;
    has_draws_ = true;
    Codes totals;
    for (const Share& share : action.shares) {
      totals.push_back(
          let(share.updates[0].span,
              declarations_.is_discrete
                  ? "0 + " + join(share.guards, " + ")
                  : join(mapped<std::string>(share.updates, weight_where_enabled), " + ")));
      add_draw(share, totals.back(), move);
    }
    move.guard = join(totals, " > 0 and ") + " > 0";
    move.weight = join(totals, " * ");
    if (move.assignments.empty()) std::swap(move.assignments, move.then_assignments);
    moves_.push_back(std::move(move));
  }

  void add_draw(const Share& share, const std::string& total, Move& move) {
    const std::vector<Update>& updates = share.updates;
    std::set<std::string> written;
    for (const Update& update : updates) {
      for (const auto& entry : update.values) written.insert(entry.first);
    }
    const auto value_of = [&](const std::string& variable, std::size_t i) {
      return updates[i].values.contains(variable) ? updates[i].values.at(variable)
                                                  : variable + " + 0";
    };
    // A module that never takes part still needs a distribution.
    const auto distribution = [&](const auto& outcome) {
      Codes entries;
      for (std::size_t i = 0; i < updates.size(); ++i)
        entries.push_back(fmt::format("{0}: if {2} == 0 then {3} else {1} / {2}", outcome(i),
                                      weight_where_enabled(updates[i]), total, i == 0 ? 1 : 0));
      return write_.at(updates[0].span, "[" + join(entries, ", ") + "]");
    };
    if (written.size() == 1) {
      const std::string& only = *written.begin();
      move.then_assignments.push_back(
          only + " = " + distribution([&](std::size_t i) { return value_of(only, i); }));
    }
    if (written.size() <= 1) return;
    const std::string drawn = write_.name("next update of " + share.module->name);
    if (drawing_.insert(share.module).second) {
      std::size_t most = 0;
      for (const ParseNode* command : share.module->body->all("command"))
        most += command->all("update").size();
      write_.add(updates[0].span, fmt::format("{} : 0..{} = 0", drawn, most));
    }
    move.assignments.push_back(drawn + " = " + distribution([](std::size_t i) { return i; }));
    move.then_assignments.push_back(drawn + " = 0");
    for (const std::string& variable : written) {
      Codes values;
      for (std::size_t i = 0; i < updates.size(); ++i)
        values.push_back(fmt::format("if {} == {} then {} else ", drawn, i, value_of(variable, i)));
      move.then_assignments.push_back(fmt::format("{0} = {1}{0} + 0", variable, join(values, "")));
    }
  }

  void write_draw(const Span& span, const std::string& count) {
    Codes entries{"0: 0"};
    for (std::size_t i = 0; i < moves_.size(); ++i) {
      entries.push_back(
          write_.at(moves_[i].span, fmt::format("{}: if {} then {} / {} else 0", 2 * i + 1,
                                                moves_[i].guard, moves_[i].weight, count)));
    }
    write_event(span, write_.name("next step"),
                fmt::format("prob 1; when {} > 0 and not {}", count, write_.name(kStopped)),
                {fmt::format("{} = [{}]", choice_, join(entries, ", "))});
  }

  void write_move(Move move, std::size_t number, const std::string& count) {
    const bool has_stages = !move.then_assignments.empty();
    std::string clauses =
        is_drawn_ ? fmt::format("instant; when {} == {}", choice_, number)
                  : fmt::format("{} {}{}; when {} and not {}",
                                declarations_.is_discrete ? "prob" : "rate", move.weight,
                                declarations_.is_discrete ? " / " + count : "", move.guard,
                                write_.name(kStopped));
    if (move.reward != "0") clauses += "; cost " + move.reward;
    if (is_drawn_ || has_stages)
      move.assignments.push_back(fmt::format("{} = {}", choice_, has_stages ? number + 1 : 0));
    write_event(move.span, move.name, clauses, move.assignments);
    if (!has_stages) return;
    move.then_assignments.push_back(choice_ + " = 0");
    write_event(move.span, write_.name("apply updates"),
                fmt::format("instant; when {} == {}", choice_, number + 1), move.then_assignments);
  }

  void write_event(const Span& span, const std::string& name, const std::string& clauses,
                   const Codes& assignments) {
    write_.add(span, fmt::format("event {} {{ {}{}{} }}", name, clauses,
                                 assignments.empty() ? "" : "; set ", join(assignments, ", ")));
  }

  Declarations& declarations_;
  syntax::Translation& write_;
  std::string choice_;
  bool is_drawn_ = false;   // which move comes next
  bool has_draws_ = false;  // of the updates within a move
  std::vector<Action> actions_;
  std::map<std::pair<std::string, const Module*>, std::size_t> action_numbers_;
  std::vector<Move> moves_;
  std::set<const Module*> drawing_;
  std::size_t let_count_ = 0;
};

}  // namespace

void write_commands(Declarations& declarations) {
  CommandWriter(declarations).run();
}

std::string reward_code(Declarations& declarations, const std::optional<std::string>& action) {
  const std::vector<std::string> names = declarations.reward_names();
  std::string code;
  for (std::size_t i = 0; i < names.size(); ++i) {
    Codes items;
    for (const ParseNode* item : declarations.model.all("rewards")[i]->all("reward")) {
      const ParseNode* name = item->find("NAME");
      const bool is_on_transition = item->find("'['") != nullptr;
      if (is_on_transition ? action != (name != nullptr ? name->text() : "") : action.has_value())
        continue;
      const std::vector<const ParseNode*> halves = item->all("expression");
      items.push_back(fmt::format("(if {} then {} + 0 else 0)", declarations.code(*halves[0]),
                                  declarations.code(*halves[1])));
    }
    if (!items.empty())
      code += fmt::format("if rewards == {} then {} else ", declarations.write.text(names[i]),
                          join(items, " + "));
  }
  return code + "0";
}

}  // namespace relc::prism
