// The pieces are put together as Markdown. For HTML and LaTeX, all that relc writes itself stands
// there as a numbered slot, which is filled once the Markdown has been converted. So no result is
// ever read as Markdown.

#include "compiler/readers/documents/sheet.h"

#include <fmt/core.h>

#include <utility>

#include "compiler/readers/documents/answer_box.h"
#include "compiler/readers/documents/answers.h"
#include "compiler/readers/documents/commonmark.h"
#include "compiler/readers/documents/cross_references.h"
#include "compiler/readers/documents/front_matter.h"
#include "compiler/readers/documents/latex_prose.h"
#include "compiler/readers/documents/leaks.h"
#include "compiler/readers/documents/outline.h"
#include "compiler/readers/documents/references.h"
#include "compiler/readers/documents/snippets.h"
#include "runtime/output/pages/escape.h"

namespace relc::documents {
namespace {

using pages::Language;
using PieceKind = Piece::Kind;

// With entities a text can spell any fixed word without holding it, but not its own hash.
std::string slot_word_for(const std::string& text) {
  return fmt::format("RELCSLOT{}Q", std::hash<std::string>()(text));
}

class Assembly {
 public:
  // Without `formulas`, they stay TeX.
  Assembly(const Sheet& sheet, Language language, FormulaSetter* formulas, Diagnostics& diagnostics)
      : sheet_(sheet),
        language_(language),
        phrases_(language, formulas, diagnostics),
        references_(sheet.document.pieces, diagnostics),
        writer_(sheet, language, phrases_, language == Language::Html && formulas != nullptr),
        title_(sheet.document.first_heading),
        slot_word_(slot_word_for(sheet.document.file->text())) {}

  void add(const Piece& piece) {
    sheet_.limits.check_time();
    if (piece.kind == PieceKind::Snippet)
      return add_block(writer_.listing(piece) + captioned(writer_.results(piece), piece),
                       piece.margin);
    if (!piece.shown.includes(language_, sheet_.has_solutions)) {
      if (piece.kind == PieceKind::SolutionStart || piece.kind == PieceKind::OtherDivision)
        add_block("", piece.margin);
      if (piece.kind == PieceKind::Prose) withheld_ += piece.span.text();
      return;
    }
    const pages::Markup& markup = writer_.markup();
    const bool is_html = language_ == Language::Html;
    switch (piece.kind) {
      case PieceKind::Value:
        if (formula_start_ == nullptr) return add_inline(writer_.value(piece, false, ""));
        formula_ += writer_.value(piece, true, formula_);
        return;
      case PieceKind::ExerciseStart:
        return add_block(
            anchor(piece.label) + phrases_.through(
                                      [&](const std::string& text) {
                                        return markup.heading(piece.heading_level, text);
                                      },
                                      fmt::format("Exercise {}{}{}", piece.exercise,
                                                  piece.title.empty() ? "" : ": ", piece.title),
                                      piece.span),
            piece.margin);
      case PieceKind::Label:
        return language_ == Language::Markdown ? add_prose(piece.span.text())
                                               : add_label(piece.label);
      case PieceKind::Citation:
        return add_citation(piece);
      case PieceKind::SolutionStart:
        return add_block((is_html ? "<div class=\"aside\">\n" : "") +
                             markup.labelled("Solution" + piece.title, ""),
                         piece.margin);
      case PieceKind::SolutionEnd:
        return add_block(is_html ? "</div>\n" : "", piece.margin);
      case PieceKind::FormulaStart:
        formula_start_ = &piece;
        return;
      case PieceKind::FormulaEnd:
        return add_formula();
      case PieceKind::FrontMatter:
        return language_ == Language::Markdown ? add_prose(piece.span.text())
                                               : add_title(piece.span.text());
      case PieceKind::OtherDivision:
        return language_ == Language::Markdown ? add_prose(piece.span.text())
               : piece.ends_block              ? close_block(piece.margin)
                                               : open_block(piece);
      case PieceKind::Prose:
        return add_prose(piece.span.text());
      default:
        return add_block("", piece.margin);
    }
  }

  // Of these pieces only the footnotes and the definitions of links, which the rest may cite.
  void add_references(const std::vector<const Piece*>& pieces) {
    while (!open_blocks_.empty()) close_block("");
    add_block("", "");
    const std::string own = std::exchange(markdown_, {});
    for (const Piece* piece : pieces)
      piece->kind == PieceKind::Snippet ? add_block("", piece->margin) : add(*piece);
    markdown_ = own + references_in(markdown_);
  }

