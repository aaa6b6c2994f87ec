#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "runtime/output/pages/escape.h"
#include "runtime/output/pages/markup.h"
#include "runtime/output/pages/vector_art.h"
#include "runtime/support/base/wording.h"

namespace relc::pages {
namespace {

// A table is set in pieces, since a `tabular` cannot run over a page.
constexpr std::size_t kRowsInPiece = 36;
constexpr std::size_t kColumnsInPiece = 10;
constexpr std::size_t kLongestUnbrokenCell = 50;
// TeX reads a line whole, into a buffer of fixed size.
constexpr std::size_t kLongestInputLine = 2000;

std::string in_math_mode(const datum::Formula& formula) {
  return "\\ensuremath{\\displaystyle " + latex_formula(formula.latex) + '}';
}

std::string latex_sentence(std::string_view text) {
  return with_quoted_names(
      text, latex_text, [](std::string_view name) { return "\\texttt{" + latex_text(name) + "}"; });
}

std::string tabular_piece(const results::Grid& grid, std::size_t first_row,
                          std::size_t first_column) {
  const std::size_t count = std::min(kRowsInPiece, grid.columns.front().size() - first_row);
  std::string alignment;
  std::vector<std::string> headings;
  std::vector<std::vector<std::string>> rows(count);
  for (std::size_t i = first_column;
       i < std::min(grid.columns.size(), first_column + kColumnsInPiece); ++i) {
    const results::Column& column = grid.columns[i];
    const auto is_long = [](const results::Cell& cell) {
      return cell.formula == nullptr && cell.text.size() > kLongestUnbrokenCell;
    };
    alignment += std::ranges::any_of(column, is_long) ? "p{0.6\\linewidth}" : "l";
    if (!grid.headings.empty())
      headings.push_back(fmt::format("\\textbf{{{}}}", latex_text(grid.headings[i])));
    const std::vector<std::size_t> pads = results::pads_before_points(column);
    for (std::size_t row = 0; row < count; ++row) {
      const std::size_t pad = pads[first_row + row];
      const results::Cell& cell = column[first_row + row];
      rows[row].push_back((pad > 0 ? fmt::format("\\hphantom{{{}}}", std::string(pad, '0')) : "") +
                          (cell.formula != nullptr
                               ? "\\raisebox{0pt}[\\dimexpr\\height+1ex][\\dimexpr\\depth+1ex]{" +
                                     in_math_mode(*cell.formula) + "}"
                               : latex_text(cell.text)));
    }
  }
  std::string latex =
      fmt::format("\\relblock{{\\small\\begin{{tabular}}{{{}}}\\hline\n", alignment);
  if (!headings.empty()) latex += join(headings, " & ") + " \\\\ \\hline\n";
  for (const auto& row : rows) latex += join(row, " & ") + " \\\\\n";
  return latex + "\\hline\\end{tabular}}\n";
}

class Latex : public Markup {
 public:
  std::string heading(int level, std::string_view text) const override {
    constexpr std::array kCommands{"section", "subsection", "subsubsection"};
    return fmt::format("\n\\{}*{{{}}}\n", kCommands.at(std::min(level, 3) - 1), latex_text(text));
  }

  std::string line(std::string_view text, int depth) const override {
    return fmt::format("\\relline{{{}}}{{{}}}\n", depth + 1, broken_text(text));
  }

  std::string labelled(std::string_view label, std::string_view value) const override {
    return fmt::format("\\relresult{{{}}}{{{}{}}}\n", broken_text(label),
                       value.empty() ? "" : " = ", broken_text(value));
  }

  std::string labelled(std::string_view label, const datum::Formula& formula) const override {
    return fmt::format("\\relresult{{{}}}{{ = \\relfit{{{}}}}}\n", broken_text(label),
                       typeset(formula));
  }

  std::string typeset(const datum::Formula& formula) const override {
    return in_math_mode(formula);
  }

  std::string plain(std::string_view text) const override { return latex_text(text); }

  std::string sentence(const std::string& markup) const override {
    return "\\relsentence{" + markup + "}\n";
  }

  std::string note(std::string_view text) const override {
    return fmt::format("\\relnote{{{}}}\n", latex_sentence(text));
  }

  std::string table(const results::Grid& grid, int /*depth*/) const override {
    std::string latex;
    for (std::size_t column = 0; column < grid.columns.size(); column += kColumnsInPiece) {
      for (std::size_t row = 0; row < grid.columns.front().size(); row += kRowsInPiece)
        latex += (latex.empty() ? "" : "\\pagebreak[0]") + tabular_piece(grid, row, column);
    }
    return latex;
  }

  std::string code(const Code& code) const override {
    constexpr std::array kColors{"", "relkeyword", "relliteral", "relquiet"};
    std::string latex = "\\begin{relcode}\n\\relcodeline{";
    std::size_t line_start = 0;
    for (const auto& [style, text] : code.runs) {
      for (std::size_t at = 0; at <= text.size();) {
        const std::size_t end = std::min(text.find('\n', at), text.size());
        const std::string piece = latex_code(std::string_view(text).substr(at, end - at));
        latex += style == Code::Style::Plain
                     ? piece
                     : fmt::format("\\textcolor{{{}}}{{{}}}",
                                   kColors.at(static_cast<std::size_t>(style)), piece);
        if (end < text.size() || latex.size() - line_start > kLongestInputLine) {
          latex += end < text.size() ? "}\n\\relcodeline{" : "%\n";
          line_start = latex.size();
        }
        at = end + 1;
      }
    }
    return latex + "}\n\\end{relcode}\n";
  }

  std::string figure(const graphics::Drawing& drawing,
                     std::string_view /*description*/) const override {
    return fmt::format("\\relblock{{{}}}\n", as_latex_picture(drawing));
  }

  std::string page(std::string_view /*title*/, const std::string& markup) const override {
    return fmt::format(
        "\\documentclass[a4paper]{{article}}\n\\usepackage[margin=25mm]{{geometry}}\n\\usepackage{{"
        "amsmath,amssymb}}\n{}"
        "\\setlength\\parindent{{0pt}}\\setlength\\parskip{{0.5ex}}\n\\begin{{document}}\n{}"
        "\n\\end{{document}}\n",
        embedded::latex_macros(), markup);
  }

 private:
  static std::string broken_text(std::string_view text) {
    results::Lines lines = results::wrap(text, kLongestInputLine);
    for (std::string& each : lines) each = latex_sentence(each);
    return join(lines, "\n");
  }
};

}  // namespace

std::unique_ptr<Markup> latex_markup() {
  return std::make_unique<Latex>();
}

}  // namespace relc::pages
