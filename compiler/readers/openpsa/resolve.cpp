// Checks formulas and expressions, finds what their names stand for, and refuses cycles.

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <unordered_set>

#include "compiler/readers/openpsa/definitions.h"
#include "compiler/readers/openpsa/units.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"
#include "runtime/support/files/numerals.h"

namespace relc::openpsa {
namespace {

// The numbers of arguments that an element may have. Empty for any number from 1 up.
using Arities = std::map<std::string, std::vector<std::size_t>, std::less<>>;

const Arities& formula_arities() {
  static const Arities arities{
      {"and", {}},    {"or", {}},    {"xor", {}},          {"iff", {}},
      {"nand", {}},   {"nor", {}},   {"atleast", {}},      {"cardinality", {}},
      {"not", {1}},   {"null", {1}}, {"imply", {2}},       {"constant", {0}},
      {"event", {0}}, {"gate", {0}}, {"basic-event", {0}}, {"house-event", {0}}};
  return arities;
}

const Arities& expression_arities() {
  static const Arities arities = [] {
    Arities all{{"ite", {3}},
                {"GLM", {4}},
                {"Weibull", {4}},
                {"periodic-test", {4, 5, 11}},
                {"lognormal-deviate", {2, 3}}};
    for (const char* tag : {"float", "int", "bool", "pi", "parameter", "system-mission-time"})
      all[tag] = {0};
    for (const char* tag : {"neg", "abs", "acos", "asin", "atan", "cos", "cosh", "exp", "log",
                            "log10", "sin", "sinh", "tan", "tanh", "sqrt", "ceil", "floor", "not"})
      all[tag] = {1};
    for (const char* tag : {"mod", "pow", "eq", "df", "lt", "gt", "leq", "geq", "exponential",
                            "uniform-deviate", "normal-deviate", "gamma-deviate", "beta-deviate"})
      all[tag] = {2};
    for (const char* tag :
         {"add", "sub", "mul", "div", "min", "max", "mean", "and", "or", "switch", "histogram"})
      all[tag] = {};
    return all;
  }();
  return arities;
}

void check_arity(const Element& element, const Arities& arities, std::string_view what) {
  check_depth(element);
  const auto found = arities.find(element.tag);
  if (found == arities.end()) {
    auto known = mapped<std::string>(arities, [&](const auto& entry) { return entry.first; });
    refuse_element(element, what, known);
  }
  const std::size_t count = element.children.size();
  const std::vector<std::size_t>& allowed = found->second;
  if (allowed.empty() ? count > 0 : std::ranges::count(allowed, count) > 0) return;
  auto numbers =
      mapped<std::string>(allowed, [&](std::size_t number) { return std::to_string(number); });
  throw Error(element.span,
              fmt::format("`<{}>` has {}, but takes {}", element.tag, counted(count, "argument"),
                          allowed.empty() ? "1 or more" : join(numbers, " or ")));
}

std::string_view tag_of(Definition::Kind kind) {
  return kind == Definition::Kind::Gate         ? "gate"
         : kind == Definition::Kind::BasicEvent ? "basic-event"
                                                : "house-event";
}

void check_number(const Element& element) {
  const std::string& value = element.at("value");
  const bool is_plain = value.find_first_not_of("0123456789+-.eE") == std::string::npos;
  if (is_plain && files::read_numeral(value, '.')) return;
  throw Error(element.span, fmt::format("`{}` is not a number of this format", value),
              "write it with a decimal point and a plain minus, as in `0.001` or `1e-3`");
}

class Resolver {
 public:
  Resolver(Definitions& definitions, Diagnostics& diagnostics)
      : definitions_(definitions),
        diagnostics_(diagnostics),
        references_(definitions.all.size()),
        visits_(definitions.all.size()) {}