  std::string body() const {
    if (language_ == Language::Markdown) return without_orphaned_references(markdown_, withheld_);
    const std::string& path = sheet_.document.file->path();
    MarkdownTree tree(markdown_, CMARK_OPT_FOOTNOTES | CMARK_OPT_SMART, sheet_.limits);
    return filled(language_ == Language::Html ? tree.as_html(path.substr(0, path.rfind('/') + 1))
                                              : as_latex(tree));
  }

  std::string page() {
    if (sheet_.variant > 0)
      add_block(writer_.markup().note(fmt::format("Variant {}", sheet_.variant)), "");
    const bool has_script =
        language_ == Language::Html && !answers_of(sheet_.document, sheet_.outcome).empty();
    const bool is_titled = !title_.empty() && title_.find("{rel}") == std::string::npos;
    return writer_.markup().page(is_titled ? title_ : stem_of(sheet_.document.file->path()),
                                 body() + (has_script ? answer_script() : ""));
  }

 private:
  struct Slot {
    std::string markup;
    bool is_block = false;
  };
  struct OpenBlock {
    const Piece* marker;
    std::size_t start;  // in the Markdown
  };

  std::string slot_for(std::string markup, bool is_block) {
    if (language_ == Language::Markdown) return markup;
    slots_.push_back({std::move(markup), is_block});
    return fmt::format("{}{}Z", slot_word_, slots_.size() - 1);
  }

  std::string filled(std::string_view converted) const {
    std::string text;
    for (std::size_t at = 0; (at = converted.find(slot_word_)) != std::string_view::npos;) {
      text += converted.substr(0, at);
      converted.remove_prefix(at + slot_word_.size());
      const std::size_t length = converted.find('Z');
      const Slot& slot = slots_.at(std::stoul(std::string(converted.substr(0, length))));
      converted.remove_prefix(length + 1);
      if (slot.is_block && text.ends_with("<p>") && converted.starts_with("</p>\n")) {
        text.resize(text.size() - 3);
        converted.remove_prefix(5);
      }
      const std::size_t bracket = text.find_last_of("<>");
      const bool is_in_tag =
          language_ == Language::Html && bracket != std::string::npos && text[bracket] == '<';
      if (!is_in_tag || slot.markup.find('<') == std::string::npos) text += slot.markup;
    }
    return text.append(converted);
  }

  void add_prose(std::string_view text) {
    if (formula_start_ != nullptr) {
      formula_ += text;
      return;
    }
    // A block has brought its own blank line.
    while (follows_block_ && text.find('\n') != std::string_view::npos &&
           trimmed(text.substr(0, text.find('\n'))).empty())
      text.remove_prefix(text.find('\n') + 1);
    follows_block_ = follows_block_ && text.empty();
    markdown_ += text;
  }

  void add_inline(std::string markup) {
    follows_block_ = false;
    markdown_ += slot_for(std::move(markup), false);
  }

  // With a blank line on each side. The prose before it has already put down its first margin.
  void add_block(const std::string& markup, const std::string& margin) {
    const std::string blank = margin.substr(0, margin.find_last_not_of(" \t") + 1) + '\n';
    const std::size_t line = markdown_.rfind('\n') + 1;
    const bool follows_bullet =
        !margin.empty() && markdown_.size() - line == margin.size() && !markdown_.ends_with(margin);
    if (!follows_bullet) {
      if (markdown_.substr(line) == margin) markdown_.resize(line);
      if (!markdown_.empty() && !markdown_.ends_with('\n')) markdown_ += '\n';
      if (!markdown_.empty() && !markdown_.ends_with("\n\n") && !markdown_.ends_with('\n' + blank))
        markdown_ += blank;
    }
    follows_block_ = true;
    if (markup.empty()) {
      if (follows_bullet) markdown_ += '\n';
      return;
    }
    const std::string block(trimmed(slot_for(markup, true), "\n"));
    for (std::size_t at = 0; at < block.size(); at = line_end(block, at) + 1) {
      markdown_ += block[at] == '\n' ? blank
                                     : (at == 0 && follows_bullet ? "" : margin) +
                                           block.substr(at, line_end(block, at) - at) + '\n';
    }
    markdown_ += blank;
  }

