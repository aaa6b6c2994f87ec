// Follows every path of the event trees, and carries out the instructions on it.

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <optional>
#include <span>

#include "compiler/readers/openpsa/definitions.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::openpsa {
namespace {

constexpr std::size_t kMostPaths = 100'000;

// The elements of one kind, by name.
class Catalogue {
 public:
  explicit Catalogue(std::string noun) : noun_(std::move(noun)) {}

  void add(const Element& element) {
    if (!by_name_.emplace(element.at("name"), &element).second)
      throw Error(element.span,
                  fmt::format("the {} `{}` is defined twice", noun_, element.at("name")));
  }

  const Element& named_by(const Element& reference, std::string_view attribute = "name") const {
    const std::string& name = reference.at(attribute);
    if (const auto found = by_name_.find(name); found != by_name_.end()) return *found->second;
    throw Error(reference.span, fmt::format("the {} `{}` is not defined", noun_, name),
                did_you_mean(name, mapped<std::string>(
                                       by_name_, [](const auto& entry) { return entry.first; })));
  }

 private:
  std::string noun_;
  std::map<std::string, const Element*> by_name_;
};

struct EventTree {
  Catalogue functional_events{"functional event"};
  Catalogue sequences{"sequence"};
  Catalogue branches{"branch"};
  const Element* initial_state = nullptr;
};

// A path as far as it has been followed.
struct Walk {
  Path path;
  const Overrides* overrides = nullptr;
  std::size_t first_fork = 0;  // of the present tree: a link forgets the states of the earlier ones
  const Element* link = nullptr;
};
using Walks = std::vector<Walk>;

// What an expression comes to without any number.
std::optional<bool> evident_truth(const Element& expression) {
  if (expression.tag == "bool") return truth_in(expression);
  if (!is_one_of(expression.tag, {"not", "and", "or"})) return std::nullopt;
  const bool decides = expression.tag != "and";
  bool is_open = false;
  for (const Element& operand : expression.children) {
    const std::optional<bool> own = evident_truth(operand);
    if (own == decides) return expression.tag == "or";
    is_open |= !own;
  }
  return is_open ? std::nullopt : std::optional(expression.tag != "or");
}

class TreeWalker {
 public:
  TreeWalker(Studies& studies, const Limits& limits)
      : studies_(studies),
        limits_(limits),
        start_{.overrides = &studies.overrides.emplace_back()} {}

  void run() {
    for (const Element* element : studies_.elements) enter(*element);
    for (const Element* element : studies_.elements) {
      if (element->tag.starts_with("define-initiating-event") &&
          element->find("event-tree") != nullptr)
        start_from(*element, trees_.named_by(*element, "event-tree"));
      if (element->tag == "define-alignment") add_alignment(*element);
    }
    for (const Element* element : studies_.elements) {
      if (element->tag.starts_with("define-consequence"))
        studies_.consequences.push_back({element, sequences_of(*element)});
    }
  }

 private:
  // Marks an element as being followed, for as long as it lives.
  class Visit {
   public:
    Visit(std::set<const Element*>& open, const Element& element)
        : open_(open), element_(&element) {
      check_depth(element);
      if (!open.insert(&element).second)
        throw Error(element.span, fmt::format("`{}` leads back to itself", element.at("name")));
    }
    Visit(const Visit&) = delete;
    Visit& operator=(const Visit&) = delete;
    ~Visit() { open_.erase(element_); }

   private:
    std::set<const Element*>& open_;
    const Element* element_;
  };

  void enter(const Element& element) {
    if (element.tag == "define-rule") rules_.add(element);
    if (element.tag.starts_with("define-initiating-event")) initiators_.add(element);
    if (element.tag.starts_with("define-consequence")) consequences_.add(element);
    if (element.tag != "define-event-tree") return;
    trees_.add(element);
    EventTree& tree = contents_[&element];
    for (const Element& child : element.children) {
      if (child.tag == "define-functional-event")
        tree.functional_events.add(child);
      else if (child.tag == "define-sequence")
        tree.sequences.add(child);
      else if (child.tag == "define-branch")
        tree.branches.add(child);
      else if (child.tag == "initial-state" && tree.initial_state == nullptr)
        tree.initial_state = &child;
      else
        refuse_element(
            child, "a piece of an event tree",
            {"define-functional-event", "define-sequence", "define-branch", "initial-state"});
      if (child.tag == "define-sequence") ends_.push_back(&child);
    }
    if (tree.initial_state == nullptr)
      throw Error(element.span, "this event tree has no `<initial-state>`");
  }