  void run() {
    for (const Definition& definition : definitions_.all) {
      if (!definition.is_replaced && definition.body != nullptr)
        reporting(diagnostics_, [&] { check_body(definition); });
    }
    user_ = nullptr;
    for (const CommonCause& group : definitions_.groups) {
      scope_ = group.scope;
      reporting(diagnostics_, [&] {
        check_expression(*group.distribution);
        for (const Element* factor : group.factors) check_expression(*factor);
      });
    }
    scope_.clear();
    is_outside_gates_ = true;
    for (const Element* substitution : definitions_.substitutions)
      reporting(diagnostics_, [&] { check_substitution(*substitution); });
    for (const Definition& definition : definitions_.all) {
      refuse_cycles_from(definition);
      const bool is_gate = definition.kind == Definition::Kind::Gate && !definition.is_replaced;
      if (is_gate && !definition.is_used) definitions_.top_gates.push_back(&definition);
    }
    std::ranges::for_each(shadowed_, [&](const Shadowed& one) { warn_of(one); });
  }

  void run_on_studies() {
    is_outside_gates_ = true;
    for (const Element* element : definitions_.studies.elements) check_instructions(*element);
  }

 private:
  enum class Visit { NotYet, OnPath, Done };

  // A reference that SCRAM takes to mean another definition.
  struct Shadowed {
    const Element* reference;
    const Definition* user;  // null in a common-cause group
    const Definition* hidden;
  };

  void warn_of(const Shadowed& one) {
    if (one.user != nullptr && one.user->kind != Definition::Kind::Gate && !one.user->is_used)
      return;
    diagnostics_.add({Severity::Warning,
                      one.reference->span,
                      fmt::format("relc takes this to be `{}`, of a container round it, but SCRAM "
                                  "takes the public `{}`",
                                  one.reference->target->name, one.hidden->name),
                      "write the full path, or rename one of the two",
                      {{one.hidden->element->span, "the public one is defined here"}}});
  }

  void check_body(const Definition& definition) {
    user_ = &definition;
    scope_ = definition.scope;
    if (definition.kind == Definition::Kind::Gate) return check_formula(*definition.body);
    if (definition.kind == Definition::Kind::Parameter) check_unit(*definition.element);
    if (definition.kind != Definition::Kind::HouseEvent) return check_expression(*definition.body);
    if (definition.body->tag != "constant" && definition.body->tag != "bool")
      refuse_element(*definition.body, "true or false", {"constant"});
    truth_in(*definition.body);
  }

  void check_substitution(const Element& substitution) {
    const std::vector<Element>& pieces = substitution.children;
    if (pieces.size() != 2 || pieces[0].tag != "hypothesis" || pieces[1].tag != "target") {
      throw Error(substitution.span, "substitutions are supported only where they are declarative",
                  "those have a `<hypothesis>` and a `<target>`, and no `<source>`");
    }
    for (const Element& piece : pieces) check_formula(*required_body(piece));
  }

  void check_instructions(const Element& element) {
    check_depth(element);
    const std::string& tag = element.tag;
    reporting(diagnostics_, [&] {
      if (tag == "collect-formula") return check_formula(*required_body(element));
      if (tag == "collect-expression") return check_expression(*required_body(element));
      if (is_one_of(tag, {"set-gate", "set-house-event", "set-basic-event", "set-parameter"}))
        return check_setting(element);
      if (tag == "define-initiating-event" && !element.children.empty()) {
        const Element& frequency = *required_body(element);
        if (frequency.tag == "gate")
          throw Error(frequency.span,
                      "a gate as the frequency of an initiating event is not supported");
        return frequency.tag == "basic-event" ? check_event(frequency)
                                              : check_expression(frequency);
      }
      for (const Element& child : element.children) {
        const bool is_condition = tag == "if" && &child == element.children.data();
        is_condition ? check_expression(child) : check_instructions(child);
      }
    });
  }

