// cmark finds the blocks of code and the comments. Pandoc's `:::` divisions, which it does not
// know, are found in the text between them.

#include <fmt/core.h>

#include <algorithm>

#include "compiler/readers/documents/attributes.h"
#include "compiler/readers/documents/cross_references.h"
#include "compiler/readers/documents/markdown_blocks.h"
#include "compiler/readers/documents/read_paragraph.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::documents {
namespace {

using Division = Outline::Division;

// A list's bullet stands on its first line only.
std::string margin_after(std::string_view prefix) {
  std::string margin(prefix);
  std::ranges::replace_if(
      margin, [](char byte) { return kMarginBytes.find(byte) == kNowhere; }, ' ');
  return margin;
}

// Quarto's `.callout-tip`, or MyST's `{tip}`. A theorem and its like are set as one too.
std::string callout_of(const Attributes& tag) {
  for (std::string kind : {"note", "tip", "hint", "warning", "caution", "important"}) {
    if (tag.has("callout-" + kind) || tag.directive == kind) return kind;
  }
  const std::string_view noun = noun_of_label(tag.id);
  if (!noun.empty() && !is_one_of(noun, {"Figure", "Table", "Section", "Equation"}))
    return "statement";
  return tag.has("callout") || tag.has("admonition") || tag.has("dropdown") ? "note" : "";
}

class MarkdownReader {
 public:
  MarkdownReader(const SourceFile& file, SourceSet& sources, Diagnostics& diagnostics,
                 const Limits& limits)
      : file_(file),
        text_(file.text()),
        sources_(sources),
        diagnostics_(diagnostics),
        limits_(limits),
        outline_(file, Syntax::Markdown, diagnostics) {}

  Document read() {
    std::size_t at = read_front_matter();
    const MarkdownBlocks found(file_, at, limits_);
    dialect_.is_myst = dialect_.header.has("jupytext") || dialect_.header.has("kernelspec");
    for (const std::string directive : {"{exercise}", "{exercise-start}", "{code-cell}"}) {
      for (const std::string fence : {"```", ":::", "~~~"})
        dialect_.is_myst |= text_.find(fence + directive) != kNowhere;
    }
    std::size_t paragraph = at;
    while (at < text_.size()) {
      limits_.check_time();
      const std::string_view line = line_at(at);
      const auto block = found.blocks.find(at);
      if (block != found.blocks.end() || line.empty() || line.starts_with(":::")) {
        read_prose(paragraph, at);
        paragraph = at = block != found.blocks.end() ? read_block(at, block->second)
                         : line.empty()              ? next_line(at)
                                                     : read_division(at, offset_of(line));
      } else {
        if (const auto heading = found.heading_levels.find(at);
            heading != found.heading_levels.end() && !outline_.is_in_exercise())
          heading_level_ = heading->second;
        check_bullet(line);
        at = next_line(at);
      }
    }
    read_prose(paragraph, at);
    Document document = outline_.finish();
    document.first_heading = trimmed(found.first_heading.substr(0, found.first_heading.find("{#")));
    return document;
  }

 private:
  std::size_t offset_of(std::string_view part) const { return part.data() - text_.data(); }
  std::size_t next_line(std::size_t at) const {
    return std::min(text_.size(), line_end(text_, at) + 1);
  }
  std::string_view line_at(std::size_t at) const {
    return trimmed(text_.substr(at, line_end(text_, at) - at), kMarginBytes);
  }
  std::size_t after_blank_lines(std::size_t at) const {
    while (at < text_.size() && line_at(at).empty()) at = next_line(at);
    return at;
  }

  void read_prose(std::size_t begin, std::size_t end) {
    read_paragraph(outline_.span(begin, end), dialect_, outline_, diagnostics_);
  }

  std::size_t read_front_matter() {
    const std::size_t first = after_blank_lines(0);
    std::size_t at = next_line(first);
    while (line_at(at).starts_with('#')) at = next_line(at);
    if (line_at(first) != "---" || line_at(at).find(':') == kNowhere) return 0;
    while (at < text_.size() && line_at(at) != "---" && line_at(at) != "...") at = next_line(at);
    if (at == text_.size()) return 0;
    const Span header =
        outline_.add(Piece::Kind::FrontMatter, outline_.span(0, next_line(at))).span;
    dialect_.header = FrontMatter(header.text());
    return header.end;
  }

  std::size_t read_block(std::size_t at, const MarkdownBlock& block) {
    switch (block.kind) {
      case MarkdownBlock::Kind::Marker:
        return read_division(at, block.fence);
      case MarkdownBlock::Kind::Comment:
        read_prose(at, block.end);
        break;
      case MarkdownBlock::Kind::Indented:
        check_indented(line_at(at));
        outline_.add_prose(outline_.span(at, block.end), {}).verbatim = Piece::Verbatim::Code;
        break;
      case MarkdownBlock::Kind::Fenced:
        read_fenced(at, block);
    }
    return block.end;
  }

