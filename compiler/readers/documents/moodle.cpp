// Moodle XML. Each answer of the document is a category that holds a numerical question for each
// variant, so a quiz can draw one at random.

#include <fmt/core.h>

#include <cmath>
#include <map>

#include "compiler/readers/documents/answers.h"
#include "compiler/readers/documents/leaks.h"
#include "compiler/readers/documents/sheet.h"
#include "runtime/output/pages/escape.h"
#include "runtime/output/results/digits.h"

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
         fmt::format("<p><b>{}</b>{}<br><small>{}</small></p>", pages::xml_text(answer.label),
                     unit.empty() ? "" : " [" + unit + "]", digits_needed(answer));
}

std::string question(const Sheet& sheet, const Answer& answer, const std::string& name,
                     Diagnostics& diagnostics) {
  if (std::isinf(answer.number.value))
    throw Error(answer.result->span, "Moodle cannot mark an infinite answer");
  const auto is_solution = [&](const Piece& piece) {
    return piece.exercise == answer.exercise && piece.is_in_solution;
  };
  return fmt::format(
      "  <question type=\"numerical\">\n{}{}{}    <defaultgrade>1</defaultgrade>\n"
      "    <answer fraction=\"100\"><text>{}</text><tolerance>{:.12g}</tolerance></answer>\n  "
      "</question>\n",
      text_element("name",
                   sheet.variant > 0 ? fmt::format("{} (variant {})", name, sheet.variant) : name),
      text_element("questiontext", question_text(sheet, answer, diagnostics), true),
      sheet.has_solutions
          ? text_element("generalfeedback", write_excerpt(sheet, is_solution, diagnostics), true)
          : "",
      answer.key, answer.tolerance);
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
