#include "compiler/readers/documents/latex_prose.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <map>
#include <set>
#include <utility>

#include "compiler/readers/documents/outline.h"
#include "runtime/output/pages/escape.h"

namespace relc::documents {
namespace {

using Words = std::map<std::string_view, std::string_view>;

class ProseTranslator {
 public:
  ProseTranslator(SourceSet& translations, std::vector<Piece>& pieces, Diagnostics& diagnostics)
      : translations_(translations), pieces_(pieces), diagnostics_(diagnostics) {}

  void add(const Piece& piece) {
    // Prose that is hidden outside a solution is a comment, or stands after the document.
    if (piece.kind == Piece::Kind::Prose && !piece.is_in_solution && piece.shown != Visibility())
      return;
    piece_ = piece;
    if (piece.kind != Piece::Kind::Prose) {
      if (piece.kind == Piece::Kind::Value) start_text();
      flush();
      pieces_.push_back(piece);
      pieces_.back().heading_level = 3;
      is_line_start_ = piece.kind != Piece::Kind::Value;
      if (is_line_start_) margin_is_owed_ = true;
      follows_marker_ =
          piece.kind == Piece::Kind::ExerciseStart || piece.kind == Piece::Kind::SolutionStart;
      return;
    }
    rest_ = piece.span.text();
    if (std::exchange(follows_marker_, false)) {
      const std::string title(enclosed('[', ']'));
      if (pieces_.back().kind == Piece::Kind::ExerciseStart) pieces_.back().title = title;
    }
    while (!rest_.empty()) formula_end_.empty() ? read_text() : read_formula();
    flush();
  }

 private:
  Span here(std::size_t length) const {
    const auto begin = static_cast<std::uint32_t>(piece_.span.end - rest_.size());
    return {piece_.span.file, begin, static_cast<std::uint32_t>(begin + length)};
  }