  void read_fenced(std::size_t at, const MarkdownBlock& block) {
    Attributes tag(block.info);
    std::size_t code_start = next_line(at);
    if (!tag.directive.empty())
      code_start = tag.read_options(text_.substr(0, block.code_end), code_start);
    SnippetOptions options = dialect_.header.snippet_defaults();
    apply_tags(options, join(tag.classes, " "));
    if (!tag.is_snippet() || block.info.starts_with("{{"))
      return read_other_code(at, block, tag, options);
    const Span opening = outline_.span(block.fence, line_end(text_, at));
    if (block.code_end == block.end)
      diagnostics_.error(opening, "this snippet never ends",
                         "end it with a line like the one that opens it, without `rel`");
    for (const std::string name : {"echo", "eval", "output", "include", "results"}) {
      if (tag.values.contains(name) || tag.has(name) || tag.argument.starts_with(name))
        diagnostics_.error(opening, "a snippet's options go on its first lines",
                           "write them as in `#| echo: false`");
    }
    const std::string margin = margin_after(text_.substr(at, block.fence - at));
    Span code = outline_.span(code_start, block.code_end);
    if (margin.find('>') != kNowhere) code.file = &without_quote_marks();
    Piece& snippet = outline_.add_snippet(outline_.span(block.fence, block.end), code, options);
    snippet.margin = margin;
    snippet.shown = snippet.shown & visibility_of(tag, dialect_.header);
    snippet.asked = snippet.asked & conditions_of(tag, dialect_.header);
  }

  // Another language's cell stays in Markdown, where its own tool may yet run it. A student's page
  // is final, so it leaves out the code that the cell hides.
  void read_other_code(std::size_t at, const MarkdownBlock& block, const Attributes& tag,
                       SnippetOptions options) {
    for (const auto& [name, value] : tag.values) set_option(options, name, option_word(value));
    for (std::size_t line = next_line(at); line_at(line).starts_with("#|");
         line = next_line(line)) {
      const auto [name, value] = name_and_value(line_at(line).substr(2));
      set_option(options, name, option_word(value));
    }
    const bool is_escaped = block.info.starts_with("{{");
    const bool is_hidden =
        !tag.directive.empty() && !is_escaped && !(options.echo && options.include);
    const Visibility shown = Visibility::where([&](pages::Language language, bool has_solutions) {
      return !is_hidden || has_solutions || language == pages::Language::Markdown;
    });
    const bool is_source = is_escaped || tag.has("markdown") || tag.has("md") || tag.has("qmd") ||
                           tag.has("latex") || tag.has("tex");
    outline_.add_prose(outline_.span(at, block.end), shown & visibility_of(tag, dialect_.header))
        .verbatim = is_source && !outline_.is_in_exercise() ? Piece::Verbatim::Quotation
                                                            : Piece::Verbatim::Code;
  }

  void check_bullet(std::string_view line) {
    const std::size_t start = line.find_first_not_of("-+*0123456789.) \t");
    if (start == kNowhere || !line.substr(start).starts_with(":::")) return;
    diagnostics_.error(outline_.span(offset_of(line) + start, offset_of(line) + line.size()),
                       "`:::` must start its line", "put it on the line below the bullet");
  }

  // A solution that was indented by mistake would reach the students as a block of code.
  void check_indented(std::string_view line) {
    if (!outline_.is_in_exercise() || !line.starts_with(":::")) return;
    diagnostics_.error(outline_.span(offset_of(line), offset_of(line) + line.size()),
                       "this is indented so far that Markdown reads it as code",
                       "start it at the left margin");
  }

  // The same text in the same places, so that messages still give the document's line and column.
  const SourceFile& without_quote_marks() {
    if (unquoted_ != nullptr) return *unquoted_;
    std::string text(text_);
    bool is_margin = true;
    for (char& byte : text) {
      is_margin = byte == '\n' || (is_margin && kMarginBytes.find(byte) != kNowhere);
      if (is_margin && byte == '>') byte = ' ';
    }
    return *(unquoted_ = &sources_.add({file_.path(), std::move(text)}));
  }

