#include "compiler/readers/openpsa/systems.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

#include "compiler/readers/openpsa/system_lowering.h"

namespace relc::openpsa {
namespace {

// 0 or 1, if the expression says so outright.
std::optional<bool> certainty_of(const Element& expression) {
  if (expression.tag != "float" && expression.tag != "int") return std::nullopt;
  const std::string& digits = expression.at("value");
  const double value = std::strtod(digits.c_str(), nullptr);
  // Others may only round to it.
  const std::string figures = digits.substr(0, digits.find_first_of("eE"));
  const auto others = std::ranges::count_if(figures, [](char figure) { return figure > '0'; });
  if (others == 0) return false;
  return value == 1 && others == 1 ? std::optional(true) : std::nullopt;
}

}  // namespace

ir::ExprPtr SystemLowering::lower(const std::string& name, const Span& span,
                                  const std::function<ir::ExprPtr()>& event) {
  const Writer write{reach_, span};
  model_->name = name;
  model_->name_span = span;
  ir::ExprPtr hours = write.number(fmt::format("{}", options_.mission_hours));
  if (options_.phase != nullptr)
    hours = write.binary(ir::BinaryOp::Multiply, std::move(hours),
                         time_fraction(*options_.phase, reach_));
  model_->parameters.push_back(
      {"mission_time",
       write.binary(ir::BinaryOp::Multiply, std::move(hours), write.make(ir::Unit{3600}))});
  mission_time_ = declare(BindingKind::Argument, "mission_time", span);
  hours_ = bind("mission hours",
                write.call("openpsa_hours", list_of(write.local("mission_time", mission_time_))));
  bind("studies of the file", write.make(ir::Name{"studies", {options_.studies}}));
  use_overrides({});
  Arguments conditions = list_of(event());
  use_overrides({});
  for (const Element* substitution : definitions_.substitutions) {
    const std::vector<Element>& pieces = substitution->children;
    conditions.push_back(
        write.make(ir::Logical{false, list_of(write.negation(formula(pieces[0].children[0])),
                                              formula(pieces[1].children[0]))}));
  }
  ir::ExprPtr occurs = conditions.size() == 1
                           ? std::move(conditions[0])
                           : write.make(ir::Logical{true, std::move(conditions)});
  model_->body.statements.push_back(
      {span, ir::Clause{ir::Clause::Kind::FailsWhen, std::move(occurs)}});
  declare(BindingKind::Level, "level", span);
  // The runtime knows a tree that depends on time by this last binding.
  if (!moving_events_.items.empty()) bind("moving events", write.make(std::move(moving_events_)));
  return write.make(ir::ModelLiteral{std::move(model_)});
}

int SystemLowering::declare_part(const std::string& name, const Span& span, ir::ExprPtr type) {
  const int slot = declare(BindingKind::Part, name, span);
  const Span type_span = type->span;
  model_->body.statements.push_back(
      {span, ir::Parts{{span, slot}, {.span = type_span, .value = std::move(type)}}});
  return slot;
}

int SystemLowering::declare(BindingKind kind, std::string name, const Span& span,
                            ir::ExprPtr value) {
  std::vector<ir::Binding>& bindings = model_->body.scope.bindings;
  bindings.push_back({kind, std::move(name), span, std::move(value)});
  return static_cast<int>(bindings.size()) - 1;
}

int SystemLowering::bind(std::string name, ir::ExprPtr value) {
  const Span span = value->span;
  return declare(BindingKind::Value, std::move(name), span, std::move(value));
}

int SystemLowering::add_part(const std::string& name, const Span& span, Timing timing,
                             const std::function<ir::ExprPtr(Form)>& chance) {
  ir::ExprPtr probability = chance(Form::Value);
  const Writer write{reach_, probability->span};
  ir::ExprPtr type = write.call(timing == Timing::None ? "BasicEvent" : "openpsa_Frozen",
                                list_of(std::move(probability)));
  if (timing == Timing::Moves) {
    const int formula = bind("formula of " + name, chance(Form::Formula));
    moving_events_.keys.push_back(write.text(name));
    moving_events_.items.push_back(write.local(name, formula));
    ir::ExprPtr moves = write.make(ir::Comparison{
        list_of(write.local("mission_time", mission_time_), write.make(ir::NoneLiteral{})),
        {ir::CompareOp::Equal}});
    ir::ExprPtr law =
        write.call("openpsa_law", list_of(write.text(name), write.local(name, formula)));
    type = write.make(ir::Conditional{
        std::move(moves), write.call("openpsa_part", list_of(std::move(law))), std::move(type)});
  }
  return declare_part(name, span, std::move(type));
}

int SystemLowering::slot_of(const Definition& definition) {
  const Version& version = version_of(definition);
  std::map<Version, int>& slots = slots_[&definition];
  if (const auto known = slots.find(version); known != slots.end()) return known->second;
  // The members of a group share their causes, and so must share their probability.
  const bool leaves_its_group =
      definition.group != nullptr &&
      group_versions_.emplace(definition.group, version).first->second != version;
  if (leaves_its_group || (!slots.empty() && definition.kind == Definition::Kind::BasicEvent)) {
    throw Error(definition.element->span,
                fmt::format("instructions give `{}` two probabilities in the sequence `{}`",
                            definition.name, model_->name),
                "set it before any formula reads it, or give the other case an event of its own");
  }
  const int slot = define(definition);
  return slots[version] = slot;
}

std::optional<bool> SystemLowering::certainty(const Definition& event) const {
  const bool may_be = options_.is_simplified && event.kind == Definition::Kind::BasicEvent &&
                      event.group == nullptr;
  return may_be ? certainty_of(*body_of(event)) : std::nullopt;
}

int SystemLowering::define(const Definition& definition) {
  const Writer write{reach_, definition.element->span};
  const Element* body = body_of(definition);
  switch (definition.kind) {
    case Definition::Kind::Gate:
      return bind(definition.name, formula(*body));
    case Definition::Kind::HouseEvent:
      return bind(definition.name,
                  write.make(ir::TruthLiteral{body != nullptr && truth_in(*body)}));
    case Definition::Kind::Parameter:
      // An event of the same name keeps it.
      return bind(
          (definitions_.events.contains(definition.name) ? "parameter " : "") + definition.name,
          expressions_.lower(*body));
    case Definition::Kind::BasicEvent:
      break;
  }
  if (const auto occurs = certainty(definition))
    return bind(definition.name, write.make(ir::TruthLiteral{*occurs}));
  if (definition.group != nullptr) return bind(definition.name, any_cause_of(definition));
  return add_part(definition.name, write.span, expressions_.timing_of(*body),
                  [&](Form form) { return expressions_.lower(*body, form); });
}

ir::ExprPtr SystemLowering::formula_of(const Element& reference) {
  const Definition& parameter = *reference.target;
  const std::pair key(&parameter, version_of(parameter));
  if (!formulas_.contains(key)) {
    const int slot = bind("formula of parameter " + parameter.name,
                          expressions_.lower(*body_of(parameter), Form::Formula));
    formulas_[key] = slot;
  }
  return Writer{reach_, reference.span}.local(parameter.name, formulas_[key]);
}

ir::ExprPtr SystemLowering::value_of(const Element& reference) {
  const Writer write{reach_, reference.span};
  if (reference.tag == "system-mission-time") return write.local("mission_time", hours_);
  const Definition& target = *reference.target;
  ir::ExprPtr value = write.local(target.name, slot_of(target));
  const bool is_part =
      target.kind == Definition::Kind::BasicEvent && target.group == nullptr && !certainty(target);
  return is_part ? write.call("fails", list_of(std::move(value))) : std::move(value);
}

ir::ExprPtr SystemLowering::formula(const Element& element) {
  check_depth(element);
  const Writer write{reach_, element.span};
  const std::string& tag = element.tag;
  if (tag == "constant") return write.make(ir::TruthLiteral{truth_in(element)});
  if (element.children.empty()) return value_of(element);
  Arguments inputs;
  for (const Element& input : element.children) inputs.push_back(formula(input));
  if (tag == "atleast" || tag == "cardinality") return vote(element, std::move(inputs));
  if (tag == "xor" || tag == "iff") {
    for (std::size_t i = 1; i < inputs.size(); ++i)
      inputs[0] = write.call("openpsa_" + tag, list_of(std::move(inputs[0]), std::move(inputs[i])));
    return std::move(inputs[0]);
  }
  if (tag == "imply") inputs[0] = write.negation(std::move(inputs[0]));
  ir::ExprPtr joined = inputs.size() == 1
                           ? std::move(inputs[0])
                           : write.make(ir::Logical{tag.ends_with("and"), std::move(inputs)});
  const bool is_negated = tag == "not" || tag == "nand" || tag == "nor";
  return is_negated ? write.negation(std::move(joined)) : std::move(joined);
}

ir::ExprPtr SystemLowering::vote(const Element& element, Arguments inputs) const {
  const Writer write{reach_, element.span};
  const std::size_t most = element.tag == "atleast" ? inputs.size() : count_in(element, "max");
  inputs.insert(inputs.begin(), write.count(most));
  inputs.insert(inputs.begin(), write.count(count_in(element, "min")));
  return write.call("openpsa_between", std::move(inputs));
}

ir::ExprPtr time_fraction(const Phase& phase, const Reach& reach) {
  const Writer write{reach, phase.element->span};
  return write.number(
      fmt::format("{}", std::strtod(phase.element->at("time-fraction").c_str(), nullptr)));
}

ir::ExprPtr lower_system(const Definitions& definitions, const Definition& top,
                         const SystemOptions& options, const Reach& reach) {
  return SystemLowering(definitions, options, reach).lower(top);
}

ir::ExprPtr lower_system(const Definitions& definitions, const Sequence& sequence,
                         SystemOptions options, const Reach& reach) {
  options.is_simplified = true;
  return SystemLowering(definitions, options, reach).lower(sequence);
}

}  // namespace relc::openpsa
