#include "compiler/readers/documents/outline.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/readers/documents/attributes.h"
#include "runtime/support/base/wording.h"

namespace relc::documents {
namespace {

const char* noun_of(Outline::Division division) {
  if (division == Outline::Division::Other) return "block";
  return division == Outline::Division::Exercise ? "exercise" : "solution";
}

// Quarto allows a space before the bar, but a comment may also start so.
bool is_option_line(std::string_view line) {
  if (!line.starts_with("# |")) return line.starts_with("#|");
  SnippetOptions ignored;
  return set_option(ignored, name_and_value(line.substr(3)).first, "true");
}

// Of a YAML value on one line. Between double quotes, a backslash is written twice.
std::string unquoted(std::string value) {
  if (value.size() < 2 || (value[0] != '"' && value[0] != '\'') || value.back() != value[0])
    return value;
  for (std::size_t at = 1; value[0] == '"' && at + 2 < value.size(); ++at) {
    if (value[at] == '\\' && (value[at + 1] == '\\' || value[at + 1] == '"')) value.erase(at, 1);
  }
  return value.substr(1, value.size() - 2);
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
  for (const std::string_view extension : {".md", ".qmd", ".rmd", ".markdown", ".ipynb"}) {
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
  return std::ranges::count(open_, division, &Block::division) > 0;
}

void Outline::end_prose(std::size_t end) {
  if (end > done_) add(Piece::Kind::Prose, span(done_, end));
}

Piece& Outline::add(Piece::Kind kind, const Span& whole) {
  end_prose(whole.begin);
  done_ = whole.end;
  const Block block = open_.empty() ? Block() : open_.back();
  return document_.pieces.emplace_back(
      Piece{kind, whole, block.exercise, is_in(Division::Solution), block.shown,
            block.exercise > 0 ? exercises_[block.exercise - 1] & block.asked : block.shown});
}

Piece& Outline::add_prose(const Span& whole, Visibility shown) {
  Piece& prose = add(Piece::Kind::Prose, whole);
  prose.shown = prose.shown & shown;
  return prose;
}

void Outline::add_comment(const Span& whole) {
  const std::string words = lower_case(whole.text());
  // An empty one only keeps two blocks apart.
  if (is_in_solution() || trimmed(words, "<!-> \t\n").empty()) return;
  if (is_in_exercise() || words.find("answer") != std::string::npos ||
      words.find("solution") != std::string::npos || words.find("#sol-") != std::string::npos)
    add_prose(whole, Visibility::for_teachers());
}

Piece& Outline::add_snippet(const Span& whole, Span code, SnippetOptions options) {
  Piece& snippet = add(Piece::Kind::Snippet, whole);
  snippet.options = options;
  const std::string& text = code.file->text();
  for (std::size_t at = code.begin; at < code.end; at = line_end(text, at) + 1) {
    const auto start =
        static_cast<std::uint32_t>(std::min(text.size(), text.find_first_not_of(" \t", at)));
    const Span line{
        code.file, start,
        static_cast<std::uint32_t>(std::min<std::size_t>(line_end(text, at), code.end))};
    if (line.begin >= line.end || !is_option_line(line.text())) continue;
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

// Quarto's other options, such as `fig-width`, mean nothing here and are passed over.
void Outline::read_option(const Span& line, Piece& snippet) {
  SnippetOptions& options = snippet.options;
  const std::string text = with_plain_spaces(line.text().substr(line.text().find('|') + 1));
  const auto [name, value] = name_and_value(text);
  if ((name == "tags" || name == "classes") &&
      std::ranges::any_of(Attributes("{" + std::string(trimmed(value, "[] ")) + "}").classes,
                          announces_a_solution))
    snippet.shown = snippet.shown & Visibility::for_teachers();
  if (name == "label") snippet.label = option_word(value);
  if (name == "fig-cap" || name == "tbl-cap") snippet.title = unquoted(value);
  if (name == "tags") return apply_tags(options, value);
  if (set_option(options, name, option_word(value))) return;
  const std::vector<std::string> known{"echo", "output", "eval", "include"};
  if (std::ranges::count(known, name) > 0) {
    return diagnostics_.error(line, fmt::format("`{}` is `true` or `false`", name),
                              fmt::format("write `#| {}: false`", name));
  }
  const std::string near = did_you_mean(name.substr(0, name.find(' ')), known);
  if (!near.empty() || text.find_first_of(":=") == std::string::npos) {
    diagnostics_.error(line, fmt::format("there is no option `{}`", name),
                       near.empty() ? "write it as in `#| echo: false`" : near);
  }
}

Piece& Outline::open(Division division, const Span& marker, Visibility shown,
                     const std::string& label, Visibility asked) {
  if (division != Division::Other && is_in(division)) {
    const auto outer = std::ranges::find(open_, division, &Block::division);
    diagnostics_.error(marker, fmt::format("this {0} starts inside another {0}", noun_of(division)),
                       "end the other first", {{outer->marker, "the other starts here"}});
    open_.erase(outer, open_.end());
  }
  end_prose(marker.begin);
  Block block = open_.empty() ? Block() : open_.back();
  block = {division, marker, block.exercise, block.shown & shown, block.asked & asked};
  if (division == Division::Exercise) {
    exercises_.push_back(block.shown);
    block.exercise = static_cast<int>(exercises_.size());
    if (!label.empty()) exercises_by_label_[label] = block.exercise;
  } else if (division == Division::Solution && exercises_.empty()) {
    diagnostics_.error(marker, "a solution must stand inside an exercise, or after it",
                       "mark the exercise as one, and put its solution below it");
  } else if (division == Division::Solution) {
    const auto named = exercises_by_label_.find(label);
    if (block.exercise == 0)
      block.exercise = named != exercises_by_label_.end() ? named->second : std::ssize(exercises_);
    block.shown = block.shown & Visibility::for_teachers();
  }
  open_.push_back(block);
  Piece& piece = add(division == Division::Exercise   ? Piece::Kind::ExerciseStart
                     : division == Division::Solution ? Piece::Kind::SolutionStart
                                                      : Piece::Kind::OtherDivision,
                     marker);
  if (division == Division::Solution && block.exercise < std::ssize(exercises_))
    piece.title = fmt::format(" to Exercise {}", block.exercise);
  return piece;
}

Piece& Outline::close(std::optional<Division> division, const Span& marker) {
  if (open_.empty() || (division && !is_in(*division))) {
    diagnostics_.error(marker,
                       fmt::format("this ends no {}",
                                   division ? noun_of(*division) : "exercise, solution or block"));
    return add(Piece::Kind::OtherDivision, marker);
  }
  while (division && open_.back().division != *division) {
    diagnostics_.error(open_.back().marker,
                       fmt::format("this {} never ends", noun_of(open_.back().division)));
    open_.pop_back();
  }
  const Division ended = open_.back().division;
  Piece& piece = add(ended == Division::Exercise   ? Piece::Kind::ExerciseEnd
                     : ended == Division::Solution ? Piece::Kind::SolutionEnd
                                                   : Piece::Kind::OtherDivision,
                     marker);
  piece.ends_block = true;
  open_.pop_back();
  return piece;
}

Document Outline::finish() {
  for (const Block& block : open_) {
    const Division division = block.division;
    diagnostics_.error(block.marker, fmt::format("this {} never ends", noun_of(division)),
                       document_.syntax == Syntax::Markdown
                           ? "end it with a line `:::`"
                           : fmt::format("end it with `\\end{{{}}}`", noun_of(division)));
  }
  const std::size_t size = document_.file->text().size();
  add(Piece::Kind::Prose, span(size, size));
  return std::move(document_);
}

}  // namespace relc::documents
