#include "runtime/interpreter/eval/value.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/interpreter/eval/closed_form.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/model/flat/order.h"

namespace relc::eval {
namespace {

constexpr std::size_t kSearchedInTurn = 8;

std::size_t hash_of_key(const Value& key) {
  if (key.is_numeric()) return std::hash<double>()(key.number().value);
  if (const auto* text = key.as<std::string>()) return std::hash<std::string>()(*text);
  if (const auto* symbol = key.as<Symbol>()) return ~std::hash<std::string>()(symbol->name);
  std::size_t hash = 0;
  if (const auto* list = key.as<List>()) {
    for (const Value& item : *list) hash = hash * 0x9E3779B97F4A7C15ULL + hash_of_key(item) + 1;
  }
  return hash;
}

void check_key(const Value& key) {
  if (const auto* list = key.as<List>())
    return void(std::for_each(list->begin(), list->end(), check_key));
  if (key.kind() <= Kind::Symbol) return;
  throw Error(fmt::format("{} cannot be a key", describe(key)),
              "a key is a number, a text, a state or a list of these");
}

bool identical_lists(const List& a, const List& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), identical);
}

}  // namespace

bool identical(const Value& a, const Value& b) {
  if (a.is_numeric() && b.is_numeric()) return a.number().value == b.number().value;
  if (a.kind() != b.kind()) return false;
  if (a.shares_content_with(b)) return true;
  if (const auto* formula = a.as<ClosedForm>()) return is_equal(*formula, b);
  if (const auto* text = a.as<std::string>()) return *text == *b.as<std::string>();
  if (const auto* symbol = a.as<Symbol>()) return symbol->name == b.as<Symbol>()->name;
  if (const auto* list = a.as<List>()) return identical_lists(*list, *b.as<List>());
  const auto* map = a.as<Map>();
  return map != nullptr && identical_lists(map->keys(), b.as<Map>()->keys()) &&
         identical_lists(map->values(), b.as<Map>()->values());
}

bool Map::add(Value key, Value value) {
  check_key(key);
  if (find(key) != nullptr) return false;
  keys_.push_back(std::move(key));
  values_.push_back(std::move(value));
  if (size() > kSearchedInTurn) {
    for (std::size_t i = by_hash_.size(); i < size(); ++i)
      by_hash_.emplace(hash_of_key(keys_[i]), i);
  }
  return true;
}

const Value* Map::find(const Value& key) const {
  if (by_hash_.empty()) {
    for (std::size_t i = 0; i < size(); ++i) {
      if (identical(keys_[i], key)) return &values_[i];
    }
    return nullptr;
  }
  for (auto [entry, end] = by_hash_.equal_range(hash_of_key(key)); entry != end; ++entry) {
    if (identical(keys_[entry->second], key)) return &values_[entry->second];
  }
  return nullptr;
}

Map Map::with_values(List values) const {
  Map map;
  map.keys_ = keys_;
  map.by_hash_ = by_hash_;
  map.key_orders = key_orders;
  map.values_ = std::move(values);
  return map;
}

Value record(std::initializer_list<std::pair<const char*, Value>> fields, std::string role) {
  Map map;
  map.role = std::move(role);
  for (const auto& [name, value] : fields) map.add(std::string(name), value);
  return map;
}

Value verdict(bool holds, std::string reason, Value witness, bool proved) {
  return record({{"holds", Value::truth(holds)},
                 {"proved", Value::truth(proved)},
                 {"reason", std::move(reason)},
                 {"witness", std::move(witness)}},
                "verdict");
}

Value state_value(const model::OrderPtr& order, model::StatePosition position) {
  if (!order->is_named()) return Value::exact(order->number_at(position));
  return Symbol{order->names()[position], order};
}

Value level_value(const model::OrderPtr& names, double level) {
  for (model::StatePosition position = 0; names && position < names->size(); ++position) {
    if (names->height(position) == level) return Symbol{names->names()[position], names, true};
  }
  return Value::exact(level);
}

}  // namespace relc::eval