  void start_from(const Element& initiator, const Element& tree) {
    const Visit visit(open_, initiator);
    if (initiator.tag == "define-initiating-event-group") {
      for (const Element& member : initiator.children)
        start_from(initiators_.named_by(member), tree);
      return;
    }
    initiator_ = initiator.at("name");
    const auto [first, is_new] = tree_of_.emplace(initiator_, &tree);
    if (first->second != &tree)
      throw Error(initiator.span, fmt::format("`{}` starts two event trees", initiator_));
    if (!is_new) return;
    const Element* frequency = initiator.children.empty() ? nullptr : initiator.children.data();
    if (frequency != nullptr && frequency->tag == "basic-event") {
      const Definition& event = *frequency->target;
      frequency = event.group != nullptr ? event.group->distribution : event.body;
    }
    if (frequency != nullptr) frequency = settled(*frequency, start_);
    reached_.clear();
    follow_tree(tree, start_);
    // The trees that an initiator passes through may each define a sequence of one name.
    for (const Element* end : ends_) {
      const auto paths = reached_.extract(end->at("name"));
      if (paths)
        studies_.sequences.push_back(
            {initiator_, paths.key(), end, frequency, std::move(paths.mapped())});
    }
  }

  void follow_tree(const Element& tree, Walk walk) {
    const Visit visit(open_, tree);
    walk.first_fork = walk.path.forks.size();
    walk.link = nullptr;
    follow(*contents_.at(&tree).initial_state, contents_.at(&tree), walk);
  }

  void follow(const Element& branch, const EventTree& tree, const Walk& so_far) {
    check_depth(branch);
    const Element& end = branch.children.empty() ? branch : branch.children.back();
    if (branch.children.empty() || !is_one_of(end.tag, {"fork", "sequence", "branch"}))
      refuse_element(end, "the end of a branch", {"fork", "sequence", "branch"});
    for (const Walk& walk :
         carry_out(std::span(branch.children).first(branch.children.size() - 1), {so_far})) {
      if (walk.link != nullptr)
        throw Error(walk.link->span, "a link to an event tree stands in a `<define-sequence>`");
      if (end.tag == "fork") follow_fork(end, tree, walk);
      if (end.tag == "sequence") arrive(sequence_named_by(end, tree), walk);
      if (end.tag != "branch") continue;
      const Visit visit(open_, tree.branches.named_by(end));
      follow(tree.branches.named_by(end), tree, walk);
    }
  }

  // A tree may end in a sequence that another defines.
  const Element& sequence_named_by(const Element& reference, const EventTree& tree) const {
    const auto is_named = [&](const Element* end) {
      return end->at("name") == reference.at("name");
    };
    return std::ranges::count_if(ends_, is_named) == 1 ? **std::ranges::find_if(ends_, is_named)
                                                       : tree.sequences.named_by(reference);
  }

  void follow_fork(const Element& fork, const EventTree& tree, const Walk& walk) {
    const std::string& event = tree.functional_events.named_by(fork, "functional-event").at("name");
    std::set<std::string> states;
    for (const Element& path : fork.children) {
      if (path.tag != "path") refuse_element(path, "a path of a fork", {"path"});
      if (!states.insert(path.at("state")).second)
        throw Error(path.span, fmt::format("this fork has the state `{}` twice", path.at("state")));
      Walk onward = walk;
      onward.path.forks.emplace_back(event, path.at("state"));
      follow(path, tree, onward);
    }
  }

  void arrive(const Element& sequence, const Walk& so_far) {
    for (Walk& walk : carry_out(sequence.children, {so_far})) {
      count_path(sequence);
      walk.path.number = path_count_;
      if (walk.link != nullptr)
        follow_tree(trees_.named_by(*walk.link), walk);
      else
        reached_[sequence.at("name")].push_back(std::move(walk.path));
    }
  }

  void count_path(const Element& element) {
    limits_.check_time();
    if (++path_count_ > kMostPaths)
      throw Error(element.span, fmt::format("there are more than {} paths to follow", kMostPaths));
  }

  Walks carry_out(std::span<const Element> instructions, Walks walks) {
    for (const Element& instruction : instructions) {
      Walks next;
      for (Walk& walk : walks)
        std::ranges::move(carry_out(instruction, std::move(walk)), std::back_inserter(next));
      walks = std::move(next);
    }
    return walks;
  }

  Walks carry_out(const Element& instruction, Walk walk) {
    check_depth(instruction);
    limits_.check_time();
    const std::string& tag = instruction.tag;
    if (tag == "block") return carry_out(instruction.children, {std::move(walk)});
    if (tag == "if") return choose(instruction, walk);
    if (tag == "rule") {
      const Visit visit(open_, rules_.named_by(instruction));
      return carry_out(rules_.named_by(instruction).children, {std::move(walk)});
    }
    if (tag == "collect-formula")
      walk.path.formulas.push_back({required_body(instruction), walk.overrides});
    else if (tag == "collect-expression")
      walk.path.factors.push_back({settled(*required_body(instruction), walk), walk.overrides});
    else if (tag == "event-tree")
      walk.link = &instruction;
    else if (instruction.target != nullptr)
      set(instruction, walk);
    else
      refuse_element(instruction, "an instruction",
                     {"collect-formula", "collect-expression", "if", "block", "rule", "event-tree",
                      "set-gate", "set-house-event", "set-basic-event", "set-parameter"});
    return {std::move(walk)};
  }