  void check_setting(const Element& setting) {
    const Element& body = *required_body(setting);
    const bool is_parameter = setting.tag == "set-parameter";
    const Definition& target =
        link(setting, is_parameter ? definitions_.parameters : definitions_.events,
             is_parameter ? "parameter" : "event");
    const bool is_plain =
        is_parameter ? target.element->find("unit") == nullptr && setting.find("unit") == nullptr
                     : setting.tag.ends_with(tag_of(target.kind)) && target.group == nullptr;
    if (!is_plain) {
      throw Error(setting.span, fmt::format("`<{}>` cannot set `{}`", setting.tag, target.name),
                  "it sets one of its own kind that has no unit, and is in no common-cause group");
    }
    if (target.kind == Definition::Kind::HouseEvent)
      truth_in(body);
    else if (target.kind == Definition::Kind::Gate)
      check_formula(body);
    else
      check_expression(body);
  }

  void check_formula(const Element& formula) {
    check_arity(formula, formula_arities(), "a formula");
    if (formula.tag == "constant") {
      truth_in(formula);
    } else if (formula.children.empty()) {
      check_event(formula);
    }
    for (const Element& argument : formula.children)
      reporting(diagnostics_, [&] { check_formula(argument); });
    if (formula.tag == "atleast" || formula.tag == "cardinality") check_vote(formula);
    if (formula.tag == "xor" || formula.tag == "iff") note_repeats(formula);
  }

  void check_event(const Element& reference) {
    const Definition& event = link(reference, definitions_.events, "event");
    const std::string* type = reference.tag == "event" ? reference.find("type") : &reference.tag;
    if (type != nullptr && *type != tag_of(event.kind)) {
      throw Error({Severity::Error,
                   reference.span,
                   fmt::format("`{}` is a `{}`, not a `{}`", event.name, tag_of(event.kind), *type),
                   "`<event name=\"…\"/>` stands for any kind",
                   {{event.element->span, "it is defined here"}}});
    }
    if (event.kind == Definition::Kind::BasicEvent && event.body == nullptr &&
        event.group == nullptr) {
      throw Error(event.element->span,
                  fmt::format("the basic event `{}` has no probability", event.name),
                  R"(give it one, such as `<float value="0.01"/>`)");
    }
  }

  void check_vote(const Element& vote) {
    const std::size_t least = count_in(vote, "min");
    if (least > vote.children.size()) {
      throw Error(vote.span, fmt::format("this asks for {} out of {}", least,
                                         counted(vote.children.size(), "argument")));
    }
    if (vote.tag == "cardinality" && count_in(vote, "max") < least)
      throw Error(vote.span, "`max` cannot be less than `min`");
    note_repeats(vote);
  }

  // In other connectives a repeat changes nothing.
  void note_repeats(const Element& formula) {
    std::unordered_set<const Definition*> seen;
    for (const Element& argument : formula.children) {
      if (argument.target == nullptr || seen.insert(argument.target).second) continue;
      diagnostics_.add({Severity::Warning, argument.span,
                        fmt::format("`{}` is repeated in this `<{}>`, and counts each time",
                                    argument.target->name, formula.tag)});
    }
  }

  void check_expression(const Element& expression) {
    const std::string& tag = expression.tag;
    if (tag == "extern-function")
      throw Error(expression.span, "external functions are not supported", "write its value out");
    if (tag == "test-initiating-event" || tag == "test-functional-event") {
      if (is_outside_gates_) return;
      throw Error(expression.span,
                  fmt::format("`<{}>` is supported only in the instructions of event trees", tag));
    }
    check_arity(expression, expression_arities(), "an expression");
    if (tag == "float" || tag == "int") check_number(expression);
    if (tag == "bool") truth_in(expression);
    check_expression_unit(expression);
    if (tag == "parameter")
      check_same_unit(expression, *link(expression, definitions_.parameters, "parameter").element);
    if (tag == "histogram" && expression.children.size() < 2)
      throw Error(expression.span, "a histogram has its lower bound, and then one `<bin>` or more");
    for (const Element& argument : expression.children) {
      if (tag == "switch" && &argument != &expression.children.back()) {
        check_pair(argument, "case");
      } else if (tag == "histogram" && &argument != &expression.children.front()) {
        check_pair(argument, "bin");
      } else {
        check_expression(argument);
      }
    }
  }

