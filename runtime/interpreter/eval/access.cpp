#include <fmt/core.h>

#include <algorithm>

#include "runtime/interpreter/eval/action_names.h"
#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/interpreter/eval/frame.h"
#include "runtime/interpreter/eval/operators.h"
#include "runtime/interpreter/eval/param_uses.h"
#include "runtime/interpreter/eval/split.h"
#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"
#include "runtime/support/files/decode.h"

namespace relc::eval {
namespace {

using model::Op;
using model::TermId;

Diagnostic out_of_range(const Context& context, const std::string& position, std::size_t size) {
  return {
      Severity::Error, context.place(),
      fmt::format("index {} is out of range for a list of {}", position, counted(size, "element")),
      size == 0 ? "" : fmt::format("the indices run from 0 to {}", size - 1)};
}

Value list_entry(Context& context, const List& list, const Value& key) {
  const auto* term = key.as<Symbolic>();
  if (term == nullptr) {
    const double position = to_number(context, key).value;
    note_shape(context, key);
    if (is_whole(position) && position >= 0 && position < static_cast<double>(list.size())) {
      return list[static_cast<std::size_t>(position)];
    }
    throw Error(out_of_range(context, format_number(position), list.size()));
  }
  model::TermPool& pool = *term->pool;
  const TermId size = pool.constant(static_cast<double>(list.size()));
  const TermId fits = pool.make(
      Op::And, {pool.make(Op::LessEqual, {model::TermPool::kZero, term->term}),
                pool.make(Op::Less, {term->term, size}),
                pool[term->term].range.whole
                    ? model::TermPool::kOne
                    : pool.make(Op::Equal, {term->term, pool.make(Op::Round, {term->term})})});
  const TermId position =
      pool[term->term].range.whole ? term->term : pool.make(Op::Round, {term->term});
  List alternatives = list;
  if (fits != model::TermPool::kOne) {
    if (list.empty() || fits == model::TermPool::kZero) {
      throw Error(out_of_range(context, "given here", list.size()));
    }
    alternatives.emplace_back(Fault{out_of_range(context, "{}", list.size()), {term->term}});
  }
  return merge(context, pool, pool.if_else(fits, position, size), std::move(alternatives));
}

[[noreturn]] void throw_missing_key(const Map& map, const Value& key, std::string_view noun) {
  const auto name_of = [](const Value& one) {
    return one.kind() == Kind::Text ? to_text(one) : spell(one);
  };
  std::vector<std::string> names;
  for (const Value& known : map.keys()) names.push_back(name_of(known));
  std::string hint = key.is_numeric() ? "" : did_you_mean(name_of(key), names);
  if (hint.empty() && !names.empty())
    hint = fmt::format("the {}s are {}", noun, quoted_list(names));
  throw Error(fmt::format("there is no {} {} here", noun, quote(key)), hint);
}

// In a spreadsheet's row, the one column whose name differs from `key` only in its case.
const Value* column_in_any_case(const Map& map, const Value& key) {
  if (map.role != "row" || key.kind() != Kind::Text) return nullptr;
  const std::string wanted = files::case_folded(to_text(key));
  const Value* found = nullptr;
  for (std::size_t i = 0; i < map.size(); ++i) {
    if (files::case_folded(to_text(map.keys()[i])) != wanted) continue;
    if (found != nullptr) return nullptr;
    found = &map.values()[i];
  }
  return found;
}

Value map_entry(Context& context, const Map& map, const Value& key) {
  if (holds_state(key)) {
    return split(context, {key},
                 [&](const List& fixed) { return map_entry(context, map, fixed[0]); });
  }
  const Value* entry = find_entry(context, map, key);
  if (entry == nullptr) entry = column_in_any_case(map, key);
  if (entry == nullptr) throw_missing_key(map, key, "key");
  return *entry;
}

// `Line.pump` starts the name of a part's action, and `Line.overhaul` is the system's own.
Value model_member(const ModelValue& model, const std::string& name) {
  if (model.declaration == nullptr) return Symbol{name};
  std::vector<std::string> names = action_names(model.declaration->body);
  bool is_bound = false;
  for (const ir::Binding& binding : model.declaration->body.scope.bindings) {
    if (binding.kind == ir::Binding::Kind::Part) names.push_back(binding.name);
    is_bound |= binding.name == name;
  }
  if (std::find(names.begin(), names.end(), name) != names.end()) return Symbol{name};
  if (is_bound) {
    throw Error(fmt::format("`{}` can be read only in a state of `{}`", name, model.name),
                fmt::format("use a function of the model, as in `expected({}, s => s.{})`",
                            model.name, name));
  }
  const std::string near = did_you_mean(name, names);
  throw Error(fmt::format("`{}` has no part or action `{}`", model.name, name),
              near.empty() && !names.empty() ? "it has " + quoted_list(names) : near);
}

}  // namespace

const Value* find_entry(const Context& context, const Map& map, const Value& key) {
  if (const Value* entry = map.find(key)) return entry;
  if (const auto* symbol = key.as<Symbol>()) {
    const auto level = context.level_number(*symbol);
    return level ? map.find(Value::exact(*level)) : nullptr;
  }
  for (std::size_t i = 0; key.is_numeric() && i < map.size(); ++i) {
    const Value& known = map.keys()[i];
    const auto* symbol = known.as<Symbol>();
    if (symbol != nullptr
            ? context.level_number(*symbol) == key.number().value
            : known.is_numeric() && compare_levels(known.number().value, key.number().value) == 0) {
      return &map.values()[i];
    }
  }
  return nullptr;
}

Value index(Context& context, const Value& target, const Value& key_given) {
  const Value key = operand_of(key_given);
  const auto of_target = [&](const Value& one) { return index(context, one, key); };
  const auto at_key = [&](const Value& one) { return index(context, target, one); };
  if (target.kind() == Kind::Open) return of_target(settle(context, target));
  if (key.kind() == Kind::Open) return at_key(settle(context, key));
  if (const auto* choice = target.as<Choice>()) return distribute(context, *choice, of_target);
  if (const auto* choice = key.as<Choice>()) return distribute(context, *choice, at_key);

  if (const auto* family = target.as<Symbol>(); family != nullptr && !family->order) {
    return split(context, {key}, [&](const List& fixed) -> Value {
      return Symbol{subscripted(family->name, fixed[0])};
    });
  }
  // `Tree["top"]` reads the same whether a file has several top gates or one.
  const auto* model = target.as<ModelValue>();
  if (model != nullptr && key.kind() == Kind::Text) {
    if (to_text(key) == model->name) return target;
    throw Error(fmt::format("this is the model `{}`, not {}", model->name, quote(key)));
  }
  if (!target.is_collection()) throw_expected("a list or a map before `[`", target);
  const auto* map = target.as<Map>();
  const bool keys_are_lists =
      map != nullptr && map->size() > 0 && map->keys()[0].kind() == Kind::List;
  if (key.is_collection() && !keys_are_lists) {
    List picked;
    for (const Value& one : items_of(key)) picked.push_back(at_key(one));
    return picked;
  }
  if (map == nullptr) return list_entry(context, *target.as<List>(), key);
  return map_entry(context, *map, key.kind() == Kind::Map ? Value(items_of(key)) : key);
}

Value member(Context& context, const Value& target, const std::string& name) {
  if (const auto* choice = target.as<Choice>()) {
    return distribute(context, *choice,
                      [&](const Value& one) { return member(context, one, name); });
  }
  if (const auto* part = target.as<Part>()) return part->member(name);
  if (const auto* model = target.as<ModelValue>()) return model_member(*model, name);
  if (const auto* path = target.as<Symbol>(); path != nullptr && !path->order) {
    return Symbol{fmt::format("{}.{}", path->name, name)};
  }
  const auto* map = target.as<Map>();
  if (map == nullptr) throw_expected(fmt::format("a record or a part before `.{}`", name), target);
  const Value* field = map->find(name);
  if (field == nullptr) field = map->find(Symbol{name});
  if (field == nullptr) field = column_in_any_case(*map, name);
  if (field == nullptr) throw_missing_key(*map, name, "field");
  return *field;
}

}  // namespace relc::eval
