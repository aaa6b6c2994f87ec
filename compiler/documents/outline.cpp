#include "compiler/documents/outline.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "runtime/base/wording.h"

namespace relc::documents {
namespace {

const char* noun_of(Outline::Division division) {
  if (division == Outline::Division::Other) return "block";
  return division == Outline::Division::Exercise ? "exercise" : "solution";
}

}  // namespace

std::string_view trimmed(std::string_view text, std::string_view blanks) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(blanks)));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

std::string with_plain_spaces(std::string_view text) {
  constexpr std::string_view kNoBreakSpace = "\u00A0";
  std::string plain(text);
  for (std::size_t at = 0; (at = plain.find(kNoBreakSpace, at)) != std::string::npos;)
    plain.replace(at, kNoBreakSpace.size(), " ");
  return plain;
}

std::size_t line_end(std::string_view text, std::size_t at) {
  return std::min(text.size(), text.find('\n', at));
}

std::string_view display_environment(std::string_view tex) {
  constexpr std::string_view kBegin = "\\begin{";
  if (!tex.starts_with(kBegin)) return {};
  const std::string_view name = tex.substr(kBegin.size(), tex.find('}') - kBegin.size());
  const std::string_view kind = trimmed(name, "*");
  return kind == "equation" || kind == "align" || kind == "gather" ? name : "";
}

std::optional<Syntax> syntax_of(std::string_view path) {
  const std::string name = lower_case(path);
  for (const std::string_view extension : {".md", ".qmd", ".rmd", ".markdown"}) {
    if (name.ends_with(extension)) return Syntax::Markdown;
  }
  return name.ends_with(".tex") ? std::optional(Syntax::Latex) : std::nullopt;
}

Span Outline::span(std::size_t begin, std::size_t end) const {
  const std::size_t size = document_.file->text().size();
  return {document_.file, static_cast<std::uint32_t>(std::min(begin, size)),
          static_cast<std::uint32_t>(std::min(end, size))};
}

bool Outline::is_in(Division division) const {
  return std::ranges::any_of(open_, [&](const auto& entry) { return entry.first == division; });
}

Piece& Outline::add(Piece::Kind kind, const Span& whole) {
  const int exercise = is_in_exercise() ? exercise_count_ : 0;
  const bool is_in_solution = is_in(Division::Solution);
  if (whole.begin > done_)
    document_.pieces.push_back(
        {Piece::Kind::Prose, span(done_, whole.begin), exercise, is_in_solution});
  done_ = whole.end;
  return document_.pieces.emplace_back(Piece{kind, whole, exercise, is_in_solution});
}

Piece& Outline::add_snippet(const Span& whole, Span code) {
  Piece& snippet = add(Piece::Kind::Snippet, whole);
  const std::string& text = code.file->text();
  for (std::size_t at = code.begin; at < code.end; at = line_end(text, at) + 1) {
    const auto start =
        static_cast<std::uint32_t>(std::min(text.size(), text.find_first_not_of(" \t", at)));
    const Span line{
        code.file, start,
        static_cast<std::uint32_t>(std::min<std::size_t>(line_end(text, at), code.end))};
    if (line.begin >= line.end || !line.text().starts_with("#|")) continue;
    if (trimmed(std::string_view(text).substr(code.begin, start - code.begin)).empty()) {
      read_option(line, snippet);
      code.begin = std::min(line.end + 1, code.end);
    } else {
      diagnostics_.error(line, "an option must stand before the snippet's code",
                         "move this line to the top of the snippet");
    }
  }
  snippet.span = code;
  return snippet;
}

// Quarto's other options, such as `label`, mean nothing here and are passed over.
void Outline::read_option(const Span& line, Piece& snippet) {
  const std::string plain = with_plain_spaces(line.text().substr(2));
  const std::string_view text = plain;
  const std::size_t colon = std::min(text.size(), text.find_first_of(":="));
  const std::string name = lower_case(trimmed(text.substr(0, colon)));
  const std::string_view rest = text.substr(std::min(text.size(), colon + 1));
  const std::string value = lower_case(trimmed(rest.substr(0, rest.find('#')), " \t\"'"));
  const std::vector<std::string> known{"echo", "output", "eval", "include"};
  if (std::ranges::count(known, name) == 0) {
    const std::string near = did_you_mean(name.substr(0, name.find(' ')), known);
    if (!near.empty() || colon == text.size()) {
      diagnostics_.error(line, fmt::format("there is no option `{}`", name),
                         near.empty() ? "write it as in `#| echo: false`" : near);
    }
    return;
  }
  if (value != "true" && value != "false") {
    return diagnostics_.error(line, fmt::format("`{}` is `true` or `false`", name),
                              fmt::format("write `#| {}: false`", name));
  }
  if (name == "echo" || name == "include") snippet.echo = value == "true";
  if (name == "output" || name == "include") snippet.output = value == "true";
  if (name == "eval") snippet.eval = value == "true";
}

Piece& Outline::open(Division division, const Span& marker) {
  if (division != Division::Other && is_in(division)) {
    const auto outer = std::ranges::find(open_, division, &std::pair<Division, Span>::first);
    diagnostics_.error(marker, fmt::format("this {0} starts inside another {0}", noun_of(division)),
                       "end the other first", {{outer->second, "the other starts here"}});
    open_.erase(outer, open_.end());
  } else if (division == Division::Solution && !is_in_exercise()) {
    diagnostics_.error(marker, "a solution must stand inside an exercise",
                       "end the exercise after its solution");
  }
  Piece& piece = add(division == Division::Exercise   ? Piece::Kind::ExerciseStart
                     : division == Division::Solution ? Piece::Kind::SolutionStart
                                                      : Piece::Kind::OtherDivision,
                     marker);
  open_.emplace_back(division, marker);
  if (division == Division::Exercise) piece.exercise = ++exercise_count_;
  piece.is_in_solution = is_in(Division::Solution);
  return piece;
}

Piece& Outline::close(std::optional<Division> division, const Span& marker) {
  if (open_.empty() || (division && !is_in(*division))) {
    diagnostics_.error(marker,
                       fmt::format("this ends no {}",
                                   division ? noun_of(*division) : "exercise, solution or block"));
    return add(Piece::Kind::OtherDivision, marker);
  }
  while (division && open_.back().first != *division) {
    diagnostics_.error(open_.back().second,
                       fmt::format("this {} never ends", noun_of(open_.back().first)));
    open_.pop_back();
  }
  const Division ended = open_.back().first;
  Piece& piece = add(ended == Division::Exercise   ? Piece::Kind::ExerciseEnd
                     : ended == Division::Solution ? Piece::Kind::SolutionEnd
                                                   : Piece::Kind::OtherDivision,
                     marker);
  open_.pop_back();
  return piece;
}

Document Outline::finish() {
  for (const auto& [division, marker] : open_) {
    diagnostics_.error(marker, fmt::format("this {} never ends", noun_of(division)),
                       document_.syntax == Syntax::Markdown
                           ? "end it with a line `:::`"
                           : fmt::format("end it with `\\end{{{}}}`", noun_of(division)));
  }
  const std::size_t size = document_.file->text().size();
  add(Piece::Kind::Prose, span(size, size));
  return std::move(document_);
}

}  // namespace relc::documents