  void check_pair(const Element& pair, const std::string& tag) {
    check_arity(pair, {{tag, {2}}}, fmt::format("a `<{}>`", tag));
    for (const Element& half : pair.children) check_expression(half);
  }

  // A name is looked for in its own container, and then in each one round that.
  const Definition& link(const Element& reference,
                         const std::unordered_map<std::string, Definition*>& table,
                         std::string_view noun) {
    const std::string& name = reference.at("name");
    auto found = table.end();
    for (std::string scope = scope_; !scope.empty() && found == table.end();) {
      found = table.find(fmt::format("{}.{}", scope, name));
      const std::size_t dot = scope.rfind('.');
      scope.resize(dot == std::string::npos ? 0 : dot);
    }
    if (found == table.end()) found = table.find(name);
    if (found == table.end()) {
      throw Error(reference.span, fmt::format("the {} `{}` is not defined", noun, name),
                  diagnostics_.is_full() ? "" : hint_for(name, table));
    }
    // SCRAM looks in the name's own container, and then among the public names.
    const auto outermost = table.find(name);
    if (outermost != table.end() && outermost->second != found->second &&
        !table.contains(fmt::format("{}.{}", scope_, name)))
      shadowed_.push_back({&reference, user_, outermost->second});
    reference.target = found->second;
    found->second->is_used |= !is_outside_gates_ || found->second->kind != Definition::Kind::Gate;
    if (user_ != nullptr) references_[user_->number].push_back(&reference);
    return *found->second;
  }

  static std::string hint_for(const std::string& name,
                              const std::unordered_map<std::string, Definition*>& table) {
    auto names = mapped<std::string>(table, [](const auto& entry) { return entry.second->name; });
    std::ranges::sort(names);
    for (const std::string& known : names) {
      if (known.ends_with("." + name))
        return fmt::format("`{}` is private, and goes by that path", known);
    }
    return did_you_mean(name, names, "if it is in another file, name that file too");
  }

  void refuse_cycles_from(const Definition& definition) {
    if (visits_[definition.number] != Visit::NotYet) return;
    check_depth(*definition.element);
    path_.push_back(&definition);
    visits_[definition.number] = Visit::OnPath;
    for (const Element* reference : references_[definition.number]) {
      const Definition* target = reference->target;
      if (visits_[target->number] != Visit::OnPath) {
        refuse_cycles_from(*target);
      } else if (!diagnostics_.is_full()) {
        report_cycle(*reference, *target);
      }
    }
    visits_[definition.number] = Visit::Done;
    path_.pop_back();
  }

  void report_cycle(const Element& reference, const Definition& target) {
    std::vector<std::string> names;
    for (auto step = std::ranges::find(path_, &target); step != path_.end(); ++step)
      names.push_back((*step)->name);
    if (names.size() > 20) {
      names.erase(names.begin() + 10, names.end() - 9);
      names[10] = "…";
    }
    diagnostics_.error(reference.span, fmt::format("these definitions form a cycle: {} -> {}",
                                                   join(names, " -> "), target.name));
  }

  Definitions& definitions_;
  Diagnostics& diagnostics_;
  const Definition* user_ = nullptr;
  std::string scope_;
  bool is_outside_gates_ = false;  // a gate that is used from there is still a top gate
  std::vector<std::vector<const Element*>> references_;  // by definition
  std::vector<Visit> visits_;                            // by definition
  std::vector<const Definition*> path_;
  std::vector<Shadowed> shadowed_;
};

}  // namespace

void resolve(Definitions& definitions, Diagnostics& diagnostics) {
  Resolver(definitions, diagnostics).run();
}

void resolve_studies(Definitions& definitions, Diagnostics& diagnostics) {
  Resolver(definitions, diagnostics).run_on_studies();
}

}  // namespace relc::openpsa
