#include "runtime/interpreter/builtins/distribution_pair.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

#include "runtime/analysis/measures/state_list.h"
#include "runtime/interpreter/builtins/state_map.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/interpreter/instantiate/instantiate.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"

namespace relc::builtins {
namespace {

using model::OrderPtr;

struct Masses {
  const char* parameter;
  List keys;  // empty for a list
  List items;
  std::vector<OrderPtr> key_orders;
};

Masses side_of(const NativeCall& call, const char* parameter) {
  const Value& given = call[parameter];
  if (const auto* map = given.as<eval::Map>()) {
    return {parameter, map->keys(), map->values(), map->key_orders};
  }
  if (const auto* repeated = given.as<eval::OpenCollection>()) {
    return {parameter, repeated->keys, repeated->items};
  }
  if (const auto* list = given.as<List>()) return {parameter, {}, *list};
  call.fail(parameter,
            fmt::format("expected a distribution, but this is {}", eval::describe(given)),
            "write a list of chances, a map from states to chances, or a law");
}

List parts_of_key(const Value& key) {
  return key.kind() == eval::Kind::List ? eval::items_of(key) : List{key};
}

// The order of a name's own making if it has all the names, and else a declared one that does.
OrderPtr order_of_names(const eval::Context& context, const List& names) {
  const auto has_all = [&](const model::Order& order) {
    return std::ranges::all_of(names, [&](const Value& name) {
      return name.as<eval::Symbol>() != nullptr && order.find(name.as<eval::Symbol>()->name);
    });
  };
  const eval::Symbol& first = *names[0].as<eval::Symbol>();
  for (const Value& name : names) {
    const auto* symbol = name.as<eval::Symbol>();
    if (symbol == nullptr) break;
    if (symbol->order && has_all(*symbol->order)) return symbol->order;
    if (symbol->name == first.name && &name != &names.back()) continue;
    const model::Order& common = context.common_order(first, *symbol);
    if (has_all(common)) return std::make_shared<model::Order>(common);
  }
  throw Error("these keys are not the states of one order", "say which is meant with `order`");
}

// Whole numbers stand for themselves, and any others by their ranks.
OrderPtr order_of_numbers(const eval::Context& context, const List& keys,
                          std::vector<double>& numbers) {
  std::set<double> distinct;
  for (const Value& key : keys) distinct.insert(eval::to_number(context, key).value);
  const double low = *distinct.begin();
  const double high = *distinct.rbegin();
  if (std::ranges::all_of(distinct, is_whole) && high - low < 1e9) {
    return model::Order::integers(low, high, false);
  }
  numbers.assign(distinct.begin(), distinct.end());
  return model::Order::integers(0, static_cast<double>(numbers.size() - 1), false);
}

class PairReader {
 public:
  explicit PairReader(const NativeCall& call)
      : call_(call), sides_{side_of(call, "a"), side_of(call, "b")} {}

  DistributionPair read() {
    find_orders();
    std::map<model::State, std::array<double, 2>> masses;
    double tie = stochastic_order::kTie;
    for (const int which : {0, 1}) {
      const Masses& side = sides_[which];
      call_.interpreter().at(call_.span(side.parameter), [&] {
        const auto chances = instantiate::checked_chances(call_.interpreter(), side.items);
        const std::vector<model::State> states = states_of(side, sides_[1 - which]);
        for (std::size_t i = 0; i < chances.size(); ++i) masses[states[i]][which] += chances[i];
        tie += doubt_in(side, chances);
      });
    }
    std::vector<model::StatePosition> rows;
    std::array<std::vector<double>, 2> chances;
    for (const auto& [state, both] : masses) {
      rows.insert(rows.end(), state.begin(), state.end());
      for (const int which : {0, 1}) chances[which].push_back(both[which]);
    }
    return {{stochastic_order::ProductOrder(orders_), std::move(rows)},
            std::move(chances[0]),
            std::move(chances[1]),
            tie,
            std::move(numbers_)};
  }

 private:
  // The solvers' errors, and what scaling the chances to add up to 1 has changed.
  static double doubt_in(const Masses& side, const std::vector<double>& chances) {
    double doubt = 0;
    for (std::size_t i = 0; i < chances.size(); ++i) {
      const Number& given = side.items[i].number();
      if (given.value <= 0) continue;
      doubt = std::max(doubt, (given.error + std::abs(chances[i] - given.value)) / given.value);
    }
    return std::min(doubt, 1e-6);
  }

  void find_orders() {
    if (call_.has("order")) {
      if (auto order = call_["order"].shared<model::Order>()) {
        orders_ = {std::move(order)};
      } else {
        subject_ = subject_argument(call_, "order");
        orders_ = visible_orders(subject_->analysis.model());
      }
    }
    for (const Masses& side : sides_) {
      if (orders_.empty()) orders_ = side.key_orders;
    }
    if (orders_.empty()) orders_from_keys();
  }

