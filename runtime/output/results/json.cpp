// Written straight to text: a JSON library's ordered objects take quadratic time to fill, and a
// map over states can have millions of keys.

#include "runtime/output/results/json.h"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "runtime/output/results/terminal.h"
#include "runtime/support/base/wording.h"

namespace relc::results {
namespace {

std::string json(std::string_view text) {
  std::string quoted = "\"";
  for (const char byte : valid_utf8(text)) {
    if (byte == '"' || byte == '\\')
      quoted += {'\\', byte};
    else if (byte == '\n')
      quoted += "\\n";
    else if (static_cast<unsigned char>(byte) < 0x20)
      quoted += fmt::format("\\u{:04x}", static_cast<int>(byte));
    else
      quoted += byte;
  }
  return quoted + '"';
}

std::string number_text(double number) {
  return fmt::format("{}", number == 0 ? 0.0 : number);
}

std::string json(double number) {
  return std::isfinite(number) ? number_text(number) : json(number_text(number));
}

std::string json(const Datum& value);
std::string json(const MethodUse& use);
std::string json(const Note& note);

template <class Item>
std::string json(const std::vector<Item>& items) {
  std::string array = "[";
  for (const Item& item : items) array.append(array.size() > 1 ? ", " : "").append(json(item));
  return array + ']';
}

class JsonObject {
 public:
  JsonObject& raw(std::string_view key, std::string_view text) {
    members_.append(members_.empty() ? "" : ", ").append(json(key)).append(": ").append(text);
    return *this;
  }
  JsonObject& add(std::string_view key, const auto& value) { return raw(key, json(value)); }
  JsonObject& whole(std::string_view key, std::size_t number) {
    return raw(key, std::to_string(number));
  }
  JsonObject& truth(std::string_view key, bool value) { return raw(key, value ? "true" : "false"); }
  JsonObject& place(const Span& span) {
    if (span.file == nullptr) return raw("file", "null").raw("line", "null").raw("column", "null");
    const Position start = span.start();
    return add("file", span.file->path()).whole("line", start.line).whole("column", start.column);
  }
  std::string text() const { return "{" + members_ + "}"; }

