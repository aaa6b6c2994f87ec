#include "compiler/readers/documents/answers.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "compiler/readers/documents/outline.h"
#include "runtime/output/results/data.h"
#include "runtime/output/results/terminal.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"

namespace relc::documents {
namespace {

constexpr double kDefaultAnswerTolerance = 0.01;

// Only the formula itself comes so close, at points where all its terms count.
constexpr double kFormulaTolerance = 1e-6;

// The share of the way to 1 that the default range of a probability may reach.
constexpr double kShareOfComplement = 0.1;

// With the fewest digits that keep it within `slack`: 350 for 349.99999999999994.
double shortened(double value, double slack) {
  for (int digits = 1; digits < 17; ++digits) {
    const double rounded = std::strtod(fmt::format("{:.{}g}", value, digits).c_str(), nullptr);
    if (std::abs(rounded - value) <= slack) return rounded;
  }
  return value;
}

bool rests_on_a_probability(const Result& result) {
  return std::ranges::any_of(result.methods, [](const MethodUse& use) {
    return use.function.ends_with("availability") || use.function.ends_with("reliability") ||
           use.function == "probability";
  });
}

// Any pure number between 0 and 1 may be one. One that cannot be told from 1 may as well be a
// count, unless it was measured as a probability.
bool may_be_a_probability(const Result& result, const datum::Number& number) {
  return number.time_power == 0 && number.value > 0 && number.value <= 1 &&
         (1 - number.value > std::max(number.error, 4 * kRoundoff) ||
          rests_on_a_probability(result));
}

double asked_tolerance(const Result& result, const datum::Number& number) {
  if (std::isinf(number.value)) return 0;
  const double size = std::abs(number.value);
  if (result.tolerance) return *result.tolerance * (result.tolerance_is_relative ? size : 1);
  const double usual = kDefaultAnswerTolerance * size;
  return may_be_a_probability(result, number)
             ? std::min(usual, shortened(kShareOfComplement * (1 - size), kRoundoff / 8))
             : usual;
}

// An answer without a label is named by its expression, which would give it away.
std::string student_label(const Result& result) {
  const std::string_view text =
      trimmed(result.span.text().substr(std::string_view("answer").size()));
  const bool is_bare =
      text.starts_with(result.name) && !trimmed(text.substr(result.name.size())).starts_with('=');
  return is_bare ? "Answer" : results::printable(result.name);
}

void read_number(const datum::Number& number, Answer& answer) {
  answer.number = number;
  // The true value is always accepted.
  answer.tolerance = std::max(asked_tolerance(*answer.result, number), number.error);
  const double noise = std::max(number.error, 1e-14 * std::abs(number.value));
  answer.key = shortened(number.value, std::min(noise, answer.tolerance / 1000));
  answer.is_probability =
      may_be_a_probability(*answer.result, number) && rests_on_a_probability(*answer.result);
}

// Of a part, a state or an action: nothing for a law, or for a number that is not whole.
std::optional<std::string> name_in(const Datum& value) {
  if (results::as<datum::None>(value) != nullptr) return "none";
  if (const auto* text = results::as<datum::Text>(value)) return text->text;
  if (const auto* number = results::as<datum::Number>(value);
      number != nullptr && is_whole(number->value))
    return format_number(number->value);
  const auto* name = results::as<datum::Name>(value);
  if (name == nullptr || name->name.find_first_of("(<") != std::string::npos ||
      name->name.starts_with("function"))
    return std::nullopt;
  return name->name;
}

std::optional<std::vector<std::string>> members_in(const Datum& value) {
  const auto* list = results::as<datum::List>(value);
  const auto* record = results::as<datum::Map>(value);
  if (list != nullptr && list->role == "set") return list->labels;
  // A record of `cut_sets`.
  if (const Datum* parts = record != nullptr ? results::field(*record, "parts") : nullptr)
    return members_in(*parts);
  if (list == nullptr && results::role_of(value) != "set") return std::nullopt;
  std::vector<std::string> members;
  for (const Datum& item : list != nullptr ? list->items : record->keys) {
    const std::optional<std::string> name = name_in(item);
    if (!name) return std::nullopt;
    members.push_back(*name);
  }
  return members;
}

// A list of states is one system state. Plain lists in a list are sets.
bool read_lists(const Datum& value, Answer& answer) {
  const auto* list = results::as<datum::List>(value);
  if (list == nullptr || list->role == "matrix") return false;
  const bool is_state =
      list->role == "state" ||
      (list->role.empty() && std::ranges::any_of(list->items, results::as<datum::Name>));
  const std::span<const Datum> items =
      is_state || list->role == "set" ? std::span(&value, 1) : std::span(list->items);
  const bool are_states = is_state || (!items.empty() && results::role_of(items[0]) == "state");
  answer.kind = are_states ? Answer::Kind::States : Answer::Kind::Sets;
  std::vector<std::string> texts;
  for (const Datum& item : items) {
    const auto members = members_in(item);
    if (!members) return false;
    answer.lists.push_back(*members);
    texts.push_back((are_states ? "(" : "{") + join(*members, ", ") + (are_states ? ")" : "}"));
  }
  answer.text = texts.empty() ? "none" : join(texts, ", ");
  return true;
}

bool read_value(const Datum& value, Answer& answer) {
  const auto* truth = results::role_of(value) == "verdict"
                          ? results::field_as<bool>(*results::as<datum::Map>(value), "holds")
                          : results::as<bool>(value);
  if (const auto* number = results::as<datum::Number>(value)) {
    read_number(*number, answer);
  } else if (const auto* formula = results::as<datum::Formula>(value)) {
    answer.kind = Answer::Kind::Formula;
    answer.text = formula->source;
    return !answer.result->formula_points.points.empty();
  } else if (truth != nullptr) {
    answer.kind = Answer::Kind::Verdict;
    answer.text = *truth ? "yes" : "no";
  } else if (const auto name = name_in(value)) {
    answer.kind = Answer::Kind::Name;
    answer.text = *name;
  } else {
    return read_lists(value, answer);
  }
  return true;
}

bool is_unproved(const Datum& value) {
  if (results::role_of(value) != "verdict") return false;
  const bool* proved = results::field_as<bool>(*results::as<datum::Map>(value), "proved");
  return proved != nullptr && !*proved;
}

std::string digits_needed(const Answer& answer) {
  if (answer.key == 0 || std::isinf(answer.key) || answer.tolerance < 1e-15 * std::abs(answer.key))
    return {};
  // Rounding to d digits is off by at most half a unit of the last.
  const double first_place = std::floor(std::log10(std::abs(answer.key)));
  const double digits = first_place + 1 - std::floor(std::log10(2 * answer.tolerance) + 1e-12);
  return fmt::format(
      "Give {} or more.",
      counted(static_cast<std::size_t>(std::clamp(digits, 1.0, 17.0)), "significant digit"));
}

std::string advice_on_formula(const std::vector<std::string>& symbols) {
  if (symbols.empty()) return "Give an exact expression.";
  const auto is_greek = [](const std::string& symbol) {
    return symbol[0] == '\xCE' || symbol[0] == '\xCF';
  };
  return fmt::format(
      "Give a formula in {}.{}", join(symbols, ", "),
      std::ranges::any_of(symbols, is_greek) ? " A Greek letter may be typed by its name." : "");
}

}  // namespace

std::span<const Result> results_of(const Piece& piece, const Outcome& outcome) {
  const auto from = [&](std::uint32_t offset) {
    return std::ranges::lower_bound(outcome.results, offset, {},
                                    [](const Result& result) { return result.span.begin; });
  };
  return piece.runs() ? std::span<const Result>(from(piece.span.begin), from(piece.span.end))
                      : std::span<const Result>();
}

std::optional<Answer> as_answer(const Result& result, int exercise) {
  if (result.kind != Result::Kind::Answer) return std::nullopt;
  Answer answer{&result, exercise, student_label(result)};
  return read_value(result.value, answer) ? std::optional(std::move(answer)) : std::nullopt;
}

std::vector<Answer> answers_of(const Document& document, const Outcome& outcome) {
  std::vector<Answer> answers;
  for (const Piece& piece : document.pieces) {
    if (!piece.asked.reaches_students()) continue;
    for (const Result& result : results_of(piece, outcome)) {
      if (const auto answer = as_answer(result, piece.exercise)) answers.push_back(*answer);
    }
  }
  return answers;
}

void check_answers(Outcome& outcome) {
  for (const Result& result : outcome.results) {
    if (result.kind != Result::Kind::Answer) continue;
    const auto say = [&](Severity severity, std::string message, std::string hint) {
      outcome.diagnostics.push_back({severity, result.span, std::move(message), std::move(hint)});
    };
    const std::optional<Answer> answer = as_answer(result, 0);
    if (!answer) {
      say(Severity::Error,
          "an answer must be a number, a formula, a list of sets, a state, an action or a verdict",
          "write an `answer` for each of them, and `show` for the rest");
    } else if (result.tolerance && answer->kind > Answer::Kind::Formula) {
      say(Severity::Error, "only a number or a formula takes `within`", "leave it out");
    } else if (is_unproved(result.value)) {
      say(Severity::Warning, "this verdict is not proved, so the key may be wrong",
          "ask about a case that relc can decide, or give the answer as `true` or `false`");
    }
    const auto* number = results::as<datum::Number>(result.value);
    if (number == nullptr) continue;
    const double tolerance = asked_tolerance(result, *number);
    const bool accepts_zero = number->value != 0 && tolerance >= std::abs(number->value);
    if (accepts_zero || (may_be_a_probability(result, *number) && number->value < 1 &&
                         1 - number->value > number->error && tolerance >= 1 - number->value)) {
      say(Severity::Warning,
          fmt::format("this tolerance accepts {} for {}", accepts_zero ? 0 : 1,
                      format_number(number->value)),
          accepts_zero ? "write a smaller one, as in `within 1e-3 relative`"
                       : "write a smaller one, or leave `within` out");
    } else if (number->error > tolerance && number->simulated) {
      say(Severity::Warning, "this answer is simulated, and less certain than its tolerance",
          "give the measure a smaller `tolerance`, or the answer a wider `within`");
    }
  }
}

double tolerance_at(const Answer& answer, double value) {
  const Result& result = *answer.result;
  if (result.tolerance && !result.tolerance_is_relative) return *result.tolerance;
  return value == 0 ? 1e-12 : result.tolerance.value_or(kFormulaTolerance) * std::abs(value);
}

std::string advice_on(const Answer& answer) {
  switch (answer.kind) {
    case Answer::Kind::Number:
      return digits_needed(answer);
    case Answer::Kind::Formula:
      return advice_on_formula(answer.result->formula_points.symbols);
    case Answer::Kind::Sets:
      return "Give each set in braces: {…, …}, {…}.";
    case Answer::Kind::States:
      return "Give the parts' states in their order, in brackets: (…, …).";
    default:
      return {};
  }
}

}  // namespace relc::documents
