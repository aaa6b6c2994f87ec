// Every block is followed by a blank line.

#include <fmt/core.h>

#include <algorithm>

#include "runtime/output/pages/escape.h"
#include "runtime/output/pages/markup.h"
#include "runtime/output/pages/vector_art.h"
#include "runtime/output/results/terminal.h"

namespace relc::pages {
namespace {

// Leading spaces would start a code block, and those at either end would undo emphasis.
std::string markdown_words(std::string_view text) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(' ')));
  return markdown_text(text.substr(0, text.find_last_not_of(' ') + 1));
}

// A name that could be taken for anything but code loses its backticks instead.
std::string markdown_sentence(std::string_view text) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(' ')));
  return with_quoted_names(
      text.substr(0, text.find_last_not_of(' ') + 1), markdown_text, [](std::string_view name) {
        return name.find_first_of("<&|$\\\n") == std::string_view::npos ? fmt::format("`{}`", name)
                                                                        : markdown_text(name);
      });
}

// The heading, its rule and the cells, padded so that the source reads as a table too.
results::Lines markdown_column(const std::string& heading, const results::Column& column) {
  results::Lines lines{markdown_words(heading), "---"};
  for (const results::Cell& cell : column)
    lines.push_back(cell.formula != nullptr ? '$' + cell.formula->latex + '$'
                                            : markdown_words(cell.text));
  std::size_t width = 0;
  for (const std::string& line : lines) width = std::max(width, results::display_width(line));
  width = std::min<std::size_t>(width, 40);
  const bool is_numeric = std::ranges::all_of(column, &results::Cell::is_number);
  lines[1] = std::string(width - 1, '-') + (is_numeric ? ':' : '-');
  for (std::string& line : lines)
    line.insert(is_numeric ? 0 : line.size(), width - std::min(width, results::display_width(line)),
                ' ');
  return lines;
}

class Markdown : public Markup {
 public:
  std::string heading(int level, std::string_view text) const override {
    return fmt::format("{} {}\n\n", std::string(std::min(level, 6), '#'), markdown_words(text));
  }

  std::string line(std::string_view text, int /*depth*/) const override {
    return markdown_sentence(text) + "\n\n";
  }

  std::string labelled(std::string_view label, std::string_view value) const override {
    const std::string words = markdown_words(label);
    return fmt::format("{0}{1}{0}{2}{3}\n\n", words.empty() ? "" : "**", words,
                       value.empty() ? "" : " = ", markdown_words(value));
  }

  std::string labelled(std::string_view label, const datum::Formula& formula) const override {
    const std::string words = markdown_words(label);
    return fmt::format("{0}{1}{0} = {2}\n\n", words.empty() ? "" : "**", words, typeset(formula));
  }

  std::string typeset(const datum::Formula& formula) const override {
    return '$' + formula.latex + '$';
  }

  std::string plain(std::string_view text) const override { return markdown_text(text); }

  std::string sentence(const std::string& markup) const override { return markup + "\n\n"; }

  std::string note(std::string_view text) const override {
    return fmt::format("*{}*\n\n", markdown_sentence(text));
  }

  std::string table(const results::Grid& grid, int /*depth*/) const override {
    results::Lines rows(grid.columns.front().size() + 2, "|");
    for (std::size_t i = 0; i < grid.columns.size(); ++i) {
      const results::Lines cells =
          markdown_column(grid.headings.empty() ? "" : grid.headings[i], grid.columns[i]);
      for (std::size_t row = 0; row < rows.size(); ++row)
        rows[row] += fmt::format(" {} |", cells[row]);
    }
    std::string text;
    for (const std::string& row : rows) text += row + '\n';
    return text + '\n';
  }

  std::string code(const Code& code) const override {
    std::string text;
    for (const Code::Run& run : code.runs) text += run.text;
    std::string fence = "```";
    while (text.find(fence) != std::string::npos) fence += '`';
    return fmt::format("{0}{1}\n{2}\n{0}\n\n", fence, code.language, text);
  }

  std::string figure(const graphics::Drawing& drawing,
                     std::string_view description) const override {
    return fmt::format("![{}](data:image/svg+xml;base64,{})\n\n", markdown_words(description),
                       base64(as_svg(drawing, description)));
  }

  std::string page(std::string_view /*title*/, const std::string& markup) const override {
    return markup.substr(0, markup.find_last_not_of('\n') + 1) + '\n';
  }
};

}  // namespace

std::unique_ptr<Markup> markdown_markup() {
  return std::make_unique<Markdown>();
}

}  // namespace relc::pages