  void add_title(std::string_view yaml) {
    const FrontMatter header(yaml);
    std::string markup;
    for (const std::string key : {"title", "subtitle", "author", "date"}) {
      const std::string text = header.text(key);
      if (text.empty()) continue;
      if (key == "title") title_ = text;
      markup += key == "title" ? writer_.markup().heading(1, text) : writer_.markup().note(text);
    }
    add_block(markup, "");
  }

  void add_formula() {
    const Piece& start = *std::exchange(formula_start_, nullptr);
    std::string tex = std::exchange(formula_, {});
    const std::string_view marker = start.span.text();
    const bool is_display = marker != "$" && marker != "\\(";
    if (language_ == Language::Markdown && marker.empty()) return add_inline(tex);
    for (std::size_t at = 0; language_ != Language::Markdown && !start.margin.empty() &&
                             (at = tex.find('\n' + start.margin, at)) != std::string::npos;)
      tex.erase(++at, start.margin.size());
    add_inline(phrases_.formula(tex, is_display, start.span));
  }

  std::string anchor(const std::string& label) const {
    if (language_ != Language::Html || label.empty()) return {};
    return fmt::format("<a id=\"{}\"></a>", pages::xml_text(label));
  }

  // Quarto resolves the others itself, but an exercise has lost its label by then.
  void add_citation(const Piece& piece) {
    const std::string name = piece.span.text().starts_with("[-") ? references_.number(piece.label)
                                                                 : references_.name(piece.label);
    if (name.empty() || (language_ == Language::Markdown && !piece.label.starts_with("exr-")))
      return add_prose(piece.span.text());
    const std::string words = phrases_.phrase(name, piece.span);
    add_inline(language_ == Language::Html
                   ? fmt::format("<a href=\"#{}\">{}</a>", pages::xml_text(piece.label), words)
                   : words);
  }

  // What stands before a caption's words, and after them.
  std::pair<std::string, std::string> caption_ends(const std::string& label, bool has_words) const {
    std::string name = references_.name(label);
    if (!name.empty() && has_words) name += ": ";
    if (language_ == Language::Latex)
      return {"\\par\\nopagebreak\\noindent{\\small " + pages::latex_text(name), "}"};
    return {fmt::format("<span class=\"caption\">{}{}", anchor(label), pages::xml_text(name)),
            "</span>"};
  }

  // `words` are Markdown.
  std::string caption(const std::string& label, std::string_view words) {
    const auto [before, after] = caption_ends(label, !words.empty());
    const std::string opening = slot_for(before, false);
    return opening + std::string(words) + slot_for(after, false);
  }

  std::string captioned(const std::string& results, const Piece& snippet) const {
    const bool is_numbered = !references_.name(snippet.label).empty();
    if (results.empty() || (snippet.title.empty() && !is_numbered) ||
        !snippet.shown.includes(language_, sheet_.has_solutions))
      return results;
    const std::string words = phrases_.phrase(snippet.title, snippet.span);
    if (language_ == Language::Markdown)
      return is_numbered
                 ? fmt::format("::: {{#{}}}\n\n{}{}\n\n:::\n", snippet.label, results, words)
                 : results + words;
    const auto [before, after] = caption_ends(snippet.label, !words.empty());
    return results + before + words + after + '\n';
  }

  // It follows what it labels: a formula, an image, a table's caption or a heading.
  void add_label(const std::string& label) {
    const std::size_t paragraph = markdown_.rfind("\n\n") + 1;
    const std::string_view before = trimmed(std::string_view(markdown_).substr(paragraph));
    const std::size_t image = before.ends_with(')') ? before.rfind("![") : std::string::npos;
    const std::size_t colon =
        std::min(markdown_.find("\n: ", paragraph), markdown_.find("\nTable: ", paragraph));
    if (label.starts_with("eq-") && !slots_.empty() &&
        before.ends_with(fmt::format("{}{}Z", slot_word_, slots_.size() - 1))) {
      std::string& formula = slots_.back().markup;
      if (language_ == Language::Html)
        formula = fmt::format("<span class=\"equation\">{}{}<span>({})</span></span>",
                              anchor(label), formula, references_.number(label));
      else if (formula.ends_with("\\]"))
        formula.insert(formula.size() - 2, "\\tag{" + references_.number(label) + "}");
    } else if (label.starts_with("tbl-") && colon != std::string::npos) {
      const std::string words(
          trimmed(std::string_view(markdown_).substr(markdown_.find(' ', colon))));
      markdown_.resize(colon);
      markdown_ += "\n\n" + caption(label, words);
    } else if (image != std::string::npos && label.starts_with("fig-")) {
      const std::string words(
          before.substr(image + 2, std::max(image + 2, before.rfind("](")) - image - 2));
      markdown_ += caption(label, words);
    } else {
      add_inline(anchor(label));
    }
  }

