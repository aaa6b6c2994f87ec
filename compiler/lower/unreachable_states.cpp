// A search from a component's initial states along its transitions, with every guard taken as true
// and every rate as positive. A state that is set, or started from, anywhere in the program counts
// as initial. Where a state is computed rather than named, any state may be meant.

#include <fmt/core.h>

#include <set>

#include "compiler/lower/orders.h"
#include "compiler/lower/symbols.h"
#include "compiler/lower/warnings.h"
#include "runtime/support/base/wording.h"

namespace relc::lower {
namespace {

struct StateNames {
  std::set<std::string> names;
  bool may_be_any = false;

  // A state, or a distribution over states. In a list, numbers may be chances.
  void add(const Node& value, const NameLog& log, bool is_in_list = false) {
    const NameUse* use = value.is(Kind::Name) ? log.find(value.span) : nullptr;
    const std::optional<long> number = is_in_list ? std::nullopt : plain_integer(value);
    if (use != nullptr && use->meaning == NameUse::Meaning::Symbol) {
      names.insert(value.text);
    } else if (number) {
      names.insert(std::to_string(*number));
    } else if (value.is(Kind::Map)) {
      for (std::size_t i = 0; i < value.children.size(); i += 2) add(value[i], log);
    } else if (value.is(Kind::List)) {
      for (const Node& item : value.children) add(item, log, true);
    } else if (value.is(Kind::Conditional)) {
      add(value[1], log, is_in_list);
      add(value[2], log, is_in_list);
    } else {
      may_be_any = true;
    }
  }
};

// The states into which systems and measures put their components.
class OutsideEntries {
 public:
  explicit OutsideEntries(const Reading& reading) : log_(reading.names) {
    for (const Node* code : reading.all_code) find_variables(*code);
    for (const Node* code : reading.all_code) read(*code);
  }

  const StateNames& states() const { return states_; }
  bool is_shared(const std::string& order) const { return domain_names_.count(order) > 1; }

 private:
  static bool declares_variable(const Node& parts) {
    return declares_order(parts[1]) || parts[1][0].is(Kind::Binary, "..");
  }

  void find_variables(const Node& node) {
    if (node.is(Kind::Domain) && node[0].is(Kind::Name)) domain_names_.insert(node[0].text);
    if (node.is(Kind::Parts) && declares_variable(node)) {
      for (const Node& part : node[0].children)
        variables_.emplace(part[0].span.file, part[0].span.begin);
    }
    for (const Node& child : node.children) find_variables(child);
  }

  bool may_be_a_part(const Node& target) const {
    if (target.is(Kind::Index)) return may_be_a_part(target[0]);
    const NameUse* use = target.is(Kind::Name) ? log_.find(target.span) : nullptr;
    return use == nullptr ||
           !(target.text == "state" ||
             variables_.contains({use->declaration.file, use->declaration.begin}));
  }

  void read(const Node& node) {
    if (node.is(Kind::Set)) {
      for (std::size_t i = 0; i < node.children.size(); i += 2) {
        if (may_be_a_part(node[i])) states_.add(node[i + 1], log_);
      }
    }
    if (node.is(Kind::Parts) && node[2].is_present() && !declares_variable(node))
      states_.add(node[2], log_);
    if (node.is(Kind::Labelled) && node[0].is(Kind::Name, "from")) states_.add(node[1], log_);
    if (node.is(Kind::Call) && node[0].is(Kind::Name, "time_to_failure") &&
        node[1].children.size() > 2 && !node[1][2].is(Kind::Labelled))
      states_.add(node[1][2], log_);
    // These take their starting states by position, or try them all.
    if (node.is(Kind::Name, "passage") || node.is(Kind::Name, "best_restart"))
      states_.may_be_any = true;
    for (const Node& child : node.children) read(child);
  }

  const NameLog& log_;
  std::set<std::pair<const SourceFile*, std::uint32_t>> variables_;
  std::multiset<std::string> domain_names_;
  StateNames states_;
};

class ComponentGraph {
 public:
  ComponentGraph(const Node& component, const NameLog& log) : log_(log) {
    read(component[2], true);
    if (domains_.size() == 1 && moves_) list_states(*domains_.front());
  }

  const Node& domain() const { return *domains_.front(); }

