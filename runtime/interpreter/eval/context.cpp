#include "runtime/interpreter/eval/context.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/interpreter/ir/program.h"

namespace relc::eval {

Context::Context(const ir::Program& program, const RunOptions& options)
    : program_(program), options_(options) {
  for (const ir::OrderDeclaration& order : program.orders) {
    orders_.push_back(model::Order::named(order.name, order.states, order.worse_better));
  }
}

const model::Order& Context::common_order(const Symbol& a, const Symbol& b) const {
  const auto holds_both = [&](const model::OrderPtr& order) {
    return order && order->find(a.name) && order->find(b.name);
  };
  const auto relation = [&](const model::Order& order) {
    const auto first = order.find(a.name).value_or(0);
    const auto second = order.find(b.name).value_or(0);
    return std::pair(order.at_most(first, second), order.at_most(second, first));
  };
  if (holds_both(a.order)) return *a.order;
  if (holds_both(b.order)) return *b.order;
  for (const bool users : {true, false}) {
    const model::Order* found = nullptr;
    for (std::size_t i = 0; i < orders_.size(); ++i) {
      if (program_.orders[i].span.is_users() != users || !holds_both(orders_[i])) continue;
      if (found != nullptr && relation(*found) != relation(*orders_[i])) {
        throw Error(fmt::format("`{}` and `{}` are ranked differently in `{}` and in `{}`", a.name,
                                b.name, found->description(), orders_[i]->description()),
                    "compare a part with a state, so that the part's own order decides");
      }
      found = orders_[i].get();
    }
    if (found != nullptr) return *found;
  }
  throw Error(fmt::format("`{}` and `{}` are not states of one order", a.name, b.name));
}

std::optional<double> Context::level_number(const Symbol& symbol) const {
  if (symbol.order) {
    if (!symbol.is_level) return std::nullopt;
    return symbol.order->height(symbol.order->find(symbol.name).value_or(0));
  }
  std::optional<double> number;
  for (std::size_t i = 0; i < orders_.size(); ++i) {
    const auto position = orders_[i]->find(symbol.name);
    if (!position || !program_.orders[i].names_levels) continue;
    if (number && *number != orders_[i]->height(*position)) {
      throw Error(fmt::format("`{}` names different levels in different systems", symbol.name),
                  "write the level's number here");
    }
    number = orders_[i]->height(*position);
  }
  return number;
}

void Context::restore(const Checkpoint& checkpoint) {
  place_ = checkpoint.place;
  calls.resize(checkpoint.call_count);
}

std::optional<Diagnostic> Context::catching(const std::function<void()>& work) {
  constexpr std::size_t kMostNotes = 3;
  const Checkpoint before = checkpoint();
  Diagnostic diagnostic;
  try {
    work();
    return std::nullopt;
  } catch (const Error& error) {
    diagnostic = error.diagnostic();
  } catch (const std::bad_alloc&) {
    diagnostic = LimitError("the machine has run out of memory",
                            "this needs more than any --max-memory could allow here")
                     .diagnostic();
  }
  diagnostic.reached_from(place_);
  for (std::size_t i = calls.size(); i > before.call_count; --i) {
    const CallRecord& call = calls[i - 1];
    const auto same_place = [&](const Note& note) { return note.span == call.span; };
    if (diagnostic.notes.size() >= kMostNotes) break;
    if (!call.span.is_users() || call.span == diagnostic.span || call.callee->empty() ||
        std::any_of(diagnostic.notes.begin(), diagnostic.notes.end(), same_place)) {
      continue;
    }
    diagnostic.notes.push_back({call.span, fmt::format("in this call of `{}`", *call.callee)});
  }
  restore(before);
  return diagnostic;
}

Value Context::attempt(const std::function<Value()>& work) {
  Value result;
  auto failure = catching([&] { result = work(); });
  if (!failure) return result;
  if (failure->severity == Severity::Limit) throw Error(std::move(*failure));
  return Fault{std::move(*failure)};
}

void Context::used(const MethodUse& use) {
  for (MethodUse& known : methods) {
    if (known.function != use.function || known.method.name != use.method.name) continue;
    known.method.states = std::max(known.method.states, use.method.states);
    known.method.runs = std::max(known.method.runs, use.method.runs);
    known.method.error = std::max(known.method.error, use.method.error);
    known.method.kind = std::max(known.method.kind, use.method.kind);
    return;
  }
  methods.push_back(use);
}

double Context::note_input(const Number& number) {
  if (number.value == 0) return 0;
  const double error = number.error / std::abs(number.value);
  note_input_error(error);
  if (!(error > kLargeInputError)) return number.value;
  inputs.are_simulated |= number.simulated;
  if (std::ranges::count(inputs.uncertain, number.value) == 0)
    inputs.uncertain.push_back(number.value);
  const auto shift = shifted_inputs.find(number.value);
  return number.value + (shift != shifted_inputs.end() ? shift->second * number.error : 0);
}

void Context::note_switching(SwitchingValue value) {
  constexpr std::size_t kMostWatched = 1000;
  if (switching_values == nullptr || switching_values->size() >= kMostWatched) return;
  value.place = place_;
  switching_values->push_back(std::move(value));
}

void Context::report(Severity severity, std::string message, std::string hint) {
  const auto said = [&](const Diagnostic& known) {
    return known.span == place_ && known.severity == severity && known.hint == hint;
  };
  if (std::any_of(diagnostics.begin(), diagnostics.end(), said)) return;
  diagnostics.push_back({severity, place_, std::move(message), std::move(hint)});
}

}  // namespace relc::eval