  void orders_from_keys() {
    std::vector<List> columns;
    for (const Masses& side : sides_) {
      for (const Value& key : side.keys) {
        const List parts = parts_of_key(key);
        if (columns.empty()) columns.resize(parts.size());
        if (parts.size() != columns.size()) fail_at_key(side, key);
        for (std::size_t i = 0; i < parts.size(); ++i) columns[i].push_back(parts[i]);
      }
    }
    if (columns.empty()) columns.resize(1);
    for (const Masses& side : sides_) {
      const bool numeric =
          columns.size() == 1 && (columns[0].empty() || columns[0][0].is_numeric());
      if (!side.keys.empty() || !numeric) continue;
      for (std::size_t i = 0; i < std::max<std::size_t>(side.items.size(), 1); ++i) {
        columns[0].push_back(Value::exact(static_cast<double>(i)));
      }
      lists_hold_numbers_ = true;
    }
    for (const List& column : columns) {
      orders_.push_back(column[0].kind() == eval::Kind::Symbol
                            ? order_of_names(call_.interpreter(), column)
                            : order_of_numbers(call_.interpreter(), column, numbers_));
    }
    if (columns.size() > 1 && !numbers_.empty()) {
      throw Error("the parts of a system state are names or whole numbers");
    }
  }

  [[noreturn]] void fail_at_key(const Masses& side, const Value& key) const {
    call_.fail(side.parameter,
               fmt::format("{} is not a state of the same kind as the others", eval::quote(key)));
  }

  model::State state_of_key(const Masses& side, const Value& key) const {
    if (!numbers_.empty()) {
      const auto place = std::ranges::lower_bound(numbers_, key.number().value);
      return {static_cast<model::StatePosition>(place - numbers_.begin())};
    }
    const List parts = parts_of_key(key);
    if (parts.size() != orders_.size()) fail_at_key(side, key);
    model::State state;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      state.push_back(eval::to_position(*orders_[i], parts[i], orders_[i]->description()));
    }
    return state;
  }

  // A list follows the state list of `order`, or else the keys of the other side.
  std::vector<model::State> states_of(const Masses& side, const Masses& other) const {
    std::vector<model::State> states;
    const std::size_t count = side.items.size();
    if (!side.keys.empty() || (!call_.has("order") && !lists_hold_numbers_)) {
      for (const Value& key : side.keys.empty() ? other.keys : side.keys) {
        states.push_back(state_of_key(side, key));
      }
    } else if (lists_hold_numbers_) {
      for (std::size_t i = 0; i < count; ++i) {
        states.push_back(state_of_key(side, Value::exact(static_cast<double>(i))));
      }
    } else if (subject_ && (orders_.size() != 1 || orders_[0]->is_finite())) {
      states = measures::state_list(subject_->analysis);
    } else {
      const std::size_t size = orders_[0]->is_finite() ? orders_[0]->size() : count;
      for (std::size_t p = 0; p < size; ++p)
        states.push_back({static_cast<model::StatePosition>(p)});
    }
    if (states.size() == count) return states;
    throw Error(fmt::format("this list has {}, but there are {}", counted(count, "chance"),
                            counted(states.size(), "state")),
                "give one for each state, in the order of the state list");
  }

  const NativeCall& call_;
  std::array<Masses, 2> sides_;
  SubjectPtr subject_;
  std::vector<OrderPtr> orders_;
  std::vector<double> numbers_;
  bool lists_hold_numbers_ = false;
};

Value field_value(const first_passage::Finding& finding,
                  const first_passage::Finding::Field& field) {
  const auto of_state = [&](const model::State& state) -> Value {
    List parts;
    for (std::size_t i = 0; i < state.size(); ++i) {
      parts.push_back(eval::state_value(finding.orders[i], state[i]));
    }
    return parts.size() == 1 ? parts[0] : Value(std::move(parts));
  };
  const auto of_number = [](double x) {
    return Value(Number{x, 0, is_whole(x) ? 0 : 8 * kRoundoff * x});
  };
  if (const auto* state = std::get_if<model::State>(&field)) return of_state(*state);
  if (const auto* number = std::get_if<double>(&field)) return of_number(*number);
  if (const auto* text = std::get_if<std::string>(&field)) return *text;
  List items;
  if (const auto* numbers = std::get_if<std::vector<double>>(&field)) {
    for (const double number : *numbers) items.push_back(of_number(number));
  } else {
    for (const auto& state : std::get<std::vector<model::State>>(field))
      items.push_back(of_state(state));
  }
  return items;
}

}  // namespace

DistributionPair distribution_pair(const NativeCall& call) {
  return PairReader(call).read();
}

Value verdict_of(const first_passage::Finding& finding) {
  eval::Map witness;
  if (!finding.parts.empty()) {
    witness.add(std::string("parts"), List(finding.parts.begin(), finding.parts.end()));
  }
  for (const auto& [name, field] : finding.fields) witness.add(name, field_value(finding, field));
  return eval::verdict(finding.holds, finding.reason,
                       finding.holds ? Value() : Value(std::move(witness)), finding.proved);
}

}  // namespace relc::builtins
