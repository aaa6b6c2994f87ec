#include "compiler/readers/openpsa/systems.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <optional>

#include "compiler/readers/openpsa/expressions.h"
#include "runtime/support/base/wording.h"

namespace relc::openpsa {
namespace {

using BindingKind = ir::Binding::Kind;
using Timing = ExpressionLowering::Timing;
using Version = std::set<const Element*>;

constexpr std::size_t kMostCommonCauses = 100'000;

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

// Declares each thing when the top gate first reaches it. One that reaches something that an
// instruction has set is declared once for each setting.
class SystemLowering {
 public:
  SystemLowering(const Definitions& definitions, const SystemOptions& options, const Reach& reach)
      : definitions_(definitions),
        options_(options),
        reach_(reach),
        expressions_(reach, [this](const Element& name, Form form) {
          return form == Form::Value ? value_of(name) : formula_of(name);
        }) {}

  ir::ExprPtr lower(const Definition& top) {
    return lower(top.name, top.element->span, [&] {
      return Writer{reach_, top.element->span}.local(top.name, slot_of(top));
    });
  }

  ir::ExprPtr lower(const Sequence& sequence) {
    return lower(sequence.name(), sequence.element->span, [&] { return any_path_of(sequence); });
  }

 private:
  ir::ExprPtr lower(const std::string& name, const Span& span,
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

  void use_overrides(Overrides own) {
    if (options_.phase != nullptr)
      own.insert(options_.phase->overrides->begin(), options_.phase->overrides->end());
    overrides_ = &*reached_by_.try_emplace(std::move(own)).first;
    expressions_.use_overrides(overrides_->first);
  }

  // Paths with the same factors are one case. The cases are exclusive, so one part picks among
  // them.
  ir::ExprPtr any_path_of(const Sequence& sequence) {
    const Writer write{reach_, sequence.element->span};
    std::vector<std::vector<const Path*>> cases;
    for (const Path& path : sequence.paths) {
      if (cases.empty() || cases.back()[0]->factors != path.factors) cases.emplace_back();
      cases.back().push_back(&path);
    }
    if (sequence.frequency != nullptr)
      bind("initiating_frequency", expressions_.lower(*sequence.frequency));
    const auto has_factors = [](const Path& path) { return !path.factors.empty(); };
    const auto has_formulas = [](const Path& path) { return !path.formulas.empty(); };
    if (std::ranges::none_of(sequence.paths, has_factors)) return any_of(cases[0], write);
    if (cases.size() > 1 && std::ranges::any_of(sequence.paths, has_formulas)) {
      ir::Collection chances;
      for (const auto& paths : cases) chances.items.push_back(weight_of(paths, Form::Value, write));
      const int picked = declare_part(
          "path", write.span, write.call("openpsa_Paths", list_of(write.make(std::move(chances)))));
      Arguments ways;
      for (const auto& paths : cases) {
        ir::ExprPtr is_picked = write.make(
            ir::Comparison{list_of(write.local("path", picked), write.count(ways.size())),
                           {ir::CompareOp::Equal}});
        ways.push_back(
            write.make(ir::Logical{true, list_of(std::move(is_picked), any_of(paths, write))}));
      }
      return write.make(ir::Logical{false, std::move(ways)});
    }
    Timing timing = Timing::None;
    for (const Path& path : sequence.paths) {
      for (const Path::Formula& factor : path.factors) {
        use_overrides(*factor.overrides);
        timing = std::max(timing, expressions_.timing_of(*factor.element));
      }
    }
    const int collected = add_part("collected expressions", write.span, timing, [&](Form form) {
      Arguments weights;
      for (const auto& paths : cases) weights.push_back(weight_of(paths, form, write));
      return weights.size() == 1 ? std::move(weights[0])
                                 : write.operation("add", std::move(weights), form);
    });
    Arguments both =
        list_of(write.call("fails", list_of(write.local("collected expressions", collected))));
    both.push_back(cases.size() == 1 ? any_of(cases[0], write)
                                     : write.make(ir::TruthLiteral{true}));
    return write.make(ir::Logical{true, std::move(both)});
  }

  ir::ExprPtr any_of(const std::vector<const Path*>& paths, const Writer& write,
                     bool with_formulas = true) {
    Arguments ways;
    for (const Path* path : paths) {
      Arguments needs = list_of(write.make(ir::TruthLiteral{true}));
      for (const auto& [condition, holds] : path->conditions) {
        use_overrides(*condition.overrides);
        ir::ExprPtr truth = expressions_.lower(*condition.element);
        needs.push_back(holds ? std::move(truth) : write.negation(std::move(truth)));
      }
      for (std::size_t i = 0; with_formulas && i < path->formulas.size(); ++i) {
        use_overrides(*path->formulas[i].overrides);
        needs.push_back(formula(*path->formulas[i].element));
      }
      ways.push_back(write.make(ir::Logical{true, std::move(needs)}));
    }
    return write.make(ir::Logical{false, std::move(ways)});
  }

  ir::ExprPtr weight_of(const std::vector<const Path*>& paths, Form form, const Writer& write) {
    Arguments factors = list_of(
        write.make(ir::Conditional{any_of(paths, write, false), write.count(1), write.count(0)}));
    for (const Path::Formula& factor : paths[0]->factors) {
      use_overrides(*factor.overrides);
      factors.push_back(expressions_.lower(*factor.element, form));
    }
    return write.operation("mul", std::move(factors), form);
  }

  const Element* body_of(const Definition& definition) const {
    const auto set = overrides_->first.find(&definition);
    return set != overrides_->first.end() ? set->second : definition.body;
  }

  // The settings in force that a definition depends on.
  const Version& version_of(const Definition& definition) {
    const auto [entry, is_new] = overrides_->second.try_emplace(&definition);
    if (!is_new && !entry->second)
      throw Error(definition.element->span,
                  fmt::format("an instruction sets `{}` in terms of itself", definition.name));
    if (!is_new) return *entry->second;
    Version version;
    const Element* body = body_of(definition);
    if (body != definition.body) version.insert(body);
    if (body != nullptr && !overrides_->first.empty()) add_versions(*body, version);
    if (definition.group != nullptr && !overrides_->first.empty()) {
      add_versions(*definition.group->distribution, version);
      for (const Element* factor : definition.group->factors) add_versions(*factor, version);
    }
    return entry->second.emplace(std::move(version));
  }

  void add_versions(const Element& element, Version& version) {
    check_depth(element);
    if (element.target != nullptr) {
      const Version& inner = version_of(*element.target);
      version.insert(inner.begin(), inner.end());
    }
    for (const Element& child : element.children) add_versions(child, version);
  }

  int declare_part(const std::string& name, const Span& span, ir::ExprPtr type) {
    const int slot = declare(BindingKind::Part, name, span);
    const Span type_span = type->span;
    model_->body.statements.push_back(
        {span, ir::Parts{{span, slot}, {.span = type_span, .value = std::move(type)}}});
    return slot;
  }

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
    return declare_part(name, span, std::move(type));
  }

