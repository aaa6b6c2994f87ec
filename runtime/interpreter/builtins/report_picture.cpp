#include "runtime/interpreter/builtins/report_picture.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <map>

#include "runtime/analysis/measures/expectation.h"
#include "runtime/interpreter/builtins/imported_tree.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/interpreter/instantiate/assembly.h"
#include "runtime/interpreter/ir/program.h"
#include "runtime/output/model_views/as_written.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/scoped_value.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::builtins {
namespace {

const instantiate::Instance* as_instance(const Value& part) {
  return dynamic_cast<const instantiate::Instance*>(part.as<eval::Part>());
}

// Where `name` first stands as a whole word, or npos.
std::size_t first_mention(std::string_view text, const std::string& name) {
  const auto is_letter = [&](std::size_t at) {
    return at < text.size() &&
           (std::isalnum(static_cast<unsigned char>(text[at])) != 0 || text[at] == '_');
  };
  std::size_t at = text.find(name);
  while (at != std::string_view::npos && (is_letter(at - 1) || is_letter(at + name.size())))
    at = text.find(name, at + 1);
  return at;
}

// Builds a model afresh, and listens for the names that it gives its terms.
class WrittenModel {
 public:
  WrittenModel(eval::Interpreter& interpreter, const eval::ModelValue& value)
      : interpreter_(interpreter) {
    const ScopedValue<decltype(interpreter.on_call)> listening(
        interpreter.on_call,
        [&](const ir::Function& function, const eval::FramePtr& frame, const Value& result) {
          if (result.depends_on_state())
            calls_.push_back({function.name, frame, function.parameters.size(), result});
        });
    built = instantiate::instantiate(interpreter, value);
    wording.units.resize(built.model.units.size());
    wording.ranks.resize(built.model.variables.size(),
                         static_cast<int>(built.model.variables.size()));
    add_part(built.root, {});
    for (const eval::FramePtr& frame : as_instance(built.root)->assembly.frames) add_lets(frame);
    for (const Naming& call : calls_) add_naming(call);
  }

  bool is_fault_tree() const {
    const instantiate::Instance& root = *as_instance(built.root);
    const Span& place = root.declaration->name_span;
    return root.structure->as<ir::Clause>()->kind == ir::Clause::Kind::FailsWhen ||
           (place.file != nullptr && place.file->path().ends_with(".dft"));
  }

  instantiate::Instantiation built;
  model_views::Wording wording;

 private:
  struct Naming {
    std::string name;
    eval::FramePtr frame;
    std::size_t argument_count = 0;
    Value value;
  };

  void add_part(const Value& part, const Span& outer_origin) {
    const instantiate::Instance* instance = as_instance(part);
    if (instance == nullptr || instance->state) {
      for (const instantiate::VariablePart* variable : instantiate::variables_in(part))
        wording.ranks[variable->index()] = next_rank_++;
    }
    if (instance == nullptr) return;
    instances_[instance->frame.get()] = instance;
    wording.units[instance->unit] = unit_of(*instance);
    // A part inside a library model has the origin of that model.
    if (instance->origin != outer_origin)
      wording.units[instance->unit].model_name =
          instantiate::name_as_used(*instance->declaration, instance->origin);
    const std::string_view text = instance->structure ? instance->structure->span().text() : "";
    std::multimap<std::size_t, const List*> mentioned;
    for (const List& parts : instance->declared_parts) {
      if (parts.empty()) continue;
      const std::string name =
          parts[0].as<eval::Part>()->name().substr(instance->qualified("").size());
      mentioned.emplace(first_mention(text, name.substr(0, name.find('['))), &parts);
    }
    for (const auto& entry : mentioned) {
      for (const Value& inner : *entry.second) add_part(inner, instance->origin);
    }
  }

