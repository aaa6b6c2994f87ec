#include "compiler/readers/documents/answer_box.h"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <nlohmann/json.hpp>

#include "compiler/syntax/literals.h"
#include "runtime/output/pages/escape.h"
#include "runtime/output/results/digits.h"
#include "runtime/support/base/numbers.h"

namespace relc::embedded {
std::string_view answer_script();
}

namespace relc::documents {
namespace {

// What answers.js checks against.
nlohmann::json key_of(const Answer& answer) {
  if (answer.kind == Answer::Kind::Number) {
    const double value = answer.number.value;
    if (std::isinf(value)) return std::vector<std::string>(2, value > 0 ? "Infinity" : "-Infinity");
    const double slack = answer.tolerance + 4 * kRoundoff * std::abs(value);
    return std::vector{value - slack, value + slack};
  }
  if (answer.kind == Answer::Kind::Sets || answer.kind == Answer::Kind::States) return answer.lists;
  if (answer.kind != Answer::Kind::Formula) return answer.text;
  std::vector<std::vector<double>> points;
  for (const FormulaPoints::Point& point : answer.result->formula_points.points) {
    std::vector<double>& row = points.emplace_back(point.at);
    row.insert(row.end(), {point.value, tolerance_at(answer, point.value)});
  }
  return {{"symbols", answer.result->formula_points.symbols}, {"points", points}};
}

}  // namespace

// The page must know what it accepts. Base64 keeps that from a glance at the source.
std::string answer_box(const Answer& answer, const std::string& label,
                       const std::string& time_unit) {
  constexpr std::array kChecks{"number", "formula", "sets", "states", "name", "name"};
  std::string attributes = fmt::format(
      R"(data-kind="{}" data-key="{}")", kChecks.at(static_cast<std::size_t>(answer.kind)),
      pages::base64(key_of(answer).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace)));
  const int power = answer.number.time_power;
  if (answer.kind == Answer::Kind::Number)
    attributes += fmt::format(R"( data-seconds="{}")", syntax::seconds_in(time_unit).value_or(1));
  if (power != 0 || answer.is_probability) attributes += fmt::format(R"( data-power="{}")", power);
  const char* field =
      answer.kind == Answer::Kind::Verdict
          ? "<select><option></option><option>yes</option><option>no</option></select>"
          : R"(<input type="text" autocomplete="off" autocapitalize="off" spellcheck="false">)";
  return fmt::format(
      "<form class=\"answer\" {}><label><b>{}</b> {} {}</label> <button>Check</button> "
      "<output aria-live=\"polite\"></output> <span class=\"note\">{}</span></form>\n",
      attributes, label, field, pages::xml_text(results::unit_text(power, time_unit)),
      pages::xml_text(advice_on(answer)));
}

std::string answer_script() {
  return fmt::format("<script>\n{}</script>\n", embedded::answer_script());
}

}  // namespace relc::documents