  std::string_view take(std::size_t length) {
    const std::string_view taken = rest_.substr(0, length);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  bool skip(std::string_view start) {
    return rest_.starts_with(start) && !take(start.size()).empty();
  }

  std::string_view enclosed(char open, char close) {
    const std::size_t end = rest_.find(close);
    return rest_.starts_with(open) && end != std::string_view::npos
               ? take(end + 1).substr(1, end - 1)
               : "";
  }

  void flush() {
    if (text_.empty()) return;
    const auto size = static_cast<std::uint32_t>(text_.size());
    const SourceFile& file = translations_.add({"", std::exchange(text_, {})});
    pieces_.push_back({Piece::Kind::Prose,
                       {&file, 0, size},
                       piece_.exercise,
                       piece_.is_in_solution,
                       piece_.shown});
  }

  void mark(Piece::Kind kind, const Span& marker) {
    flush();
    pieces_.push_back({kind, marker, piece_.exercise, piece_.is_in_solution, piece_.shown});
  }

  void start_text() {
    if (std::exchange(margin_is_owed_, false)) text_.append(4 * bullets_.size(), ' ');
    is_line_start_ = false;
  }

  void put(std::string_view markdown) {
    start_text();
    text_ += markdown;
  }

  void end_line(int count) {
    for (; count > 0 && !text_.ends_with("\n\n"); --count) text_ += '\n';
    is_line_start_ = margin_is_owed_ = true;
  }

  void start_formula(const Span& marker, std::string end) {
    start_text();
    mark(Piece::Kind::FormulaStart, marker);
    formula_end_ = std::move(end);
  }

  void read_formula() {
    if (skip(formula_end_)) {
      if (formula_end_.starts_with("\\end")) text_ += formula_end_;
      formula_end_.clear();
      return mark(Piece::Kind::FormulaEnd, here(0));
    }
    if (skip("\\label"))
      enclosed('{', '}');
    else if (rest_[0] == '%')
      take(line_end(rest_, 0));
    else
      text_ += take(rest_[0] == '\\' ? 2 : 1);
  }

  void read_text() {
    static const std::vector<std::pair<std::string_view, std::string>> formulas{
        {"$$", "$$"}, {"$", "$"}, {"\\(", "\\)"}, {"\\[", "\\]"}};
    for (const auto& [start, end] : formulas) {
      const Span marker = here(start.size());
      if (skip(start)) return start_formula(marker, end);
    }
    if (rest_[0] == '\\') return read_command();
    if (skip("``")) return put("“");
    if (skip("''")) return put("”");
    const char byte = take(1)[0];
    if (byte == '%')
      take(line_end(rest_, 0) + 1);
    else if (byte == '\n')
      end_line(1);
    else if (byte == '{')
      closers_.emplace_back();
    else if (byte == '}')
      close_group();
    else if (byte == '~')
      put("\u00A0");
    else if (byte == '`')
      put("‘");
    else if (std::string_view("*_[]<>#|&").find(byte) != std::string_view::npos)
      put(pages::markdown_text({&byte, 1}));
    else if (!is_line_start_ || (byte != ' ' && byte != '\t'))
      put({&byte, 1});
  }

  void close_group() {
    if (closers_.empty()) return;
    text_ += closers_.back();
    if (closers_.back() == "\n") end_line(1);
    closers_.pop_back();
  }

  void read_command() {
    static const Words faces{{"emph", "*"},       {"textit", "*"}, {"textbf", "**"},
                             {"paragraph", "**"}, {"texttt", ""},  {"text", ""},
                             {"mbox", ""},        {"textsc", ""},  {"textrm", ""}};
    static const Words headings{{"title", "# "},
                                {"chapter", "# "},
                                {"section", "## "},
                                {"subsection", "### "},
                                {"subsubsection", "#### "}};
    static const Words accents{{"'", "\u0301"}, {"`", "\u0300"}, {"^", "\u0302"}, {"\"", "\u0308"},
                               {"~", "\u0303"}, {"c", "\u0327"}, {"v", "\u030C"}};
    static const Words symbols{
        {"dots", "…"},       {"ldots", "…"}, {"ss", "ß"},  {"LaTeX", "LaTeX"}, {"TeX", "TeX"},
        {",", "\u202F"},     {" ", " "},     {"\n", " "},  {"quad", " "},      {"\\", "<br>"},
        {"newline", "<br>"}, {"%", "%"},     {"$", "\\$"}, {"&", "&amp;"},     {"#", "\\#"},
        {"_", "\\_"},        {"{", "{"},     {"}", "}"}};
    static const std::set<std::string_view> silent{
        "maketitle", "noindent",  "centering", "smallskip", "medskip", "bigskip",
        "newpage",   "clearpage", "hfill",     "vfill",     "-"};
    static const std::set<std::string_view> silent_with_argument{"label", "vspace", "hspace",
                                                                 "pagestyle", "thispagestyle"};
    std::size_t length = 1;
    while (length < rest_.size() && std::isalpha(static_cast<unsigned char>(rest_[length])) != 0)
      ++length;
    const Span place = here(std::max<std::size_t>(length, 2));
    const std::string_view name = take(place.end - place.begin).substr(1);
    if (length > 1) skip("*");
    if (name == "begin" || name == "end") {
      read_environment(name == "begin", enclosed('{', '}'), place);
    } else if (name == "item") {
      start_item();
    } else if (name == "par") {
      end_line(2);
    } else if (name == "verb" && !rest_.empty()) {
      const char delimiter = take(1)[0];
      put(fmt::format("`` {} ``", take(rest_.find(delimiter))));
      take(1);
    } else if (faces.contains(name) && skip("{")) {
      put(closers_.emplace_back(faces.at(name)));
    } else if (headings.contains(name) && skip("{")) {
      end_line(2);
      put(headings.at(name));
      closers_.emplace_back("\n");
    } else if (accents.contains(name)) {
      put(rest_.starts_with('{') ? enclosed('{', '}') : take(1));
      put(accents.at(name));
    } else if (symbols.contains(name)) {
      put(symbols.at(name));
    } else if (silent_with_argument.contains(name)) {
      enclosed('{', '}');
    } else if (!silent.contains(name)) {
      warn(place, place.text());
    }
  }

  void read_environment(bool begins, std::string_view name, const Span& place) {
    const std::string_view kind = trimmed(name, "*");
    const std::string end = fmt::format("\\end{{{}}}", name);
    if (begins && (kind == "equation" || kind == "align" || kind == "gather")) {
      start_formula(place, end);
      text_ += fmt::format("\\begin{{{}}}", name);
      return;
    }
    end_line(2);
    const bool is_list = name == "itemize" || name == "enumerate";
    if (!begins) {
      if (name == "document") take(rest_.size());
      if (is_list && !bullets_.empty()) bullets_.pop_back();
    } else if (is_list) {
      enclosed('[', ']');
      bullets_.emplace_back(name == "itemize" ? "-   " : "1.  ");
    } else if (name == "comment") {
      take(rest_.find(end));
    } else if (kind == "verbatim") {
      text_ += fmt::format("~~~~\n{}\n~~~~", trimmed(take(rest_.find(end)), "\n"));
    } else if (name != "center" && name != "quote") {
      warn(place, name);
    }
  }

  void start_item() {
    end_line(2);
    if (bullets_.empty()) return;
    text_.append(4 * (bullets_.size() - 1), ' ').append(bullets_.back());
    margin_is_owed_ = false;
  }

  void warn(const Span& place, std::string_view what) {
    if (!warned_.insert(what).second) return;
    diagnostics_.add({Severity::Warning, place,
                      fmt::format("`{}` is left out, since only LaTeX output can show it", what),
                      "check the result, or write the document in Markdown"});
  }

  SourceSet& translations_;
  std::vector<Piece>& pieces_;
  Diagnostics& diagnostics_;
  Piece piece_;
  std::string_view rest_;  // of `piece_`
  std::string text_;       // translated, and not yet a piece
  std::string formula_end_;
  std::vector<std::string_view> closers_;  // what each open brace ends with
  std::vector<std::string_view> bullets_;  // of the open lists
  std::set<std::string_view> warned_;
  bool is_line_start_ = true;
  bool margin_is_owed_ = false;
  bool follows_marker_ = false;
};

// The preamble's \title{…}, or nothing.
Piece title_in(Piece preamble) {
  const std::string_view text = preamble.span.text();
  const std::size_t start = std::min(text.size(), text.find("\\title{"));
  std::size_t end = start;
  for (int depth = 0; end < text.size() && (text[end] != '}' || --depth > 0); ++end)
    depth += text[end] == '{' ? 1 : 0;
  preamble.span.end = preamble.span.begin + std::min(text.size(), end + 1);
  preamble.span.begin += start;
  return preamble;
}

}  // namespace

MarkdownPieces::MarkdownPieces(const Document& document, Diagnostics& diagnostics) {
  if (document.syntax == Syntax::Markdown) {
    pieces_ = document.pieces;
    return;
  }
  ProseTranslator translator(translations_, pieces_, diagnostics);
  bool is_preamble = std::ranges::count(document.pieces, Piece::Kind::BodyStart, &Piece::kind) > 0;
  for (const Piece& piece : document.pieces) {
    is_preamble = is_preamble && piece.kind != Piece::Kind::BodyStart;
    if (!is_preamble)
      translator.add(piece);
    else if (piece.kind == Piece::Kind::Prose)
      translator.add(title_in(piece));
  }
}

}  // namespace relc::documents