  std::vector<std::string> unreached(const StateNames& more_starts) const {
    if (starts_.may_be_any || more_starts.may_be_any) return {};
    std::set<std::string> reached = starts_.names;
    reached.insert(more_starts.names.begin(), more_starts.names.end());
    for (std::vector<std::string> waiting(reached.begin(), reached.end()); !waiting.empty();) {
      const auto [first, last] = jumps_.equal_range(waiting.back());
      waiting.pop_back();
      for (auto jump = first; jump != last; ++jump) {
        if (reached.insert(jump->second).second) waiting.push_back(jump->second);
      }
    }
    std::vector<std::string> others = states_;
    std::erase_if(others, [&](const std::string& state) { return reached.contains(state); });
    return others;
  }

 private:
  void read(const Node& block, bool is_certain) {
    for (const Node& statement : block.children) {
      if (statement.is(Kind::States)) domains_.push_back(&statement[0]);
      if (statement.is(Kind::Transition)) add_transition(statement);
      if (statement.is(Kind::Set)) starts_.add(statement[1], log_);
      if (statement.is(Kind::Clause, "initial") || statement.is(Kind::Clause, "to"))
        starts_.add(statement[0], log_);
      has_initial_ |= statement.is(Kind::Clause, "initial") && is_certain;
      if (statement.is(Kind::Block) || statement.is(Kind::If) || statement.is(Kind::For) ||
          statement.is(Kind::Rule))
        read(statement, false);
    }
  }

  void add_transition(const Node& transition) {
    moves_ = true;
    StateNames sources;
    StateNames targets;
    const Node& from = transition[0];
    for (const Node& source : from.is(Kind::List) ? std::span(from.children) : std::span(&from, 1))
      sources.add(source, log_);
    targets.add(transition[1], log_);
    if (sources.may_be_any || targets.may_be_any) return starts_.add(transition[1], log_);
    for (const std::string& source : sources.names) {
      for (const std::string& target : targets.names) jumps_.emplace(source, target);
    }
  }

  void list_states(const Node& domain) {
    if (declares_order(domain)) return list_named_states({&domain, 1});
    if (const auto numbers = plain_range(domain[0]); numbers && !numbers->empty()) {
      for (const long number : *numbers) states_.push_back(std::to_string(number));
      if (!has_initial_)
        starts_.names.insert(domain.text == "worsening" ? states_.front() : states_.back());
    }
    const NameUse* use = domain[0].is(Kind::Name) ? log_.find(domain[0].span) : nullptr;
    const Node* order = use != nullptr ? log_.top_level(use->declaration) : nullptr;
    if (order != nullptr && order->is(Kind::Order)) list_named_states((*order)[1].children);
  }

  void list_named_states(std::span<const Node> chains) {
    Diagnostics none;
    const ir::OrderDeclaration order = lower_order(chains, {}, none);
    states_ = order.states;
    if (has_initial_) return;
    std::set<std::string> best(states_.begin(), states_.end());
    for (const auto& [worse, better] : order.worse_better) best.erase(states_[worse]);
    starts_.names.merge(best);
  }

  const NameLog& log_;
  std::vector<const Node*> domains_;
  std::vector<std::string> states_;  // empty if they are not known, or it is static
  StateNames starts_;
  std::multimap<std::string, std::string> jumps_;
  bool has_initial_ = false;
  bool moves_ = false;
};

}  // namespace

std::vector<Diagnostic> unreachable_states(const Reading& reading) {
  std::vector<Diagnostic> warnings;
  std::optional<OutsideEntries> outside;
  for (const Node* statement : reading.statements) {
    if (!statement->is(Kind::Model, "component")) continue;
    const ComponentGraph graph(*statement, reading.names);
    if (graph.unreached({}).empty()) continue;
    if (!outside) outside.emplace(reading);
    const Node& domain = graph.domain();
    const std::vector<std::string> states = graph.unreached(outside->states());
    // Of an order that several models share, each may need only a part.
    if (states.empty() || (domain[0].is(Kind::Name) && outside->is_shared(domain[0].text)))
      continue;
    warnings.push_back({Severity::Warning, domain.span,
                        fmt::format("`{}` can never reach the {} {}", (*statement)[0].text,
                                    states.size() == 1 ? "state" : "states", quoted_list(states)),
                        "no transition leads there from where it starts; check the direction of "
                        "each arrow, and that the best state is the greatest"});
  }
  return warnings;
}

}  // namespace relc::lower
