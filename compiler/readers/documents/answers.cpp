#include "compiler/readers/documents/answers.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "compiler/readers/documents/outline.h"
#include "runtime/output/pages/escape.h"
#include "runtime/output/results/data.h"
#include "runtime/output/results/terminal.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"

namespace relc::embedded {
std::string_view answer_script();
}

namespace relc::documents {
namespace {

constexpr double kDefaultAnswerTolerance = 0.01;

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

// Any pure number between 0 and 1 may be one. One that cannot be told from 1 may as well be a
// count, unless it was measured as a probability.
bool may_be_a_probability(const Result& result, const datum::Number& number) {
  const auto gives_one = [](const MethodUse& use) {
    return use.function.ends_with("availability") || use.function.ends_with("reliability") ||
           use.function == "probability";
  };
  return number.time_power == 0 && number.value > 0 && number.value <= 1 &&
         (1 - number.value > std::max(number.error, 4 * kRoundoff) ||
          std::ranges::any_of(result.methods, gives_one));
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
  const auto* number = results::as<datum::Number>(result.value);
  if (result.kind != Result::Kind::Answer || number == nullptr) return std::nullopt;
  // The true value is always accepted.
  const double tolerance = std::max(asked_tolerance(result, *number), number->error);
  const double noise = std::max(number->error, 1e-14 * std::abs(number->value));
  const double key = shortened(number->value, std::min(noise, tolerance / 1000));
  return Answer{&result, exercise, student_label(result), *number, tolerance, key};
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
    const auto* number = results::as<datum::Number>(result.value);
    if (number == nullptr) {
      say(Severity::Error, "an answer must be a number",
          "write an `answer` for each number, and `show` for the rest");
      continue;
    }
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

// The page must know the range that it accepts. Base64 keeps that from a glance at the source.
std::string answer_box(const Answer& answer, const std::string& unit) {
  const double value = answer.number.value;
  const double slack = std::isinf(value) ? 0 : answer.tolerance + 4 * kRoundoff * std::abs(value);
  return fmt::format(
      "<form class=\"answer\" data-key=\"{0}\" data-unit=\"{1}\"><label><b>{2}</b> "
      "<input type=\"text\" autocomplete=\"off\" spellcheck=\"false\"> {1}</label> "
      "<button>Check</button> "
      "<output aria-live=\"polite\"></output> <span class=\"note\">{3}</span></form>\n",
      pages::base64(fmt::format("{} {}", value - slack, value + slack)), pages::xml_text(unit),
      pages::xml_text(answer.label), digits_needed(answer));
}

std::string answer_script() {
  return fmt::format("<script>\n{}</script>\n", embedded::answer_script());
}

}  // namespace relc::documents
