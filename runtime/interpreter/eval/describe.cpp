#include "runtime/interpreter/eval/describe.h"

#include <fmt/core.h>

#include "runtime/interpreter/eval/closed_form.h"
#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/frame.h"
#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/model/distributions/law.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"

namespace relc::eval {
namespace {

std::string spell_collection(const Value& value, std::size_t most_items) {
  const List& items = items_of(value);
  const auto* map = value.as<Map>();
  std::vector<std::string> entries;
  for (std::size_t i = 0; i < items.size() && i < most_items; ++i) {
    entries.push_back((map != nullptr ? spell(map->keys()[i], most_items) + ": " : "") +
                      spell(items[i], most_items));
  }
  if (items.size() > most_items) entries.emplace_back("...");
  return "[" + join(entries, ", ") + "]";
}

std::string spell_model(const ModelValue& model, std::size_t most_items) {
  std::vector<std::string> arguments;
  bool skipped = false;
  for (std::size_t i = 0; i < model.arguments.size(); ++i) {
    const Slot& slot = model.arguments[i];
    if (!slot.is_given()) {
      skipped = true;
      continue;
    }
    arguments.push_back((skipped ? model.declaration->parameters[i].name + " = " : "") +
                        (slot.deferred ? "..." : spell(slot.value, most_items)));
  }
  return arguments.empty() ? model.name : fmt::format("{}({})", model.name, join(arguments, ", "));
}

}  // namespace

std::string spell(const Value& value, std::size_t most_items) {
  if (value.is_none()) return "none";
  if (value.kind() == Kind::Truth) return value.number().value != 0 ? "true" : "false";
  if (value.is_numeric()) return format_number(value.number().value);
  if (value.is_collection()) return spell_collection(value, most_items);
  if (const auto* text = value.as<std::string>()) return fmt::format("\"{}\"", *text);
  if (const auto* symbol = value.as<Symbol>()) return symbol->name;
  if (const auto* order = value.as<model::Order>()) return order->description();
  if (const auto* model = value.as<ModelValue>()) return spell_model(*model, most_items);
  if (const auto* law = value.as<distributions::Law>()) return law->description();
  if (const auto* formula = value.as<ClosedForm>()) return text_of(*formula);
  if (const auto* part = value.as<Part>()) return part->name();
  const auto* closure = value.as<Closure>();
  if (closure == nullptr) return "...";
  return closure->function->name.empty() ? "function" : closure->function->name;
}

std::string quote(const Value& value) {
  const bool plain = value.kind() == Kind::Number || value.kind() == Kind::Text;
  return plain ? spell(value) : fmt::format("`{}`", spell(value));
}

std::string subscripted(const std::string& name, const Value& key) {
  const std::string spelt = spell(key, SIZE_MAX);
  return key.kind() == Kind::List ? name + spelt : name + '[' + spelt + ']';
}

std::string describe(const Value& value) {
  switch (value.kind()) {
    case Kind::None:
    case Kind::Truth:
    case Kind::Symbol:
      return quote(value);
    case Kind::Number:
      return "the number " + quote(value);
    case Kind::Text:
      return "the text " + quote(value);
    case Kind::List:
      return "a list of " + counted(items_of(value).size(), "element");
    case Kind::Map: {
      const std::string& role = value.as<Map>()->role;
      if (!role.empty()) return fmt::format("a {} record", role);
      return "a map with " + counted(items_of(value).size(), "key");
    }
    case Kind::Function:
      return value.as<Closure>()->function->name.empty() ? "a function"
                                                         : "the function " + quote(value);
    case Kind::Order:
      return "the order " + quote(value);
    case Kind::Model:
      return "the model " + quote(value);
    case Kind::Law:
      return "the law " + quote(value);
    case Kind::ClosedForm:
      return "a formula";
    case Kind::Part:
      return "the part " + quote(value);
    case Kind::Open:
      return "a collection with repeated keys, or whose entries depend on the state";
    default:
      return "a value that depends on the state";
  }
}

}  // namespace relc::eval