  // The line at `at` has its colons, or a directive's fence, at `start`.
  std::size_t read_division(std::size_t at, std::size_t start) {
    const std::string line = with_plain_spaces(line_at(start));
    Attributes tag(trimmed(trimmed(line, {&text_[start], 1}), ": \t"));
    std::size_t end = next_line(at);
    if (!tag.directive.empty()) end = tag.read_options(text_, end);
    // MyST's gated directives are empty blocks that stand before and after what they hold.
    const bool is_gate_end = tag.directive.ends_with("-end");
    if (is_gate_end || tag.directive.ends_with("-start")) {
      tag.classes[0].erase(tag.classes[0].rfind('-'));
      end = after_blank_lines(end);
      if (trimmed(line_at(end), ":`~").empty()) end = next_line(end);
    }
    const Span marker = outline_.span(start, end);
    const bool is_end = is_gate_end || (tag.classes.empty() && tag.id.empty() &&
                                        line.find('{') == kNowhere && tag.values.empty());
    Piece& piece = is_end ? outline_.close(std::nullopt, marker) : open_division(tag, marker);
    piece.margin = margin_after(text_.substr(at, start - at));
    piece.heading_level = heading_level_ + 1;
    if (title_end_ <= end) return end;
    outline_.add_prose(outline_.span(end, title_end_),
                       Visibility::where([](pages::Language language, bool) {
                         return language == pages::Language::Markdown;
                       }));
    return title_end_;
  }

  Piece& open_division(const Attributes& tag, const Span& marker) {
    std::string title = tag.value(tag.values.contains("title") ? "title" : "name");
    if (title.empty()) title = tag.argument;
    // Quarto pairs #exr-x with #sol-x, and a MyST solution names its exercise.
    const bool is_exercise = tag.has("exercise") || tag.id.starts_with("exr-");
    const bool is_solution = tag.has("solution") || tag.id.starts_with("sol-");
    Visibility shown = visibility_of(tag, dialect_.header);
    const Visibility asked = conditions_of(tag, dialect_.header);
    if (const std::string profile = unknown_profile(tag); !profile.empty()) {
      diagnostics_.add({Severity::Warning, marker,
                        fmt::format("the profile `{}` may be the students' or the teacher's, so "
                                    "only the teacher gets this",
                                    profile),
                        "give it a name that starts with `student` or `teacher`"});
    }
    if (is_exercise) {
      Piece& exercise = outline_.open(Division::Exercise, marker, shown, tag.id);
      exercise.title = title;
      exercise.label = tag.id;
      return exercise;
    }
    if (is_solution) {
      return outline_.open(Division::Solution, marker, shown,
                           !tag.argument.empty() || !tag.id.starts_with("sol-")
                               ? lower_case(tag.argument)
                               : "exr-" + tag.id.substr(4));
    }
    for (const std::string& name : tag.classes) {
      // A misspelt solution would be handed to the students.
      const std::string near = did_you_mean(name, {"exercise", "solution"});
      if (!near.empty())
        diagnostics_.error(marker, fmt::format("there is no block `{}`", name), near);
    }
    const std::string own_title = title;
    // A callout's title may be its first line, as a heading or in bold.
    const std::string_view first = line_at(after_blank_lines(marker.end));
    if (title.empty() && first.find_first_of("#*") == 0) title = first;
    const bool is_titled_solution = may_announce_a_solution(title) ||
                                    (first.find_first_of("#*") == 0 && announces_a_solution(first));
    if (is_titled_solution && !announces_a_solution(title) && !announces_a_solution(first) &&
        shown.reaches_students()) {
      diagnostics_.add(
          {Severity::Warning, marker,
           "this block is taken for a solution by its title, so only the teacher gets it",
           "give it the class `answer` if it is one, and else another title"});
    }
    if (is_titled_solution) shown = shown & Visibility::for_teachers();
    Piece& block = outline_.open(Division::Other, marker, shown, {}, asked);
    block.label = tag.id;
    block.callout = callout_of(tag);
    block.is_collapsed = tag.value("collapse") == "true" || tag.has("dropdown");
    block.title = own_title;
    // A plain heading at its top is its title, which only Markdown keeps as a heading.
    if (own_title.empty() && first.starts_with('#') && !block.callout.empty() &&
        first.find_first_of("`[<*") == kNowhere) {
      block.title = trimmed(first, "# ");
      title_end_ = next_line(offset_of(first));
    }
    return block;
  }

  const SourceFile& file_;
  std::string_view text_;
  SourceSet& sources_;
  Diagnostics& diagnostics_;
  const Limits& limits_;
  Outline outline_;
  Dialect dialect_;
  int heading_level_ = 1;
  std::size_t title_end_ = 0;  // of the last heading that was a block's title
  const SourceFile* unquoted_ = nullptr;
};

}  // namespace

Document read_markdown(const SourceFile& file, SourceSet& sources, Diagnostics& diagnostics,
                       const Limits& limits) {
  return MarkdownReader(file, sources, diagnostics, limits).read();
}

}  // namespace relc::documents