  int slot_of(const Definition& definition) {
    const Version& version = version_of(definition);
    std::map<Version, int>& slots = slots_[&definition];
    if (const auto known = slots.find(version); known != slots.end()) return known->second;
    if (!slots.empty() && definition.kind == Definition::Kind::BasicEvent) {
      throw Error(definition.element->span,
                  fmt::format("instructions give `{}` two probabilities in the sequence `{}`",
                              definition.name, model_->name),
                  "set it before any formula reads it, or give the other case an event of its own");
    }
    const int slot = define(definition);
    return slots[version] = slot;
  }

  // Null unless it is to be simplified away.
  std::optional<bool> certainty(const Definition& event) const {
    const bool may_be = options_.is_simplified && event.kind == Definition::Kind::BasicEvent &&
                        event.group == nullptr;
    return may_be ? certainty_of(*body_of(event)) : std::nullopt;
  }

  int define(const Definition& definition) {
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

  ir::ExprPtr formula_of(const Element& reference) {
    const Definition& parameter = *reference.target;
    const std::pair key(&parameter, version_of(parameter));
    if (!formulas_.contains(key)) {
      const int slot = bind("formula of parameter " + parameter.name,
                            expressions_.lower(*body_of(parameter), Form::Formula));
      formulas_[key] = slot;
    }
    return Writer{reach_, reference.span}.local(parameter.name, formulas_[key]);
  }

  ir::ExprPtr value_of(const Element& reference) {
    const Writer write{reach_, reference.span};
    if (reference.tag == "system-mission-time") return write.local("mission_time", hours_);
    const Definition& target = *reference.target;
    ir::ExprPtr value = write.local(target.name, slot_of(target));
    const bool is_part = target.kind == Definition::Kind::BasicEvent && target.group == nullptr &&
                         !certainty(target);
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

  // By definition; empty while it is being found.
  using Versions = std::map<const Definition*, std::optional<Version>>;

  const Definitions& definitions_;
  const SystemOptions& options_;
  const Reach& reach_;
  ExpressionLowering expressions_;
  std::shared_ptr<ir::Model> model_ = std::make_shared<ir::Model>();
  int mission_time_ = 0;
  int hours_ = 0;
  ir::Collection moving_events_{.is_map = true};  // their formulas, by name
  std::map<Overrides, Versions> reached_by_;
  std::pair<const Overrides, Versions>* overrides_ = nullptr;  // those in force
  std::unordered_map<const Definition*, std::map<Version, int>> slots_;
  std::map<std::pair<const Definition*, Version>, int> formulas_;
  std::unordered_map<std::string, int> causes_;
  std::map<std::tuple<const CommonCause*, std::size_t, Form>, int> shares_;
};

}  // namespace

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
