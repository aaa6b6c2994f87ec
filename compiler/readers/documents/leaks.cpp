#include "compiler/readers/documents/leaks.h"

#include <algorithm>
#include <cctype>

#include "compiler/readers/documents/attributes.h"
#include "compiler/readers/documents/listing.h"
#include "compiler/readers/documents/read_paragraph.h"

namespace relc::documents {
namespace {

bool is_name_byte(unsigned char byte) {
  return std::isalnum(byte) != 0 || byte == '_' || byte >= 0x80;
}

// A sentence may also start a line with the word, so outside code the label and its `=` must
// follow.
bool is_answer_statement(std::string_view before, std::string_view rest, bool is_code) {
  constexpr std::string_view kWord = "answer ";
  if (!rest.starts_with(kWord)) return false;
  before = trimmed(before, " \t%#/-*");
  if (!before.empty() && std::string_view(";>}").find(before.back()) == kNowhere) return false;
  rest = trimmed(rest.substr(kWord.size()));
  const std::size_t label = rest.starts_with('"')
                                ? rest.find('"', 1) + 1
                                : std::ranges::find_if_not(rest, is_name_byte) - rest.begin();
  return label > 0 && (is_code ? rest.find_first_of("=(") != kNowhere
                               : trimmed(rest.substr(label)).starts_with('='));
}

std::string_view up_to(std::string_view text, std::string_view ends) {
  return text.substr(0, text.find_first_of(ends));
}

// Whether `rest`, in lower case, starts with such a mark of Markdown, HTML or LaTeX.
bool marks_hidden_text(std::string_view rest, bool is_code) {
  const auto is_secret = [&](const Attributes& tag) {
    return tag.id.starts_with("sol-") || std::ranges::any_of(tag.classes, [&](const auto& name) {
             return announces_a_solution(name) || name.starts_with("solution") ||
                    (!is_code && (name == "content-hidden" || name == "content-visible"));
           });
  };
  if (rest.starts_with(":::") || rest.starts_with("```{") || rest.starts_with("~~~{"))
    return is_secret(Attributes(trimmed(up_to(rest, "\n"), ":`~ ")));
  if (rest.starts_with("{.") || rest.starts_with("{#"))
    return is_secret(Attributes(up_to(rest, "\n")));
  if (rest.starts_with("\\begin{proof}[")) return announces_a_solution(up_to(rest.substr(14), "]"));
  if (rest.starts_with("\\begin{")) return is_secret(Attributes(up_to(rest.substr(7), "}*")));
  if (rest.starts_with("+++ {")) {
    const std::string_view tags = up_to(rest, "\n");
    return tags.find("remove-cell") != kNowhere || tags.find("solution") != kNowhere;
  }
  if (rest.starts_with("\\solution{")) return true;
  if (rest.starts_with("<summary")) {
    while (trimmed(rest).starts_with('<') && rest.find('>') != kNowhere)
      rest.remove_prefix(rest.find('>') + 1);
    return announces_a_solution(up_to(rest, "<"));
  }
  const std::string_view name = up_to(rest, " \t\n>");
  if (name != "<div" && name != "<span" && name != "<details" && name != "<section" &&
      name != "<p" && name != "<aside" && name != "<article")
    return false;
  const Attributes element("{" + std::string(up_to(rest.substr(1), ">")));
  return element.has("hidden") ||
         is_secret(Attributes("{" + element.value("class") + " #" + element.value("id")));
}

// As of a tab in an exercise. "Answer" may head the room that is left for the student's.
bool heads_a_solution(std::string_view rest) {
  std::string_view line = up_to(rest, "\n");
  const std::string_view below = up_to(rest.substr(std::min(rest.size(), line.size() + 1)), "\n");
  const bool is_underlined = below.size() >= 3 && trimmed(below, "=- ").empty();
  const bool is_section = line.starts_with('\\') && (up_to(line, "*{").ends_with("section") ||
                                                     up_to(line, "*{").ends_with("paragraph"));
  if (is_section) line = up_to(line.substr(line.find('{') + 1), "}");
  const bool is_bold = line.starts_with("**");
  if (is_bold) line = up_to(line.substr(2), "*");
  return (line.starts_with('#') || is_underlined || is_section || is_bold) &&
         line.find("solution") != kNowhere && announces_a_solution(line);
}

[[noreturn]] void refuse_answer(const Span& place) {
  throw Error(place, "this `answer` is in no snippet that runs, so the students would read it",
              "put it in a fence tagged `rel` or the environment `rel`, or take it out");
}

void check_prose(const Piece& piece) {
  const std::string_view text = piece.span.file->text();
  const bool is_code = piece.verbatim == Piece::Verbatim::Code;
  for (std::size_t start = text.substr(0, piece.span.begin).rfind('\n') + 1; start < piece.span.end;
       start = line_end(text, start) + 1) {
    const std::string_view line = text.substr(start, line_end(text, start) - start);
    // A tag may go on below.
    const std::string lower = lower_case(text.substr(start, line.size() + 400));
    for (std::size_t at = std::max<std::size_t>(start, piece.span.begin) - start;
         at < line.size() && start + at < piece.span.end;
         at = line[at] == '`' && !is_code ? after_code_span(line, at) : at + 1) {
      const Span place{piece.span.file, static_cast<std::uint32_t>(start + at),
                       static_cast<std::uint32_t>(start + line.size())};
      if (is_answer_statement(line.substr(0, at), line.substr(at), is_code)) refuse_answer(place);
      const bool is_heading = at == 0 && piece.exercise > 0 && !is_code && heads_a_solution(lower);
      if (!is_heading && !marks_hidden_text(std::string_view(lower).substr(at), is_code)) continue;
      throw Error(place,
                  "this seems to mark a solution or hidden text, but the students would read it",
                  "write a solution between `::: solution` and `:::` at the margin, or in LaTeX in "
                  "the environment `solution`");
    }
  }
}

// A snippet that is not run may hold an `answer` that could not be parsed.
void check_listing(const Piece& snippet, const Limits& limits) {
  const std::string code = without_answers(snippet.span, limits);
  for (std::size_t at = 0; at < code.size(); at = line_end(code, at) + 1) {
    const std::string_view line =
        trimmed(std::string_view(code).substr(at, line_end(code, at) - at));
    const std::size_t word = std::min(line.size(), line.find("answer "));
    if (!is_answer_statement(line.substr(0, word), line.substr(word), word == 0)) continue;
    Span place = snippet.span;
    if (const std::size_t offset = place.text().find(line); offset != kNowhere)
      place = {place.file, static_cast<std::uint32_t>(place.begin + offset),
               static_cast<std::uint32_t>(place.begin + offset + line.size())};
    refuse_answer(place);
  }
}

}  // namespace

void refuse_leaks(const Sheet& sheet, pages::Language language) {
  const std::vector<Piece>& pieces = sheet.document.pieces;
  // A preamble may define the environments.
  const auto body = std::ranges::find(pieces, Piece::Kind::BodyStart, &Piece::kind);
  for (auto piece = body == pieces.end() ? pieces.begin() : body; piece != pieces.end(); ++piece) {
    sheet.limits.check_time();
    if (!piece->shown.includes(language, false)) continue;
    if (piece->kind == Piece::Kind::Prose && piece->verbatim != Piece::Verbatim::Quotation)
      check_prose(*piece);
    if (piece->kind == Piece::Kind::Snippet && piece->options.echo && piece->options.include)
      check_listing(*piece, sheet.limits);
  }
}

}  // namespace relc::documents
