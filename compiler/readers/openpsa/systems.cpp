#include "compiler/readers/openpsa/systems.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "compiler/readers/openpsa/expressions.h"
#include "runtime/support/base/wording.h"

namespace relc::openpsa {
namespace {

using BindingKind = ir::Binding::Kind;
using Timing = ExpressionLowering::Timing;

constexpr std::size_t kMostCommonCauses = 100'000;

// Declares each thing when the top gate first reaches it.
class SystemLowering {
 public:
  SystemLowering(const Definitions& definitions, const Reach& reach)
      : definitions_(definitions),
        reach_(reach),
        expressions_(reach, [this](const Element& name, Form form) {
          return form == Form::Value ? value_of(name) : formula_of(name);
        }) {}

  ir::ExprPtr lower(const Definition& top, double mission_hours) {
    const Writer write{reach_, top.element->span};
    model_->name = top.name;
    model_->name_span = write.span;
    model_->parameters.push_back(
        {"mission_time",
         write.binary(ir::BinaryOp::Multiply, write.number(fmt::format("{}", mission_hours)),
                      write.make(ir::Unit{3600}))});
    mission_time_ = declare(BindingKind::Argument, "mission_time", write.span);
    hours_ = bind("mission hours",
                  write.call("openpsa_hours", list_of(write.local("mission_time", mission_time_))));
    ir::ExprPtr occurs = write.local(top.name, slot_of(top));
    model_->body.statements.push_back(
        {write.span, ir::Clause{ir::Clause::Kind::FailsWhen, std::move(occurs)}});
    declare(BindingKind::Level, "level", write.span);
    // The runtime knows a tree that depends on time by this last binding.
    if (!moving_events_.items.empty()) bind("moving events", write.make(std::move(moving_events_)));
    return write.make(ir::ModelLiteral{std::move(model_)});
  }

 private:
  int declare(BindingKind kind, std::string name, const Span& span, ir::ExprPtr value = nullptr) {
    std::vector<ir::Binding>& bindings = model_->body.scope.bindings;
    bindings.push_back({kind, std::move(name), span, std::move(value)});
    return static_cast<int>(bindings.size()) - 1;
  }

  int bind(std::string name, ir::ExprPtr value) {
    const Span span = value->span;
    return declare(BindingKind::Value, std::move(name), span, std::move(value));
  }

  int add_part(const std::string& name, const Span& span, Timing timing,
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
    const int slot = declare(BindingKind::Part, name, span);
    model_->body.statements.push_back(
        {span, ir::Parts{{span, slot}, {.span = write.span, .value = std::move(type)}}});
    return slot;
  }

  int slot_of(const Definition& definition) {
    if (const auto known = slots_.find(&definition); known != slots_.end()) return known->second;
    const int slot = define(definition);
    return slots_[&definition] = slot;
  }

  int define(const Definition& definition) {
    const Writer write{reach_, definition.element->span};
    const Element* body = definition.body;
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
    if (definition.group != nullptr) return bind(definition.name, any_cause_of(definition));
    return add_part(definition.name, write.span, expressions_.timing_of(*body),
                    [&](Form form) { return expressions_.lower(*body, form); });
  }

  ir::ExprPtr formula_of(const Element& reference) {
    const Definition& parameter = *reference.target;
    if (!formulas_.contains(&parameter)) {
      const int slot = bind("formula of parameter " + parameter.name,
                            expressions_.lower(*parameter.body, Form::Formula));
      formulas_[&parameter] = slot;
    }
    return Writer{reach_, reference.span}.local(parameter.name, formulas_[&parameter]);
  }

  ir::ExprPtr value_of(const Element& reference) {
    const Writer write{reach_, reference.span};
    if (reference.tag == "system-mission-time") return write.local("mission_time", hours_);
    const Definition& target = *reference.target;
    ir::ExprPtr value = write.local(target.name, slot_of(target));
    const bool is_part = target.kind == Definition::Kind::BasicEvent && target.group == nullptr;
    return is_part ? write.call("fails", list_of(std::move(value))) : std::move(value);
  }

  ir::ExprPtr formula(const Element& element) {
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
        inputs[0] =
            write.call("openpsa_" + tag, list_of(std::move(inputs[0]), std::move(inputs[i])));
      return std::move(inputs[0]);
    }
    if (tag == "imply") inputs[0] = write.negation(std::move(inputs[0]));
    ir::ExprPtr joined = inputs.size() == 1
                             ? std::move(inputs[0])
                             : write.make(ir::Logical{tag.ends_with("and"), std::move(inputs)});
    const bool is_negated = tag == "not" || tag == "nand" || tag == "nor";
    return is_negated ? write.negation(std::move(joined)) : std::move(joined);
  }

  ir::ExprPtr vote(const Element& element, Arguments inputs) const {
    const Writer write{reach_, element.span};
    const std::size_t most = element.tag == "atleast" ? inputs.size() : count_in(element, "max");
    inputs.insert(inputs.begin(), write.count(most));
    inputs.insert(inputs.begin(), write.count(count_in(element, "min")));
    return write.call("openpsa_between", std::move(inputs));
  }

