#pragma once

#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "runtime/interpreter/eval/number.h"

namespace relc::distributions {
class Law;
}
namespace relc::model {
class Order;
}

namespace relc::eval {

class Value;
struct Symbol;
class Map;
struct Closure;
struct ClosedForm;
struct ModelValue;
class Part;
struct Symbolic;
struct Choice;
struct OpenCollection;
struct Fault;

enum class Kind : std::uint8_t {
  None,
  Truth,
  Number,
  Text,
  Symbol,
  List,
  Map,
  Function,
  Order,
  Model,
  Law,
  ClosedForm,
  // The rest stand for something that depends on a model's state; see symbolic.h.
  Part,
  Symbolic,
  Choice,
  Open,
  Fault,
};

using List = std::vector<Value>;

template <class T>
inline constexpr Kind kKindOf = Kind::None;
template <>
inline constexpr Kind kKindOf<std::string> = Kind::Text;
template <>
inline constexpr Kind kKindOf<Symbol> = Kind::Symbol;
template <>
inline constexpr Kind kKindOf<List> = Kind::List;
template <>
inline constexpr Kind kKindOf<Map> = Kind::Map;
template <>
inline constexpr Kind kKindOf<Closure> = Kind::Function;
template <>
inline constexpr Kind kKindOf<model::Order> = Kind::Order;
template <>
inline constexpr Kind kKindOf<ModelValue> = Kind::Model;
template <>
inline constexpr Kind kKindOf<distributions::Law> = Kind::Law;
template <>
inline constexpr Kind kKindOf<ClosedForm> = Kind::ClosedForm;
template <>
inline constexpr Kind kKindOf<Part> = Kind::Part;
template <>
inline constexpr Kind kKindOf<Symbolic> = Kind::Symbolic;
template <>
inline constexpr Kind kKindOf<Choice> = Kind::Choice;
template <>
inline constexpr Kind kKindOf<OpenCollection> = Kind::Open;
template <>
inline constexpr Kind kKindOf<Fault> = Kind::Fault;

template <class T>
concept Boxed = kKindOf<T>
!= Kind::None;

// Immutable, and cheap to copy. The default is `none`.
class Value {
 public:
  Value() = default;
  Value(const Number& number) : kind_(Kind::Number), number_(number) {}
  template <Boxed T>
  Value(std::shared_ptr<const T> box) : kind_(kKindOf<T>), box_(std::move(box)) {}
  template <Boxed T>
  Value(T content) : Value(std::make_shared<const T>(std::move(content))) {}

  static Value exact(double value) { return Number{value}; }
  static Value truth(bool holds) {
    Value value = exact(holds ? 1 : 0);
    value.kind_ = Kind::Truth;
    return value;
  }

  Kind kind() const { return kind_; }
  bool is_none() const { return kind_ == Kind::None; }
  bool is_numeric() const { return kind_ == Kind::Number || kind_ == Kind::Truth; }
  bool is_collection() const { return kind_ == Kind::List || kind_ == Kind::Map; }
  // Itself; a collection may still hold such values.
  bool depends_on_state() const { return kind_ >= Kind::Part; }

  // Of a number, or of a truth as 1 or 0.
  const Number& number() const { return number_; }
  // Null where the value is of another kind.
  template <Boxed T>
  const T* as() const {
    return kind_ == kKindOf<T> ? static_cast<const T*>(box_.get()) : nullptr;
  }
  template <Boxed T>
  std::shared_ptr<const T> shared() const {
    return kind_ == kKindOf<T> ? std::static_pointer_cast<const T>(box_) : nullptr;
  }
  bool shares_content_with(const Value& other) const { return box_ == other.box_; }

 private:
  Kind kind_ = Kind::None;
  Number number_;
  std::shared_ptr<const void> box_;
};

// A state, a level or an action. It is its name; `order` is the one it came from, if any.
struct Symbol {
  std::string name;
  std::shared_ptr<const model::Order> order;
  bool is_level = false;  // of that order
};

// Entries keep the order in which they were added.
class Map {
 public:
  // False, and nothing is added, if the key is there already. Throws if it cannot be a key.
  bool add(Value key, Value value);
  const Value* find(const Value& key) const;

  std::size_t size() const { return keys_.size(); }
  const List& keys() const { return keys_; }
  const List& values() const { return values_; }
  // The same keys with other values.
  Map with_values(List values) const;

  // For a record with a layout of its own; see datum::Map.
  std::string role;
  // Where the keys are a model's states, the order of each of their parts. A number alone does not
  // say whether higher is better.
  std::vector<std::shared_ptr<const model::Order>> key_orders;

 private:
  List keys_;
  List values_;
  std::unordered_multimap<std::size_t, std::size_t> by_hash_;
};

// Strict sameness, as of keys: a level's name is not its number, and no order is consulted.
bool identical(const Value& a, const Value& b);

Value record(std::initializer_list<std::pair<const char*, Value>> fields, std::string role = {});
Value verdict(bool holds, std::string reason, Value witness = {}, bool proved = true);
// A state as the user sees it: its name, or its number.
Value state_value(const std::shared_ptr<const model::Order>& order, model::StatePosition position);
// A level, by its name where `names` (which may be null) has one.
Value level_value(const std::shared_ptr<const model::Order>& names, double level);

}  // namespace relc::eval
