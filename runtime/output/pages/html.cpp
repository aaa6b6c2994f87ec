#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "runtime/output/pages/escape.h"
#include "runtime/output/pages/markup.h"
#include "runtime/output/pages/vector_art.h"

namespace relc::pages {
namespace {

// The policy keeps the page off the network, whatever HTML a document's author has put in it.
constexpr std::string_view kHtmlHead = R"(<!DOCTYPE html>
<html>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<link rel="icon" href="data:,">
)";

std::string html_indent(int depth) {
  return depth == 0 ? "" : fmt::format(R"( style="margin-left:{}em")", depth);
}

class Html : public Markup {
 public:
  std::string heading(int level, std::string_view text) const override {
    return fmt::format("<h{0}>{1}</h{0}>\n", std::min(level, 6), xml_text(text));
  }

  std::string line(std::string_view text, int depth) const override {
    return fmt::format("<p class=\"line\"{}>{}</p>\n", html_indent(depth), xml_text(text));
  }

  std::string labelled(std::string_view label, std::string_view value) const override {
    return fmt::format(
        "<p class=\"line\"><b>{}</b>{}</p>\n", xml_text(label),
        value.empty() ? "" : fmt::format(" = <span class=\"value\">{}</span>", xml_text(value)));
  }

  std::string labelled(std::string_view label, const datum::Formula& formula) const override {
    return fmt::format("<p class=\"line scroll\"><b>{}</b> = {}</p>\n", xml_text(label),
                       typeset(formula));
  }

  std::string typeset(const datum::Formula& formula) const override {
    return fmt::format(R"(<math displaystyle="true" alttext="{}">{}</math>)",
                       xml_text(formula.text), formula.mathml);
  }

  std::string note(std::string_view text) const override {
    return fmt::format("<p class=\"note\">{}</p>\n", xml_text(text));
  }

  std::string table(const results::Grid& grid, int depth) const override {
    std::string html = fmt::format("<div class=\"scroll\"{}><table>\n", html_indent(depth));
    if (!grid.headings.empty()) {
      html += "<thead><tr>";
      for (const std::string& text : grid.headings)
        html += fmt::format("<th>{}</th>", xml_text(text));
      html += "</tr></thead>\n";
    }
    std::vector<std::string> rows(grid.columns.front().size());
    for (const results::Column& column : grid.columns) {
      const std::vector<std::size_t> pads = results::pads_before_points(column);
      for (std::size_t row = 0; row < rows.size(); ++row) {
        rows[row] +=
            fmt::format("<td{}{}>{}</td>", column[row].is_number ? " class=\"number\"" : "",
                        pads[row] > 0 ? fmt::format(" style=\"text-indent:{}ch\"", pads[row]) : "",
                        column[row].formula != nullptr ? typeset(*column[row].formula)
                                                       : xml_text(column[row].text));
      }
    }
    for (const std::string& row : rows) html += fmt::format("<tr>{}</tr>\n", row);
    return html + "</table></div>\n";
  }

  std::string code(const Code& code) const override {
    constexpr std::array kClasses{"", "keyword", "literal", "comment"};
    std::string html;
    for (const auto& [style, text] : code.runs) {
      html += style == Code::Style::Plain
                  ? xml_text(text)
                  : fmt::format("<span class=\"{}\">{}</span>",
                                kClasses.at(static_cast<std::size_t>(style)), xml_text(text));
    }
    return fmt::format("<pre><code>{}</code></pre>\n", html);
  }

  // A drawing shrinks to fit, but scrolls before its text gets too small to read.
  std::string figure(const graphics::Drawing& drawing,
                     std::string_view description) const override {
    return fmt::format("<figure class=\"scroll\" style=\"--least:{}px\">{}</figure>\n",
                       std::ceil(0.62 * drawing.width), as_svg(drawing, description));
  }

  std::string group(std::string_view role, const std::string& markup) const override {
    return fmt::format("<div class=\"{}\">\n{}</div>\n", role, markup);
  }

  std::string folded(std::string_view summary, const std::string& markup) const override {
    return fmt::format("<details><summary>{}</summary>\n{}</details>\n", xml_text(summary), markup);
  }

  std::string page(std::string_view title, const std::string& markup) const override {
    return fmt::format(
        "{}<title>{}</title>\n<style>\n{}</style>\n</head>\n<body>\n<main>\n{}</main>\n</body>\n</"
        "html>\n",
        kHtmlHead, xml_text(title), embedded::page_style(), markup);
  }
};

}  // namespace

std::unique_ptr<Markup> html_markup() {
  return std::make_unique<Html>();
}

}  // namespace relc::pages