  model_views::Wording::Unit unit_of(const instantiate::Instance& instance) {
    const ir::Model& declaration = *instance.declaration;
    model_views::Wording::Unit unit{declaration.name, !declaration.is_component};
    if (declaration.name_span.is_users()) {
      unit.is_users_system = !declaration.is_component;
      unit.is_drawn_elsewhere =
          declaration.parameters.empty() &&
          declaration.name_span.file == as_instance(built.root)->declaration->name_span.file;
      return unit;
    }
    unit.is_event = is_one_of(declaration.name, {"BasicEvent", "openpsa_Frozen"});
    unit.gate = declaration.name == "PriorityAnd"  ? "PAND"
                : declaration.name == "PriorityOr" ? "POR"
                : declaration.name == "SpareGate"  ? "SPARE"
                                                   : "";
    if (!unit.gate.empty()) add_levels(interpreter_.force(instance.frame, 0), unit.inputs);
    return unit;
  }

  void add_levels(const Value& value, std::vector<model::TermId>& levels) {
    if (value.is_collection()) {
      for (const Value& item : eval::items_of(value)) add_levels(item, levels);
      return;
    }
    const auto* part = value.as<eval::Part>();
    levels.push_back(
        eval::to_term(interpreter_, *built.model.terms, part != nullptr ? part->level() : value));
  }

  void add_lets(const eval::FramePtr& frame) {
    for (std::size_t slot = 0; slot < frame->slots.size(); ++slot) {
      const ir::Binding& binding = frame->scope->bindings[slot];
      if (binding.kind == ir::Binding::Kind::Value && binding.span.is_users())
        add_naming({binding.name, frame, 0, frame->slots[slot].value});
    }
  }

  // Only what is declared inside a model names a gate of it.
  void add_naming(const Naming& naming) {
    const eval::Frame* frame = naming.frame.get();
    while (frame != nullptr && !instances_.contains(frame)) frame = frame->parent.get();
    if (frame == nullptr || naming.name.empty()) return;
    std::vector<std::string> arguments;
    for (std::size_t i = 0; i < naming.argument_count; ++i) {
      const Value& argument = naming.frame->slots[i].value;
      const auto* part = argument.as<eval::Part>();
      const bool is_short = !argument.depends_on_state() && !argument.is_collection();
      arguments.push_back(part != nullptr ? part->name() : is_short ? eval::spell(argument) : "…");
    }
    add_name(instances_.at(frame)->qualified(naming.name) +
                 (arguments.empty() ? "" : "(" + join(arguments, ", ") + ")"),
             naming.value);
  }

  void add_name(const std::string& name, const Value& value) {
    const auto* symbolic = value.as<eval::Symbolic>();
    if (symbolic != nullptr && symbolic->pool == built.model.terms.get())
      wording.names.emplace(symbolic->term, model_views::Wording::Name{name, symbolic->is_truth});
    if (!value.is_collection()) return;
    const auto* map = value.as<eval::Map>();
    const List& items = eval::items_of(value);
    for (std::size_t i = 0; i < items.size(); ++i) {
      if (items[i].as<eval::Symbolic>() == nullptr) continue;
      const Value key = map != nullptr ? map->keys()[i] : Value::exact(static_cast<double>(i));
      add_name(eval::subscripted(name, key), items[i]);
    }
  }

  eval::Interpreter& interpreter_;
  std::vector<Naming> calls_;
  std::map<const eval::Frame*, const instantiate::Instance*> instances_;
  int next_rank_ = 0;
};

// Nobody has asked for these probabilities, so they get little work, and no simulation.
class GateChances {
 public:
  GateChances(eval::Interpreter& interpreter, const model::FlatModel& model,
              std::optional<double> time)
      : interpreter_(interpreter),
        limits_(tightened(interpreter.limits())),
        analysis_(model, limits_) {
    if (time) horizon_ = {measures::Horizon::Kind::At, {*time}};
    const bool has_answers = !analysis_.has_continuous_parts() && model.may_always_wait();
    // Where nothing is repaired, the long run only says that all has failed.
    const bool is_spent = has_answers && !time && model.time != model::Time::Static &&
                          is_one_of(of({model.required_level(), {}}), {"0", ""});
    if (!has_answers || is_spent) work_left_ = 0;
    is_any_known = is_any_missing = false;
  }