 private:
  std::string members_;
};

std::string key_text(const Datum& key) {
  if (const auto* text = std::get_if<datum::Text>(&key.content)) return text->text;
  if (const auto* name = std::get_if<datum::Name>(&key.content)) return name->name;
  if (const auto* number = std::get_if<datum::Number>(&key.content))
    return number_text(number->value);
  const auto* list = std::get_if<datum::List>(&key.content);
  if (list == nullptr) return json(key);
  std::vector<std::string> parts;
  parts.reserve(list->items.size());
  for (const Datum& item : list->items) {
    const bool is_nested = std::holds_alternative<datum::List>(item.content);
    parts.push_back(is_nested ? "[" + key_text(item) + "]" : key_text(item));
  }
  return join(parts, ",");
}

struct DatumAsJson {
  std::string operator()(datum::None /*nothing*/) const { return "null"; }
  std::string operator()(bool truth) const { return truth ? "true" : "false"; }
  std::string operator()(const datum::Number& number) const {
    return number.fraction.empty() ? json(number.value) : json(number.fraction);
  }
  std::string operator()(const datum::Text& text) const { return json(text.text); }
  std::string operator()(const datum::Name& name) const { return json(name.name); }
  std::string operator()(const datum::Formula& formula) const {
    return JsonObject().add("formula", formula.source).add("latex", formula.latex).text();
  }
  std::string operator()(const datum::List& list) const { return json(list.items); }
  std::string operator()(const datum::Map& map) const {
    JsonObject object;
    for (std::size_t i = 0; i < map.keys.size(); ++i)
      object.add(key_text(map.keys[i]), map.values[i]);
    return object.text();
  }
};

std::string json(const Datum& value) {
  return std::visit(DatumAsJson{}, value.content);
}

// The absolute error of each number in its place, and `null` in that of anything else.
std::string json_of_errors(const Datum& value);

std::string json_of_errors(const std::vector<Datum>& items) {
  std::string array = "[";
  for (const Datum& item : items)
    array.append(array.size() > 1 ? ", " : "").append(json_of_errors(item));
  return array + ']';
}

std::string json_of_errors(const Datum& value) {
  if (const auto* number = std::get_if<datum::Number>(&value.content))
    return json(number->fraction.empty() ? number->error : 0);
  if (const auto* list = std::get_if<datum::List>(&value.content))
    return json_of_errors(list->items);
  const auto* map = std::get_if<datum::Map>(&value.content);
  if (map == nullptr) return "null";
  JsonObject object;
  for (std::size_t i = 0; i < map->keys.size(); ++i)
    object.raw(key_text(map->keys[i]), json_of_errors(map->values[i]));
  return object.text();
}

std::string json(const MethodUse& use) {
  constexpr std::array kErrorKinds{"bound", "estimate", "ci95"};
  JsonObject object;
  object.add("function", use.function)
      .add("method", use.method.name)
      .whole("states", use.method.states);
  if (use.method.runs > 0) object.whole("runs", use.method.runs);
  return object.add("error", use.method.error)
      .add("error_kind", kErrorKinds.at(static_cast<std::size_t>(use.method.kind)))
      .text();
}

std::string json(const Note& note) {
  return JsonObject().add("message", note.message).place(note.span).text();
}

std::string json(const Result& result) {
  constexpr std::array kResultKinds{"value", "value", "expect", "table", "plot"};
  JsonObject object;
  object.add("kind", kResultKinds.at(static_cast<std::size_t>(result.kind)));
  if (result.kind != Result::Kind::Expect) object.add("name", result.name);
  object.whole("line", result.span.start().line);
  if (result.is_working) object.truth("working", true);
  std::string error = "null";
  if (result.kind == Result::Kind::Expect) {
    object.truth("passed", result.passed);
    if (result.actual) object.add("actual", *result.actual);
    if (result.actual) error = json_of_errors(*result.actual);
    if (result.expected) object.add("expected", *result.expected);
    if (!result.reason.empty()) object.add("reason", result.reason);
  } else if (result.kind == Result::Kind::Table || result.kind == Result::Kind::Plot) {
    object.add("columns", result.columns).add("rows", result.rows);
    std::vector<std::string> errors;
    errors.reserve(result.rows.size());
    for (const std::vector<Datum>& row : result.rows) errors.push_back(json_of_errors(row));
    error = "[" + join(errors, ", ") + "]";
    if (!result.options.keys.empty()) object.raw("options", DatumAsJson{}(result.options));
  } else {
    object.add("value", result.value);
    error = json_of_errors(result.value);
  }
  return object.add("methods", result.methods).raw("error", error).text();
}

std::string json(const Diagnostic& diagnostic) {
  JsonObject object;
  object.add("severity", diagnostic.severity == Severity::Warning ? "warning" : "error")
      .add("message", diagnostic.message)
      .add("hint", diagnostic.hint)
      .place(diagnostic.span);
  if (!diagnostic.notes.empty()) object.add("notes", diagnostic.notes);
  return object.text();
}

template <class Item>
std::string one_a_line(const std::vector<Item>& items) {
  std::string array = "[";
  for (const Item& item : items)
    array.append(array.size() > 1 ? ",\n  " : "\n  ").append(json(item));
  return array + ']';
}

}  // namespace

std::string outcome_as_json(const Outcome& outcome) {
  return fmt::format(
      "{{\"format\": 1,\n \"time_unit\": {},\n \"results\": {},\n \"diagnostics\": {}}}\n",
      json(outcome.time_unit), one_a_line(outcome.results), one_a_line(outcome.diagnostics));
}

}  // namespace relc::results