  // A member occurs with any of the sets of members that hold it. Each set is a part: "[a b]".
  ir::ExprPtr any_cause_of(const Definition& member) {
    const CommonCause& group = *member.group;
    const Writer write{reach_, member.element->span};
    Arguments causes;
    for (std::size_t size = 1; size <= group.members.size(); ++size) {
      if (!group.has_level(size)) continue;
      std::vector<bool> is_in(group.members.size() - 1);
      std::fill_n(is_in.begin(), size - 1, true);
      do {
        std::vector<std::string> names;
        for (std::size_t i = 0; i < group.members.size(); ++i) {
          if (i == member.place_in_group || is_in[i < member.place_in_group ? i : i - 1])
            names.push_back(group.members[i]);
        }
        causes.push_back(write.call("fails", list_of(cause(group, names))));
      } while (std::prev_permutation(is_in.begin(), is_in.end()));
    }
    return write.make(ir::Logical{false, std::move(causes)});
  }

  ir::ExprPtr cause(const CommonCause& group, const std::vector<std::string>& members) {
    const Writer write{reach_, group.element->span};
    const std::string name = fmt::format("[{}]", join(members, " "));
    if (!causes_.contains(name)) {
      if (causes_.size() >= kMostCommonCauses) {
        throw LimitError(
            write.span, fmt::format("this makes more than {} common causes", kMostCommonCauses),
            "leave out the factors of the higher levels, or use the beta-factor model");
      }
      const Timing timing =
          std::max(expressions_.timing_of(*group.distribution), timing_of_factors(group));
      causes_[name] = add_part(name, write.span, timing, [&](Form form) {
        return write.local(name, share_of(group, members.size(), form));
      });
    }
    return write.local(name, causes_[name]);
  }

  Timing timing_of_factors(const CommonCause& group) {
    Timing timing = Timing::None;
    for (const Element* factor : group.factors)
      timing = std::max(timing, expressions_.timing_of(*factor));
    return timing;
  }

  int share_of(const CommonCause& group, std::size_t size, Form form) {
    if (const auto known = shares_.find({&group, size, form}); known != shares_.end())
      return known->second;
    const Writer write{reach_, group.element->span};
    ir::ExprPtr total = expressions_.lower(*group.distribution, form);
    // Each model is linear in the total, so a formula is that of the total times a fixed share.
    const bool is_product = form == Form::Formula && timing_of_factors(group) != Timing::Moves;
    Arguments arguments =
        list_of(write.count(size), write.count(group.members.size()), write.count(1));
    for (const Element* factor : group.factors)
      arguments.push_back(expressions_.lower(*factor, form));
    if (is_product) {
      arguments = list_of(write.operation(group.model, std::move(arguments)), std::move(total));
    } else {
      arguments[2] = std::move(total);
    }
    const int slot =
        bind(fmt::format("{} Q{}", group.members.front(), size),
             write.operation(is_product ? "mul" : group.model, std::move(arguments), form));
    return shares_[{&group, size, form}] = slot;
  }

  const Definitions& definitions_;
  const Reach& reach_;
  ExpressionLowering expressions_;
  std::shared_ptr<ir::Model> model_ = std::make_shared<ir::Model>();
  int mission_time_ = 0;
  int hours_ = 0;
  ir::Collection moving_events_{.is_map = true};  // their formulas, by name
  std::unordered_map<const Definition*, int> slots_;
  std::unordered_map<const Definition*, int> formulas_;
  std::unordered_map<std::string, int> causes_;
  std::map<std::tuple<const CommonCause*, std::size_t, Form>, int> shares_;
};

}  // namespace

ir::ExprPtr lower_systems(const Definitions& definitions, double mission_hours,
                          const Reach& reach) {
  const Writer write{reach, definitions.roots.front().span};
  ir::Collection systems{.is_map = true};
  for (const Definition* top : definitions.top_gates) {
    systems.keys.push_back(write.text(top->name));
    systems.items.push_back(SystemLowering(definitions, reach).lower(*top, mission_hours));
  }
  return systems.items.size() == 1 ? std::move(systems.items[0]) : write.make(std::move(systems));
}

std::vector<ir::Output> lower_report(const Definitions& definitions, const ir::Reference& systems,
                                     bool with_details, const Reach& reach) {
  std::vector<ir::Output> outputs;
  const auto show_each = [&](const Definition& top, const std::string& function,
                             std::string label) {
    const Writer write{reach, top.element->span};
    ir::ExprPtr system =
        write.make(ir::Index{write.make(ir::Name{"Tree", {systems}}), write.text(top.name)});
    outputs.emplace_back(ir::Output{write.span, systems.module}).node =
        ir::Show{false, std::move(label), write.call(function, list_of(std::move(system)))};
  };
  // Every probability comes before any detail, which may use up the time.
  for (const Definition* top : definitions.top_gates) show_each(*top, "unavailability", top->name);
  if (!with_details) return outputs;
  for (const Definition* top : definitions.top_gates) {
    show_each(*top, "openpsa_cuts", "Leading cut sets of " + top->name);
    show_each(*top, "openpsa_importances", "Most critical events of " + top->name);
  }
  return outputs;
}

}  // namespace relc::openpsa