  // To three digits.
  std::string of(const model_views::Condition& condition) {
    std::string text;
    const auto solve = [&] {
      const model::TermId truth = truth_of(condition);
      const auto solved = measures::expectation(analysis_, truth, horizon_, {});
      work_left_ -=
          2.0 * static_cast<double>(reachable_terms(analysis_.terms(), {&truth, 1}).size());
      work_left_ -= static_cast<double>(solved.method.states) +
                    (analysis_.model().time == model::Time::Static ? 0 : kWorkOfChain);
      const double chance = solved.value.front().value();
      const double inherited =
          analysis_.model().input_error * (1 - std::log(std::max(chance, 1e-300)));
      if (solved.method.error + inherited < 1e-5 && (chance == 0 || chance > 1e-290))
        text = chance_text(chance);
    };
    if (work_left_ > 0 && interpreter_.catching([&] { analysis_.with_growth(solve); }))
      work_left_ -= kWork / 4;
    (text.empty() ? is_any_missing : is_any_known) = true;
    return text;
  }

  bool is_any_known = false;
  bool is_any_missing = false;

 private:
  static constexpr double kWork = 2e6;  // in terms, nodes and states
  static constexpr double kWorkOfChain = kWork / 400;

  static Limits tightened(Limits limits) {
    limits.max_states = std::min<std::size_t>(limits.max_states, 20'000);
    limits.max_states_is_given = true;
    limits.max_diagram_steps = 2'000'000;
    return limits;
  }

  static std::string chance_text(double chance) {
    if (chance >= 0.9995 && chance < 1) return "> 0.999";
    return format_number(std::stod(fmt::format("{:.2e}", chance)));
  }

  model::TermId truth_of(const model_views::Condition& condition) {
    const auto& [term, reach] = condition;
    model::TermPool& pool = analysis_.terms();
    const model::TermId reached =
        pool.make(reach.is_strict ? model::Op::Less : model::Op::LessEqual,
                  {pool.constant(reach.bound), term});
    return reach.is_negated ? pool.make(model::Op::Not, {reached}) : reached;
  }

  eval::Interpreter& interpreter_;
  Limits limits_;
  measures::Analysis analysis_;
  measures::Horizon horizon_;
  double work_left_ = kWork;
};

std::optional<graphics::Picture> fault_tree_of(const NativeCall& call,
                                               const WrittenModel& written) {
  eval::Interpreter& interpreter = call.interpreter();
  const model::FlatModel& model = written.built.model;
  std::optional<double> time;
  const bool has_several = call["t"].is_collection() && !eval::items_of(call["t"]).empty();
  const Value& first = has_several ? eval::items_of(call["t"]).front() : call["t"];
  if (model.time != model::Time::Static && first.is_numeric()) {
    const double given = first.number().value;
    if (given >= 0 &&
        (model.time == model::Time::Discrete ? is_whole(given) : std::isfinite(given)))
      time = given;
  }
  GateChances chances(interpreter, model, time);
  auto picture = model_views::written_fault_tree(
      model, written.wording,
      [&](const model_views::Condition& event) { return chances.of(event); });
  if (!picture) return picture;
  std::vector<std::string> notes;
  if (chances.is_any_known) {
    const std::string unit =
        model.time == model::Time::Discrete ? "periods" : interpreter.program().time_unit;
    const std::string when =
        time ? fmt::format(" at {} {}, as `unavailability` gives it", format_number(*time), unit)
        : model.time != model::Time::Static                   ? " in the long run"
        : moving_events(interpreter, call["model"]).is_none() ? ""
                                                              : " at the mission time";
    notes.push_back(fmt::format("Each number is the probability that its event holds{}.", when));
    if (chances.is_any_missing) notes.emplace_back("Those that would take long are left out.");
  }
  if (std::ranges::count(model.units, "FunctionalDependence", &model::Unit::model_name) > 0)
    notes.emplace_back("Functional dependences count, but are not drawn.");
  notes.push_back(picture->note);
  picture->note = join(notes, " ");
  return picture;
}

}  // namespace

std::optional<graphics::Picture> written_picture(const NativeCall& call) {
  const auto* value = call["model"].as<eval::ModelValue>();
  if (value == nullptr || value->declaration == nullptr || value->declaration->is_component)
    return std::nullopt;
  const WrittenModel written(call.interpreter(), *value);
  if (!written.built.model.level || written.built.model.units.size() < 2) return std::nullopt;
  return written.is_fault_tree()
             ? fault_tree_of(call, written)
             : model_views::written_blocks(written.built.model, written.wording);
}

}  // namespace relc::builtins