  void open_block(const Piece& piece) {
    std::string markup =
        piece.callout.empty() && noun_of_label(piece.label).empty() ? anchor(piece.label) : "";
    if (!piece.callout.empty()) {
      std::string title = references_.name(piece.label);
      title += (title.empty() || piece.title.empty() ? "" : ": ") + piece.title;
      if (title.empty())
        title = static_cast<char>(piece.callout[0] - 'a' + 'A') + piece.callout.substr(1);
      const std::string words = phrases_.phrase(title, piece.span);
      markup =
          language_ == Language::Latex
              ? fmt::format(
                    "\\par\\medskip{{\\leftskip=2em\\noindent\\textbf{{{}}}\\par\\nopagebreak\n",
                    words)
              : fmt::format("<{0} class=\"callout {1}\"><{2} class=\"title\">{3}{4}</{2}>\n",
                            piece.is_collapsed ? "details" : "div", "is-" + piece.callout,
                            piece.is_collapsed ? "summary" : "p", anchor(piece.label), words);
    }
    add_block(markup, piece.margin);
    open_blocks_.push_back({&piece, markdown_.size()});
  }

  // The last paragraph of a figure or a table is its caption.
  void close_block(const std::string& margin) {
    if (open_blocks_.empty()) return add_block("", margin);
    const OpenBlock block = open_blocks_.back();
    open_blocks_.pop_back();
    const Piece& marker = *block.marker;
    if (!marker.callout.empty()) {
      return add_block(language_ == Language::Latex ? "\\par}\\medskip\n"
                       : marker.is_collapsed        ? "</details>\n"
                                                    : "</div>\n",
                       margin);
    }
    if (marker.label.starts_with("fig-") || marker.label.starts_with("tbl-")) {
      markdown_.erase(markdown_.find_last_not_of(" \n") + 1);
      const std::size_t last = markdown_.rfind("\n\n");
      const std::string words(last != std::string::npos && last >= block.start
                                  ? trimmed(std::string_view(markdown_).substr(last))
                                  : "");
      const bool is_caption = !words.empty() && words.find_first_of("!|`") != 0;
      if (is_caption) markdown_.resize(last);
      markdown_ += "\n\n" + margin + caption(marker.label, is_caption ? words : "");
    }
    add_block("", margin);
  }

  const Sheet& sheet_;
  Language language_;
  PhraseWriter phrases_;
  CrossReferences references_;
  SnippetWriter writer_;
  std::string title_;
  std::string markdown_;
  std::string withheld_;  // the prose that this sheet leaves out
  bool follows_block_ = false;
  std::string slot_word_;
  std::vector<Slot> slots_;
  std::vector<OpenBlock> open_blocks_;
  const Piece* formula_start_ = nullptr;  // set inside a formula
  std::string formula_;
};

}  // namespace

std::string stem_of(const std::string& path) {
  const std::string name = path.substr(path.rfind('/') + 1);
  return name.substr(0, name.rfind('.'));
}

std::string write_sheet(const Sheet& sheet, Language language, FormulaSetter& formulas,
                        Diagnostics& diagnostics) {
  if (!sheet.has_solutions) refuse_leaks(sheet, language);
  if (sheet.document.syntax == Syntax::Latex && language == Language::Latex)
    return filled_latex(sheet, diagnostics);
  Assembly assembly(sheet, language, &formulas, diagnostics);
  const MarkdownPieces markdown(sheet.document, diagnostics);
  for (const Piece& piece : markdown.pieces()) assembly.add(piece);
  return assembly.page();
}

std::string write_excerpt(const Sheet& sheet, const std::function<bool(const Piece&)>& is_wanted,
                          Diagnostics& diagnostics) {
  Assembly assembly(sheet, Language::Html, nullptr, diagnostics);
  const MarkdownPieces markdown(sheet.document, diagnostics);
  std::vector<const Piece*> others;
  for (const Piece& piece : markdown.pieces())
    is_wanted(piece) ? assembly.add(piece) : others.push_back(&piece);
  assembly.add_references(others);
  return assembly.body();
}

}  // namespace relc::documents
