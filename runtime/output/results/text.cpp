#include "runtime/output/results/text.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/output/results/chart.h"
#include "runtime/output/results/presentation.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"

namespace relc::results {
namespace {

std::string result_as_text(const Result& result, const Layout& layout, const TextOptions& options) {
  Presentation shown = present(result, layout);
  if (const auto chart = chart_of(result, layout)) shown.body.below = chart_as_text(*chart);
  const Lines below = lines_of(shown.body.below);
  std::string text = shown.body.beside;
  if (options.names_values || result.is_working) {
    text = options.paint(Style::Strong, shown.label) + (text.empty() ? "" : " = " + text);
  }
  const std::string_view indent = text.empty() ? "" : "  ";
  if (!text.empty() || below.empty()) text += '\n';
  for (const std::string& line : below) text.append(indent).append(line) += '\n';
  if (const std::string note = short_note(result); options.has_notes && !note.empty())
    text += fmt::format("  {}\n", options.paint(Style::Quiet, "(" + note + ")"));
  return text;
}

// Without its errors a value shows every digit asked for, which two sides that differ need.
Datum without_errors(Datum value) {
  if (auto* number = std::get_if<datum::Number>(&value.content);
      number != nullptr && !number->simulated) {
    number->error = 0;
  }
  auto* list = std::get_if<datum::List>(&value.content);
  auto* map = std::get_if<datum::Map>(&value.content);
  if (list == nullptr && map == nullptr) return value;
  for (Datum& element : list != nullptr ? list->items : map->values)
    element = without_errors(std::move(element));
  return value;
}

// In as many digits as it takes to tell them apart.
std::pair<std::string, std::string> two_sides(const Result& expect, const std::string& time_unit,
                                              int digits) {
  const Datum actual = without_errors(*expect.actual);
  const Datum expected = without_errors(*expect.expected);
  const auto at = [&](int shown) {
    const Layout layout(shown, time_unit);
    return std::pair(layout.one_line(actual), layout.one_line(expected));
  };
  const auto sides = at(std::max(digits, 12));
  return sides.first == sides.second ? at(17) : sides;
}

std::string shortened(const std::string& text) {
  constexpr std::size_t kLongest = 400;
  return text.size() <= kLongest
             ? text
             : text.substr(0, text.rfind(' ', kLongest)).substr(0, kLongest) + " …";
}

}  // namespace

std::string failed_expect_as_text(const Result& expect, const std::string& time_unit,
                                  const TextOptions& options) {
  std::string text = message_at(
      expect.span, Style::Bad, "failed",
      expect.reason.empty() ? "this expectation is not met" : expect.reason, options.paint);
  if (expect.actual && expect.expected) {
    const auto [actual, expected] = two_sides(expect, time_unit, options.digits);
    text += fmt::format("  actual    {}\n  expected  {}\n", printable(shortened(actual)),
                        printable(shortened(expected)));
  }
  if (expect.tolerance) {
    text += fmt::format("  within    {}{}\n", format_number(*expect.tolerance),
                        expect.tolerance_is_relative ? " relative" : "");
  }
  return text;
}

std::string expect_count_as_text(std::size_t passed, std::size_t failed, const Painter& paint) {
  const std::string all = counted(passed + failed, "expectation");
  if (failed == 0) return paint(Style::Good, all + " passed");
  return paint(Style::Bad, fmt::format("{} of {} failed", failed, all));
}

std::string results_as_text(const Outcome& outcome, const TextOptions& options) {
  const Layout layout(options.digits, outcome.time_unit);
  std::vector<std::string> paragraphs;
  std::size_t passed = 0;
  std::size_t failed = 0;
  for (const Result& result : outcome.results) {
    if (result.kind != Result::Kind::Expect) {
      paragraphs.push_back(result_as_text(result, layout, options));
    } else if (result.passed) {
      ++passed;
    } else {
      ++failed;
      paragraphs.push_back(failed_expect_as_text(result, outcome.time_unit, options));
    }
  }
  if (passed + failed > 0)
    paragraphs.push_back(expect_count_as_text(passed, failed, options.paint) + '\n');

  std::string text;
  bool follows_single_line = false;
  for (const std::string& paragraph : paragraphs) {
    const bool is_single_line = paragraph.find('\n') + 1 == paragraph.size();
    if (!text.empty() && !(is_single_line && follows_single_line)) text += '\n';
    text += paragraph;
    follows_single_line = is_single_line;
  }
  return text;
}

}  // namespace relc::results