  Walks choose(const Element& choice, const Walk& walk) {
    const std::vector<Element>& pieces = choice.children;
    if (pieces.size() != 2 && pieces.size() != 3)
      throw Error(choice.span, "an `<if>` has a condition, and one or two instructions");
    const Element* condition = settled(pieces[0], walk);
    const std::optional<bool> truth = evident_truth(*condition);
    if (!truth) count_path(choice);
    Walks all;
    for (const bool holds : {true, false}) {
      if (truth == !holds) continue;
      Walk own = walk;
      if (!truth) own.path.conditions.push_back({{condition, walk.overrides}, holds});
      const std::span<const Element> taken =
          holds ? std::span(pieces).subspan(1, 1) : std::span(pieces).subspan(2);
      std::ranges::move(carry_out(taken, {std::move(own)}), std::back_inserter(all));
    }
    return all;
  }

  void set(const Element& setting, Walk& walk) {
    const std::string* stated = setting.find("direction");
    const std::string direction = stated != nullptr ? *stated : "forward";
    if (!is_one_of(direction, {"forward", "backward", "both"}))
      throw Error(setting.span, "a direction is `forward`, `backward` or `both`");
    const Element* body = required_body(setting);
    if (setting.tag == "set-basic-event" || setting.tag == "set-parameter")
      body = settled(*body, walk);
    const auto change = [&](const Overrides*& overrides) {
      Overrides& changed = studies_.overrides.emplace_back(*overrides);
      changed[setting.target] = body;
      overrides = &changed;
    };
    if (direction != "backward") change(walk.overrides);
    if (direction == "forward") return;
    for (Path::Formula& earlier : walk.path.formulas) change(earlier.overrides);
    for (Path::Formula& earlier : walk.path.factors) change(earlier.overrides);
  }

  const Element* settled(const Element& expression, const Walk& walk) {
    Element& copy = studies_.expressions.emplace_back(expression);
    settle_tests(copy, walk);
    return &copy;
  }

  void settle_tests(Element& expression, const Walk& walk) const {
    for (Element& operand : expression.children) settle_tests(operand, walk);
    if (!expression.tag.starts_with("test-")) return;
    const auto forks = std::span(walk.path.forks).subspan(walk.first_fork);
    const bool holds = expression.tag == "test-initiating-event"
                           ? expression.at("name") == initiator_
                           : std::ranges::count(forks, std::pair(expression.at("name"),
                                                                 expression.at("state"))) > 0;
    expression = {"bool", expression.span, {{"value", holds ? "true" : "false"}}};
  }

  void add_alignment(const Element& element) {
    constexpr double kSlack = 1e-4;
    Alignment& alignment = studies_.alignments.emplace_back(Alignment{&element});
    Catalogue phases("phase");
    double total = 0;
    for (const Element& phase : element.children) {
      if (phase.tag != "define-phase") refuse_element(phase, "a phase", {"define-phase"});
      phases.add(phase);
      char* end = nullptr;
      const double share = std::strtod(phase.at("time-fraction").c_str(), &end);
      total += share > 0 && *end == '\0' ? share : 2;
      const Walks walks = carry_out(phase.children, {start_});
      if (walks.size() > 1 || !walks[0].path.formulas.empty() || !walks[0].path.factors.empty() ||
          walks[0].link != nullptr)
        throw Error(phase.span, "a phase may only set events, gates and parameters");
      alignment.phases.push_back({&phase, walks[0].overrides});
    }
    if (std::abs(total - 1) > kSlack)
      throw Error(element.span,
                  fmt::format("the time fractions of `{}` must be positive, and add up to 1",
                              element.at("name")));
  }

  std::set<std::size_t> sequences_of(const Element& consequence) {
    const Visit visit(open_, consequence);
    std::set<std::size_t> found;
    const std::vector<Element>& members = consequence.children;
    if (consequence.tag == "define-consequence-group") {
      for (const Element& member : members)
        found.merge(sequences_of(consequences_.named_by(member)));
      return found;
    }
    for (std::size_t i = 0; members.size() == 2 && i < studies_.sequences.size(); ++i) {
      const Sequence& own = studies_.sequences[i];
      if (own.initiator == members[0].at("name") && own.end == members[1].at("name")) return {i};
    }
    throw Error(consequence.span,
                "a consequence names an initiating event, and then a sequence that it leads to");
  }

  Studies& studies_;
  const Limits& limits_;
  const Walk start_;
  Catalogue trees_{"event tree"};
  Catalogue rules_{"rule"};
  Catalogue initiators_{"initiating event"};
  Catalogue consequences_{"consequence"};
  std::map<const Element*, EventTree> contents_;
  std::vector<const Element*> ends_;               // every sequence's definition, in order
  std::map<std::string, const Element*> tree_of_;  // by initiator
  std::set<const Element*> open_;
  std::size_t path_count_ = 0;
  std::string initiator_;
  std::map<std::string, std::vector<Path>> reached_;  // from that initiator, by sequence
};

}  // namespace

void follow_event_trees(Studies& studies, const Limits& limits) {
  TreeWalker(studies, limits).run();
}

}  // namespace relc::openpsa
