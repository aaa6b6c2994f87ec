#include "compiler/documents/answers.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "compiler/documents/outline.h"
#include "compiler/syntax/token.h"
#include "runtime/base/numbers.h"
#include "runtime/pages/escape.h"
#include "runtime/report/data.h"
#include "runtime/report/terminal.h"

namespace relc::embedded {
std::string_view answer_script();
}

namespace relc::documents {
namespace {

constexpr double kDefaultAnswerTolerance = 0.01;

double asked_tolerance(const Result& result, double value) {
  if (std::isinf(value)) return 0;
  const bool is_relative = !result.tolerance || result.tolerance_is_relative;
  return result.tolerance.value_or(kDefaultAnswerTolerance) * (is_relative ? std::abs(value) : 1);
}

// An answer without a label is named by its expression, which would give it away.
std::string student_label(const Result& result) {
  const std::string_view text =
      trimmed(result.span.text().substr(std::string_view("answer").size()));
  const bool is_bare =
      text.starts_with(result.name) && !trimmed(text.substr(result.name.size())).starts_with('=');
  return is_bare ? "Answer" : report::printable(result.name);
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
  const auto* number = report::as<datum::Number>(result.value);
  if (result.kind != Result::Kind::Answer || number == nullptr) return std::nullopt;
  // The true value is always accepted.
  return Answer{&result, exercise, student_label(result), *number,
                std::max(asked_tolerance(result, number->value), number->error)};
}

std::vector<Answer> answers_of(const Document& document, const Outcome& outcome) {
  std::vector<Answer> answers;
  for (const Piece& piece : document.pieces) {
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
    const auto* number = report::as<datum::Number>(result.value);
    if (number == nullptr) {
      say(Severity::Error, "an answer must be a number",
          "write an `answer` for each number, and `show` for the rest");
      continue;
    }
    const double tolerance = asked_tolerance(result, number->value);
    if (number->value != 0 && tolerance >= std::abs(number->value)) {
      say(Severity::Warning,
          fmt::format("this tolerance accepts 0 for {}", format_number(number->value)),
          "write a smaller one, as in `within 1e-3 relative`");
    } else if (number->error > tolerance && number->simulated) {
      say(Severity::Warning, "this answer is simulated, and less certain than its tolerance",
          "give the measure a smaller `tolerance`, or the answer a wider `within`");
    }
  }
}

// The page must know the range that it accepts. Base64 keeps that from a glance at the source.
std::string answer_box(const Answer& answer, const std::string& unit) {
  const double value = answer.number.value;
  const double slack = std::isinf(value) ? 0 : answer.tolerance + 4 * kRoundoff * std::abs(value);
  return fmt::format(
      "<form class=\"answer\" data-key=\"{0}\" data-unit=\"{1}\"><label><b>{2}</b> "
      "<input type=\"text\" autocomplete=\"off\" spellcheck=\"false\"> {1}</label> "
      "<button>Check</button> "
      "<output aria-live=\"polite\"></output></form>\n",
      pages::base64(fmt::format("{} {}", value - slack, value + slack)), pages::xml_text(unit),
      pages::xml_text(answer.label));
}

std::string answer_script() {
  return fmt::format("<script>\n{}</script>\n", embedded::answer_script());
}

}  // namespace relc::documents
