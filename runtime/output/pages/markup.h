#pragma once

// The pieces of which reports and sheets are made, in HTML, Markdown or LaTeX. Arguments are plain
// text unless they are called `markup`. Each result is a whole block, which ends its last line.

#include <memory>

#include "runtime/output/graphics/drawing.h"
#include "runtime/output/results/grid.h"
#include "runtime/support/base/result.h"

namespace relc::pages {

enum class Language { Html, Markdown, Latex };

struct Code {
  enum class Style { Plain, Keyword, Literal, Comment };
  struct Run {
    Style style = Style::Plain;
    std::string text;
  };
  std::string language;  // may be empty
  std::vector<Run> runs;
};

class Markup {
 public:
  virtual ~Markup() = default;

  // Level 1 is the title of a page.
  virtual std::string heading(int level, std::string_view text) const = 0;
  virtual std::string line(std::string_view text, int depth) const = 0;
  // `label = value`, or only the label.
  virtual std::string labelled(std::string_view label, std::string_view value) const = 0;
  virtual std::string labelled(std::string_view label, const datum::Formula& formula) const = 0;
  // These two stand within a line, and so are no whole blocks.
  virtual std::string typeset(const datum::Formula& formula) const = 0;
  virtual std::string plain(std::string_view text) const = 0;
  // A paragraph of such pieces.
  virtual std::string sentence(const std::string& markup) const = 0;
  virtual std::string note(std::string_view text) const = 0;
  virtual std::string table(const results::Grid& grid, int depth) const = 0;
  virtual std::string code(const Code& code) const = 0;
  virtual std::string figure(const graphics::Drawing& drawing,
                             std::string_view description) const = 0;
  // The same, with a drawing for a narrow screen.
  virtual std::string chart(const graphics::Drawing& drawing, const graphics::Drawing& /*narrow*/,
                            std::string_view description) const {
    return figure(drawing, description);
  }

  // Blocks that belong together. `role` is their class in HTML.
  virtual std::string group(std::string_view /*role*/, const std::string& markup) const {
    return markup;
  }
  // Blocks for the reader who asks for them. Paper has none.
  virtual std::string folded(std::string_view /*summary*/, const std::string& /*markup*/) const {
    return {};
  }
  // Blocks that a screen folds away, but that paper has.
  virtual std::string tucked(std::string_view /*summary*/, const std::string& markup) const {
    return markup;
  }
  // A whole file.
  virtual std::string page(std::string_view title, const std::string& markup) const = 0;
};

// relc's own sentences put names in backticks. This sets the pieces outside and inside them.
template <class Plain, class Quoted>
std::string with_quoted_names(std::string_view text, const Plain& plain, const Quoted& quoted) {
  std::string markup;
  while (true) {
    const std::size_t open = text.find('`');
    const std::size_t close = open < text.size() ? text.find('`', open + 1) : open;
    if (close >= text.size() || close == open + 1) return markup + plain(text);
    markup += plain(text.substr(0, open)) + quoted(text.substr(open + 1, close - open - 1));
    text.remove_prefix(close + 1);
  }
}

std::unique_ptr<Markup> html_markup();
std::unique_ptr<Markup> markdown_markup();
std::unique_ptr<Markup> latex_markup();

inline std::unique_ptr<Markup> markup_for(Language language) {
  if (language == Language::Html) return html_markup();
  return language == Language::Markdown ? markdown_markup() : latex_markup();
}

}  // namespace relc::pages

namespace relc::embedded {

std::string_view page_style();
// What LaTeX output needs in the preamble.
std::string_view latex_macros();

}  // namespace relc::embedded
