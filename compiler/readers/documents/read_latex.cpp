// Finds relc's environments and its one command. Comments and verbatim text are passed over, and
// no macro is expanded.

#include <algorithm>
#include <array>
#include <cctype>

#include "compiler/readers/documents/outline.h"

namespace relc::documents {
namespace {

constexpr auto kVerbatim = std::to_array<std::string_view>(
    {"verbatim", "verbatim*", "Verbatim", "lstlisting", "minted", "comment"});

class LatexReader {
 public:
  LatexReader(const SourceFile& file, Diagnostics& diagnostics)
      : text_(file.text()), diagnostics_(diagnostics), outline_(file, Syntax::Latex, diagnostics) {}

  Document read() {
    while ((at_ = text_.find_first_of("\\%", at_)) != std::string_view::npos) {
      if (text_[at_] == '%' && is_in_alltt_)
        ++at_;
      else if (text_[at_] == '%')
        read_comment();
      else
        read_command();
    }
    return outline_.finish();
  }

 private:
  // Whole lines of comment in a row are one comment, with their line ends.
  void read_comment() {
    const auto is_comment_line = [&](std::size_t start) {
      return trimmed(text_.substr(start, line_end(text_, start) - start)).starts_with('%');
    };
    const std::size_t line = text_.rfind('\n', at_) + 1;
    // After text the sign stays, since it joins the lines.
    const std::size_t start = is_comment_line(line) ? line : at_ + 1;
    at_ = start == line ? line : line_end(text_, at_);
    while (start == line && is_comment_line(at_))
      at_ = std::min(text_.size(), line_end(text_, at_) + 1);
    outline_.add_comment(outline_.span(start, at_));
  }

  void read_command() {
    const std::size_t start = at_++;
    while (at_ < text_.size() && std::isalpha(static_cast<unsigned char>(text_[at_])) != 0) ++at_;
    const std::string_view name = text_.substr(start + 1, at_ - start - 1);
    const bool is_being_defined =
        previous_end_ == start && (previous_.ends_with("def") || previous_.ends_with("command"));
    previous_ = name;
    previous_end_ = at_;
    if (name.empty()) ++at_;
    if (name == "url" || name == "href" || name == "mintinline") argument();
    if (name == "verb" || name == "Verb" || name == "lstinline" || name == "mintinline")
      skip_verbatim_word();
    if (name == "rel" && !is_being_defined) read_value(start);
    if (name != "begin" && name != "end") return;
    const std::optional<Span> environment = argument();
    if (environment)
      read_environment(name == "begin", trimmed(environment->text()), outline_.span(start, at_));
  }

  void skip_verbatim_word() {
    if (text_.substr(at_).starts_with('*')) ++at_;
    if (at_ < text_.size())
      at_ = std::min(text_.find(text_[at_] == '{' ? '}' : text_[at_], at_ + 1),
                     line_end(text_, at_)) +
            1;
  }

  bool has_argument() const {
    const std::size_t open = text_.find_first_not_of(" \t", at_);
    return open != std::string_view::npos && text_[open] == '{';
  }

  // What stands between the next braces, which it moves past. A brace in a "text" does not count.
  std::optional<Span> argument() {
    if (!has_argument()) return std::nullopt;
    const std::size_t open = text_.find('{', at_);
    bool is_quoted = false;
    for (std::size_t at = open, depth = 0; at < text_.size(); ++at) {
      if (text_[at] == '\\')
        ++at;
      else if (text_[at] == '"')
        is_quoted = !is_quoted;
      else if (!is_quoted && text_[at] == '{')
        ++depth;
      else if (!is_quoted && text_[at] == '}' && --depth == 0)
        return outline_.span(open + 1, (at_ = at + 1) - 1);
    }
    return std::nullopt;
  }

  void read_value(std::size_t start) {
    if (!has_argument()) return;
    if (const std::optional<Span> expression = argument()) {
      outline_.add(Piece::Kind::Value, outline_.span(start, at_)).span = *expression;
    } else {
      diagnostics_.error(outline_.span(start, at_), "this value never ends", "end it with `}`");
    }
  }

  void read_environment(bool begins, std::string_view name, const Span& marker) {
    if (name == "exercise" || name == "solution") {
      const auto division =
          name == "exercise" ? Outline::Division::Exercise : Outline::Division::Solution;
      begins ? outline_.open(division, marker) : outline_.close(division, marker);
    } else if (name == "document") {
      if (begins)
        outline_.add(Piece::Kind::BodyStart, marker);
      else
        read_postscript();
    } else if (name == "alltt") {
      is_in_alltt_ = begins;
    } else if (name == "rel") {
      begins ? read_snippet(marker) : diagnostics_.error(marker, "this ends no snippet");
    } else if (begins && std::ranges::count(kVerbatim, name) > 0) {
      const std::string ending = "\\end{" + std::string(name) + "}";
      at_ = std::min(text_.size(), std::min(text_.size(), text_.find(ending, at_)) + ending.size());
      if (name == "comment") outline_.add_comment(outline_.span(marker.begin, at_));
    }
  }

  // LaTeX never reads what follows the document, so solutions are often parked there.
  void read_postscript() {
    const std::size_t start = at_ + (text_.substr(at_).starts_with('\n') ? 1 : 0);
    at_ = text_.size();
    outline_.add_prose(outline_.span(start, at_), Visibility::for_teachers());
  }

  void read_snippet(const Span& marker) {
    constexpr std::string_view kEnd = "\\end{rel}";
    const std::size_t end = text_.find(kEnd, at_);
    if (end == std::string_view::npos)
      return diagnostics_.error(marker, "this snippet never ends", "end it with `\\end{rel}`");
    const std::string_view rest = trimmed(text_.substr(at_, line_end(text_, at_) - at_));
    if (rest.starts_with('['))
      diagnostics_.error(marker, "a snippet's options go on its first lines",
                         "write them as in `#| echo: false`");
    const bool starts_below = rest.empty() || rest.starts_with('%') || rest.starts_with('[');
    const Span code =
        outline_.span(starts_below ? std::min(end, line_end(text_, at_) + 1) : at_, end);
    at_ = end + kEnd.size();
    outline_.add_snippet(outline_.span(marker.begin, at_), code);
  }

  std::string_view text_;
  Diagnostics& diagnostics_;
  Outline outline_;
  std::size_t at_ = 0;
  std::string_view previous_;  // the last command
  std::size_t previous_end_ = 0;
  bool is_in_alltt_ = false;
};

}  // namespace

Document read_latex(const SourceFile& file, Diagnostics& diagnostics) {
  return LatexReader(file, diagnostics).read();
}

}  // namespace relc::documents
