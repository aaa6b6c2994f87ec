// Moodle XML. Each answer of the document is a category that holds a question for each
// variant, so a quiz can draw one at random.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "compiler/readers/documents/answers.h"
#include "compiler/readers/documents/leaks.h"
#include "compiler/readers/documents/phrases.h"
#include "compiler/readers/documents/sheet.h"
#include "compiler/syntax/literals.h"
#include "runtime/output/pages/escape.h"
#include "runtime/output/results/digits.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"

namespace relc::documents {
namespace {

// Moodle's filter draws (h), (n) and (y) as pictures, unless markup stands between their signs.
std::string without_emoticons(std::string_view html) {
  std::string safe;
  bool is_in_tag = false;
  for (; !html.empty(); html.remove_prefix(1)) {
    safe += html[0];
    is_in_tag = html[0] == '<' || (is_in_tag && html[0] != '>');
    if (!is_in_tag &&
        (html.starts_with("(h)") || html.starts_with("(n)") || html.starts_with("(y)")))
      safe += "<!-- -->";
  }
  return safe;
}

std::string text_element(std::string_view name, const std::string& text, bool is_html = false) {
  return fmt::format("    <{0}{1}><text>{2}</text></{0}>\n", name,
                     is_html ? " format=\"html\"" : "",
                     pages::xml_text(is_html ? without_emoticons(text) : text));
}

// A slash would start a subcategory.
std::string category_name(const std::string& name) {
  std::string doubled;
  for (const char byte : name) doubled.append(byte == '/' ? 2 : 1, byte);
  return pages::xml_text(doubled);
}

// The exercise, after all that stands before it outside the other exercises, since that may hold
// its data.
std::string question_text(const Sheet& sheet, const Answer& answer, Diagnostics& diagnostics) {
  Sheet student = sheet;
  student.has_solutions = false;
  bool is_past = false;
  const auto is_wanted = [&](const Piece& piece) {
    if (is_past) return false;
    const bool holds_answer =
        piece.kind == Piece::Kind::Snippet && piece.span.end >= answer.result->span.end;
    is_past = piece.exercise == answer.exercise &&
              (answer.exercise == 0 ? holds_answer : piece.kind == Piece::Kind::ExerciseEnd);
    return piece.exercise == 0 || piece.exercise == answer.exercise;
  };
  const std::string unit = results::unit_text(answer.number.time_power, sheet.outcome.time_unit);
  return write_excerpt(student, is_wanted, diagnostics) +
         fmt::format(
             "<p><b>{}</b>{}<br><small>{}</small></p>",
             PhraseWriter(pages::Language::Html, nullptr, diagnostics)
                 .phrase(answer.label, answer.result->span),
             unit.empty() ? "" : " [" + unit + "]",
             answer.kind == Answer::Kind::Formula ? "" : pages::xml_text(advice_on(answer)));
}

// How Moodle is to mark an answer.
struct Marking {
  std::string type;
  std::string elements;
  std::string fields;  // HTML, after the question's text
};

std::string right_answer(std::string_view text, std::string_view more = "", int fraction = 100) {
  return fmt::format("    <answer fraction=\"{}\"><text>{}</text>{}</answer>\n", fraction,
                     pages::xml_text(text), more);
}

// A unit may be typed, and need not. The first is that of the key.
std::string units_of_duration(const std::string& time_unit) {
  const double own = syntax::seconds_in(time_unit).value_or(1);
  const auto unit = [&](std::string_view name, std::string_view symbol) {
    return fmt::format("<unit><multiplier>{:.12g}</multiplier><unit_name>{}</unit_name></unit>",
                       own / syntax::seconds_in(symbol).value_or(1), name);
  };
  std::string units = unit(time_unit, time_unit);
  for (const auto& [symbol, word] : {std::pair("s", "second"),
                                     {"min", "minute"},
                                     {"h", "hour"},
                                     {"d", "day"},
                                     {"wk", "week"},
                                     {"yr", "year"}})
    units += (symbol == time_unit ? "" : unit(symbol, symbol)) + unit(word, symbol) +
             unit(std::string(word) + 's', symbol);
  return fmt::format(
      "    <units>{}</units>\n    <unitgradingtype>0</unitgradingtype><showunits>0</showunits>\n",
      units);
}

// Moodle's own types read no formula, so its values are asked for, as embedded answers.
Marking by_values(const Answer& answer) {
  constexpr std::size_t kPointsAsked = 3;
  constexpr double kShare = 1e-3;
  const auto& [symbols, points] = answer.result->formula_points;
  std::string fields =
      "<p>Find the formula, and give its value to 4 significant digits or more.</p>";
  for (std::size_t i = 0; i < std::min(symbols.empty() ? 1 : kPointsAsked, points.size()); ++i) {
    std::vector<std::string> values;
    for (std::size_t k = 0; k < symbols.size(); ++k)
      values.push_back(symbols[k] + " = " + format_number(points[i].at[k]));
    const double value = points[i].value;
    fields += fmt::format("<p>{}{{1:NUMERICAL:={:.12g}:{:.6g}}}</p>",
                          values.empty() ? "" : pages::xml_text("At " + join(values, ", ") + ": "),
                          value, std::max(kShare * std::abs(value), tolerance_at(answer, value)));
  }
  return {"cloze", "", fields};
}

// In a short answer, * matches anything.
Marking by_name(const std::vector<std::string>& names) {
  Marking marking{"shortanswer", "    <usecase>0</usecase>\n"};
  for (const std::string& name : names) {
    std::string plain;
    for (const char byte : name) plain += byte == '*' ? "\\*" : std::string{byte};
    marking.elements += right_answer(plain);
  }
  return marking;
}

Marking marking_of(const Answer& answer, const std::string& time_unit, Diagnostics& diagnostics) {
  switch (answer.kind) {
    case Answer::Kind::Number:
      if (const std::string sign = answer.key < 0 ? "-" : ""; std::isinf(answer.key))
        return by_name({sign + "inf", sign + "infinity", sign + "∞"});
      return {"numerical",
              right_answer(fmt::format("{}", answer.key),
                           fmt::format("<tolerance>{:.12g}</tolerance>", answer.tolerance)) +
                  (answer.number.time_power == 1 ? units_of_duration(time_unit) : "")};
    case Answer::Kind::Formula:
      return by_values(answer);
    case Answer::Kind::Name: {
      std::string spaced = answer.text;
      std::ranges::replace(spaced, '_', ' ');
      return by_name(spaced == answer.text ? std::vector{spaced}
                                           : std::vector{answer.text, spaced});
    }
    case Answer::Kind::Verdict:
      return {"truefalse", right_answer("true", "", answer.text == "yes" ? 100 : 0) +
                               right_answer("false", "", answer.text == "yes" ? 0 : 100)};
    default:
      diagnostics.add(
          {Severity::Warning, answer.result->span,
           "Moodle cannot mark sets or system states, so this becomes an essay to mark by hand",
           "its key is in the information for graders; `count_min_cuts` is a number that Moodle "
           "can mark"});
      return {
          "essay",
          "    <responseformat>plain</responseformat><responsefieldlines>5</responsefieldlines>\n" +
              text_element("graderinfo", "<p>" + pages::xml_text(answer.text) + "</p>", true)};
  }
}

std::string question(const Sheet& sheet, const Answer& answer, const std::string& name,
                     Diagnostics& diagnostics) {
  // The snippet that asks has the answer, and its working.
  const auto is_solution = [&](const Piece& piece) {
    const bool asks = piece.kind == Piece::Kind::Snippet &&
                      piece.span.begin <= answer.result->span.begin &&
                      answer.result->span.end <= piece.span.end;
    return asks || (piece.exercise == answer.exercise && piece.is_in_solution);
  };
  const Marking marking = marking_of(answer, sheet.outcome.time_unit, diagnostics);
  return fmt::format(
      "  <question type=\"{}\">\n{}{}{}    <defaultgrade>1</defaultgrade>\n{}  </question>\n",
      marking.type,
      text_element("name",
                   sheet.variant > 0 ? fmt::format("{} (variant {})", name, sheet.variant) : name),
      text_element("questiontext", question_text(sheet, answer, diagnostics) + marking.fields,
                   true),
      sheet.has_solutions
          ? text_element("generalfeedback", write_excerpt(sheet, is_solution, diagnostics), true)
          : "",
      marking.elements);
}

}  // namespace

std::string moodle_quiz(const std::vector<Sheet>& sheets, Diagnostics& diagnostics) {
  std::map<std::uint32_t, std::string> categories;  // by the place of the answer
  for (const Sheet& sheet : sheets) {
    refuse_leaks(sheet, pages::Language::Html);
    for (const Answer& answer : answers_of(sheet.document, sheet.outcome)) {
      const std::string name =
          (answer.exercise > 0 ? fmt::format("Exercise {}: ", answer.exercise) : "") + answer.label;
      std::string& xml = categories[answer.result->span.begin];
      if (xml.empty()) {
        const std::string path = fmt::format("$course$/top/{}/{}. {}",
                                             category_name(stem_of(sheet.document.file->path())),
                                             categories.size(), category_name(name));
        xml = fmt::format(
            "  <question type=\"category\">\n    <category><text>{}</text></category>\n  "
            "</question>\n",
            path);
      }
      xml += question(sheet, answer, name, diagnostics);
    }
  }
  if (categories.empty())
    throw Error("this document has no `answer`, so it makes no questions",
                "write `answer \"Label\" = …` in an exercise");
  std::string quiz = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<quiz>\n";
  for (const auto& entry : categories) quiz += entry.second;
  return quiz + "</quiz>\n";
}

}  // namespace relc::documents
