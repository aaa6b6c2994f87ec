#include "compiler/readers/documents/snippets.h"

#include <fmt/core.h>

#include <set>
#include <utility>

#include "compiler/readers/documents/answer_box.h"
#include "compiler/readers/documents/answers.h"
#include "compiler/readers/documents/listing.h"
#include "compiler/readers/documents/tex_number.h"
#include "runtime/output/pages/escape.h"

namespace relc::documents {
namespace {

// The text after the mark that closes a value.
std::string_view text_after(const Piece& piece) {
  if (piece.span.file == nullptr) return {};
  const std::string_view text = piece.span.file->text();
  const std::size_t close = text.find_first_not_of(' ', piece.span.end);
  const std::size_t next =
      close < text.size() && text[close] == '}' ? close + 1 : text.find_first_not_of('`', close);
  return text.substr(std::min(next, text.size()));
}

// The author's sentence names the unit.
Datum without_units(Datum value) {
  if (auto* number = std::get_if<datum::Number>(&value.content)) number->time_power = 0;
  auto* list = std::get_if<datum::List>(&value.content);
  auto* map = std::get_if<datum::Map>(&value.content);
  if (list == nullptr && map == nullptr) return value;
  for (Datum& item : list != nullptr ? list->items : map->values)
    item = without_units(std::move(item));
  return value;
}

}  // namespace

SnippetWriter::SnippetWriter(const Sheet& sheet, pages::Language language,
                             const PhraseWriter& phrases, bool has_answer_boxes)
    : sheet_(sheet),
      phrases_(phrases),
      language_(language),
      has_answer_boxes_(has_answer_boxes),
      markup_(pages::markup_for(language)),
      write_(*markup_, sheet.digits, sheet.outcome.time_unit) {}

std::string SnippetWriter::listing(const Piece& piece) const {
  if (!piece.options.include || !piece.options.echo ||
      !piece.shown.includes(language_, sheet_.has_solutions))
    return {};
  std::string code = unindented(sheet_.has_solutions ? std::string(piece.span.text())
                                                     : without_answers(piece.span, sheet_.limits));
  return code.empty() ? "" : markup_->code(highlighted(std::move(code)));
}

std::string SnippetWriter::results(const Piece& piece) const {
  if (!piece.options.include || !piece.options.output) return {};
  const bool is_shown = piece.shown.includes(language_, sheet_.has_solutions);
  const bool has_boxes = has_answer_boxes_ &&
                         piece.asked.includes(language_, sheet_.has_solutions) &&
                         !(is_shown && sheet_.has_solutions);
  std::string text;
  Span last_answer;
  std::set<std::string> steps;
  for (const Result& result : results_of(piece, sheet_.outcome)) {
    if (result.kind == Result::Kind::Answer) last_answer = result.span;
    if (const auto answer = has_boxes ? as_answer(result, piece.exercise) : std::nullopt)
      text += answer_box(*answer, phrases_.phrase(answer->label, result.span),
                         sheet_.outcome.time_unit);
    // The working of an answer shares its span. A failed `expect` may hold an answer too.
    const bool is_secret = result.span == last_answer || result.kind == Result::Kind::Expect;
    if (!is_shown || (is_secret && !sheet_.has_solutions)) continue;
    // An `expect` is the author's own check. Two questions about one model share their first steps.
    if (result.is_working && result.span.text().starts_with("expect")) continue;
    const std::string own = written(result);
    if (!result.is_working || steps.insert(own).second) text += own;
  }
  return text;
}

std::string SnippetWriter::written(Result result) const {
  if (const bool* truth = std::get_if<bool>(&result.value.content);
      truth != nullptr && result.kind == Result::Kind::Answer)
    result.value = {datum::Name{*truth ? "yes" : "no"}};
  const std::string label = result.name;
  return phrases_.through(
      [&](const std::string& own) {
        result.name = own;
        return write_(result);
      },
      label, result.span);
}

std::string SnippetWriter::value(const Piece& piece, bool is_in_formula,
                                 std::string_view before) const {
  const std::span<const Result> results = results_of(piece, sheet_.outcome);
  if (results.empty()) return {};
  if (const auto* formula = std::get_if<datum::Formula>(&results.front().value.content))
    return is_in_formula ? '{' + formula->latex + '}' : markup_->typeset(*formula);
  const results::Cell cell = write_.layout().cell(without_units(results.front().value));
  const bool is_latex = language_ == pages::Language::Latex;
  if (!is_in_formula && !is_latex)
    return language_ == pages::Language::Html ? pages::xml_text(cell.text)
                                              : pages::markdown_text(cell.text);
  if (!cell.is_number) {
    if (!is_latex) return pages::text_in_formula(cell.text);
    return fmt::format("\\reltext{{{}}}", pages::latex_text(cell.text));
  }
  return number_in_tex(cell.text, {before, text_after(piece), is_latex && !is_in_formula});
}

std::string filled_latex(const Sheet& sheet, Diagnostics& diagnostics) {
  const PhraseWriter phrases(pages::Language::Latex, nullptr, diagnostics);
  const SnippetWriter writer(sheet, pages::Language::Latex, phrases, false);
  // The author's own environments are used where there are some.
  std::string definitions =
      "\\ifcsname exercise\\endcsname\\else\\newcounter{relexercise}\n"
      "  \\newenvironment{exercise}[1][]{\\par\\bigskip\\refstepcounter{relexercise}\\noindent\n"
      "    \\textbf{Exercise \\therelexercise\\ifx\\relax#1\\relax\\else\\ (#1)\\fi.}\\ "
      "\\ignorespaces}{\\par}\n\\fi\n";
  if (sheet.has_solutions) {
    definitions +=
        "\\ifcsname solution\\endcsname\\else\n"
        "  \\newenvironment{solution}{\\par\\medskip\\noindent\\textit{Solution.}\\ "
        "\\ignorespaces}{\\par}\n\\fi\n";
  }
  const std::string variant =
      sheet.variant > 0 ? fmt::format("\n\\relnote{{Variant {}}}\n", sheet.variant) : "";
  std::string latex;
  bool has_preamble = false;
  for (const Piece& piece : sheet.document.pieces) {
    if (!piece.shown.includes(pages::Language::Latex, sheet.has_solutions)) continue;
    if (piece.kind == Piece::Kind::BodyStart && !std::exchange(has_preamble, true))
      latex += std::string(embedded::latex_macros()) + definitions +
               (variant.empty() ? "" : "\\AtEndDocument{" + variant + "}\n");
    latex += piece.kind == Piece::Kind::Snippet ? writer.listing(piece) + writer.results(piece)
             : piece.kind == Piece::Kind::Value ? writer.value(piece, false, latex)
                                                : std::string(piece.span.text());
  }
  return has_preamble ? latex : writer.markup().page("", definitions + latex + variant);
}

}  // namespace relc::documents
