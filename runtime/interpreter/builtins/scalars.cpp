// Functions of single numbers, and of texts.

#include <fmt/core.h>

#include "runtime/interpreter/builtins/binding.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/interpreter/eval/exact.h"
#include "runtime/interpreter/eval/operators.h"
#include "runtime/interpreter/eval/room.h"
#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/support/base/memory.h"
#include "runtime/support/base/numbers.h"

namespace relc::builtins {
namespace {

using model::Op;

// Of a text, against the limit on lists.
constexpr std::size_t kBytesPerElement = 16;

template <Op op>
Value of_one_number(const NativeCall& call) {
  return eval::math_function(call.interpreter(), op, call["x"]);
}

// Formulas need them where a chain goes round in a circle.
template <bool is_sine>
Value circular(const NativeCall& call) {
  const Value& x = call["x"];
  return eval::with_each_number(
      x.is_collection() ? x : call.number("x"), "", [&](const std::string&, const Number& angle) {
        if (std::isinf(angle.value)) call.fail("x", "an angle must be finite");
        const long double whole = static_cast<long double>(angle.value) + angle.residual;
        const auto value = static_cast<double>(is_sine ? std::sin(whole) : std::cos(whole));
        const double rounding = kRoundoff * (std::abs(value) + std::abs(angle.value) / 1024);
        return Number{
            value, 0, angle.error + (angle.value == 0 ? 0 : rounding), {}, angle.simulated};
      });
}

Value mod(const NativeCall& call) {
  return eval::math_function(call.interpreter(), Op::Mod, call["a"], call["b"]);
}

Value choose(const NativeCall& call) {
  return eval::math_function(call.interpreter(), Op::Choose, call["n"], call["k"]);
}

std::string as_text(const Value& value) {
  return value.kind() == eval::Kind::Text ? eval::to_text(value) : eval::spell(value, SIZE_MAX);
}

Value joined_text(const NativeCall& call) {
  std::string joined;
  const Limits& limits = call.interpreter().limits();
  for (const Value& piece : call.list("pieces")) {
    const std::string more = as_text(piece);
    const std::size_t bytes = joined.size() + more.size();
    if (bytes / kBytesPerElement > limits.max_list_length) {
      throw LimitError(fmt::format("a text of {} is too long", size_text(bytes)),
                       "raise the limit with --max-list-length");
    }
    eval::check_room_for(limits, static_cast<double>(more.size()) / sizeof(Value));
    joined += more;
  }
  return joined;
}

// A message that depends on the state is the message of the state in which the error arises.
Value refusal(const Span& place, const Value& message) {
  const auto* choice = message.as<eval::Choice>();
  if (choice == nullptr) return eval::Fault{{Severity::Error, place, as_text(message)}};
  eval::Choice refusals = *choice;
  for (Value& alternative : refusals.alternatives) alternative = refusal(place, alternative);
  return refusals;
}

Value refuse(const NativeCall& call) {
  if (call["message"].kind() != eval::Kind::Choice) throw Error(as_text(call["message"]));
  return refusal(call.interpreter().place(), call["message"]);
}

}  // namespace

void bind_scalars(eval::NativeTable& table) {
  table["exp"] = {of_one_number<Op::Exp>, kTakesSymbolic};
  table["log"] = {of_one_number<Op::Log>, kTakesSymbolic};
  table["sqrt"] = {of_one_number<Op::Sqrt>, kTakesSymbolic};
  table["abs"] = {of_one_number<Op::Abs>, kTakesSymbolic};
  table["floor"] = {of_one_number<Op::Floor>, kTakesSymbolic};
  table["ceil"] = {of_one_number<Op::Ceil>, kTakesSymbolic};
  table["round"] = {of_one_number<Op::Round>, kTakesSymbolic};
  table["factorial"] = {of_one_number<Op::Factorial>, kTakesSymbolic};
  table["gamma_function"] = {of_one_number<Op::Gamma>, kTakesSymbolic};
  table["cos"] = {circular<false>};
  table["sin"] = {circular<true>};
  table["mod"] = {mod, kTakesSymbolic};
  table["choose"] = {choose, kTakesSymbolic};
  table["text"] = {joined_text};
  table["error"] = {refuse, kTakesSymbolic};
}

}  // namespace relc::builtins
