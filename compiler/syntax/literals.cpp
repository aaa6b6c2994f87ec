#include "compiler/syntax/literals.h"

#include <algorithm>
#include <array>
#include <cctype>

namespace relc::syntax {
namespace {

struct TimeUnit {
  std::string_view name;
  double seconds;
  std::array<std::string_view, 3> other_names;
};

constexpr std::array<TimeUnit, 6> kTimeUnits{{{"s", 1, {"sec", "second"}},
                                              {"min", 60, {"minute"}},
                                              {"h", 3600, {"hr", "hour"}},
                                              {"d", 86'400, {"day"}},
                                              {"wk", 604'800, {"w", "week"}},
                                              {"yr", 31'536'000, {"y", "year", "annum"}}}};

std::string replaced(std::string_view text, std::string_view from, std::string_view to) {
  std::string result(text);
  for (auto at = result.find(from); at != std::string::npos; at = result.find(from, at)) {
    result.replace(at, from.size(), to);
  }
  return result;
}

}  // namespace

std::string name_of(std::string_view spelling) {
  return replaced(spelling, "\u00B5", "\u03BC");
}

std::string digits_of(std::string_view spelling) {
  std::string digits = replaced(spelling, "\u2212", "-");
  std::erase(digits, '_');
  return digits;
}

std::string contents_of(std::string_view quoted) {
  constexpr std::size_t kCurlyQuote = 3;  // bytes
  if (!quoted.starts_with('"')) {
    return std::string(quoted.substr(kCurlyQuote, quoted.size() - 2 * kCurlyQuote));
  }
  std::string contents;
  for (std::size_t i = 1; i + 1 < quoted.size(); ++i) {
    if (quoted[i] == '\\' && (quoted[i + 1] == '"' || quoted[i + 1] == '\\')) ++i;
    contents += quoted[i];
  }
  return contents;
}

std::optional<double> seconds_in(std::string_view time_unit) {
  const auto* unit = std::ranges::find(kTimeUnits, time_unit, &TimeUnit::name);
  if (unit == kTimeUnits.end()) return std::nullopt;
  return unit->seconds;
}

std::string_view unit_meant_by(std::string_view word) {
  std::string singular(word);
  std::ranges::transform(singular, singular.begin(),
                         [](unsigned char letter) { return std::tolower(letter); });
  if (singular.size() > 2 && singular.ends_with('s')) singular.pop_back();
  if (singular == "fit") return "FIT";
  for (const TimeUnit& unit : kTimeUnits) {
    if (unit.name == singular || std::ranges::count(unit.other_names, singular) > 0) {
      return unit.name;
    }
  }
  return {};
}

std::string time_unit_hint(std::string_view word) {
  const std::string_view meant = unit_meant_by(word);
  if (seconds_in(meant)) return "write `" + std::string(meant) + "`";
  return "the units of time are `s`, `min`, `h`, `d`, `wk` and `yr`";
}

}  // namespace relc::syntax
