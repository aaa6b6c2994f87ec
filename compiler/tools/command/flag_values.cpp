#include "compiler/tools/command/flag_values.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <optional>

#include "runtime/support/base/diagnostic.h"
#include "runtime/support/base/wording.h"

namespace relc::command {
namespace {

constexpr double kLargestSize = 1e18;

template <class Number>
std::optional<Number> read_number(std::string digits) {
  std::erase(digits, '_');
  Number number{};
  const char* end = digits.data() + digits.size();
  const auto read = std::from_chars(digits.data(), end, number);
  if (read.ec != std::errc{} || read.ptr != end) return std::nullopt;
  return number;
}

Error refusal(const FlagValue& value, std::string_view wanted) {
  return Error(fmt::format("{} takes {}, not `{}`", value.flag, wanted, value.text));
}

}  // namespace

std::uint64_t FlagValue::whole(std::uint64_t least, std::uint64_t most) const {
  auto number = read_number<std::uint64_t>(text);
  const double real = read_number<double>(text).value_or(-1);
  if (!number && is_whole(real) && real >= 0 && real <= kLargestSize)
    number = static_cast<std::uint64_t>(real);
  if (number && *number >= least && *number <= most) return *number;
  throw refusal(*this, static_cast<double>(most) > kLargestSize
                           ? fmt::format("a whole number from {} up", least)
                           : fmt::format("a whole number from {} to {}", least, most));
}

double FlagValue::positive(double below) const {
  const double number = read_number<double>(text).value_or(0);
  if (number > 0 && number < below) return number;
  throw refusal(*this, below == kInfinity ? "a number above 0"
                                          : fmt::format("a number between 0 and {}", below));
}

std::size_t FlagValue::bytes() const {
  std::string rest = text;
  std::erase(rest, ' ');
  std::ranges::transform(rest, rest.begin(),
                         [](unsigned char letter) { return std::toupper(letter); });
  for (const char suffix : {'B', 'I'}) {
    if (rest.ends_with(suffix)) rest.pop_back();
  }
  // One past "not found" is 0, for plain bytes.
  const std::size_t power = rest.empty() ? 0 : std::string_view("KMGT").find(rest.back()) + 1;
  if (power > 0) rest.pop_back();
  const double size = read_number<double>(rest).value_or(0) * std::pow(1024.0, power);
  if (size >= 1 && size <= kLargestSize) return static_cast<std::size_t>(size);
  throw refusal(*this, "a size such as 500M or 4G");
}

std::size_t FlagValue::choice() const {
  const auto found = std::ranges::find(choices, text);
  if (found == choices.end()) throw refusal(*this, quoted_list(choices, "or"));
  return found - choices.begin();
}

}  // namespace relc::command
