#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>

#include "runtime/output/pages/escape.h"
#include "runtime/output/pages/markup.h"
#include "runtime/output/pages/vector_art.h"
#include "runtime/output/results/terminal.h"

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

// A browser would break 1.5e-15 at its minus sign, and a long path of parts nowhere.
std::string html_words(std::string_view text) {
  constexpr std::size_t kLongestUnbroken = 13;
  std::string html;
  for (std::size_t at = 0; at < text.size();) {
    const std::string_view word = text.substr(at, std::max(text.find(' ', at), at + 1) - at);
    at += word.size();
    const std::size_t exponent = word.find("e-");
    const auto is_digit = [&](std::size_t place) {
      return place < word.size() && std::isdigit(static_cast<unsigned char>(word[place])) != 0;
    };
    if (exponent < word.size() && is_digit(exponent - 1) && is_digit(exponent + 2)) {
      html += fmt::format("<span class=\"number\">{}</span>", xml_text(word));
      continue;
    }
    std::size_t from = 0;
    for (std::size_t i = 1; word.size() > kLongestUnbroken && i + 1 < word.size(); ++i) {
      if ((word[i] != '.' && word[i] != '_') || is_digit(i + 1)) continue;
      html += xml_text(word.substr(from, i + 1 - from)) + "<wbr>";
      from = i + 1;
    }
    html += xml_text(word.substr(from));
  }
  return html;
}

std::string html_sentence(std::string_view text) {
  return with_quoted_names(text, html_words, [](std::string_view name) {
    return "<code>" + html_words(name) + "</code>";
  });
}

std::string html_cell(const results::Cell& cell) {
  return cell.is_number ? xml_text(cell.text) : html_sentence(cell.text);
}

// Paper cannot scroll, so what has too many characters for a line of it is printed smaller.
std::string print_scale(double width) {
  constexpr double kCharactersOnPaper = 92;
  return width > kCharactersOnPaper
             ? fmt::format(R"( style="--fit:{:.2f}")", kCharactersOnPaper / width)
             : "";
}

std::string print_scale(const results::Grid& grid) {
  constexpr std::size_t kLongestWord = 24;
  double width = 0;
  for (std::size_t i = 0; i < grid.columns.size(); ++i) {
    std::size_t widest = grid.headings.empty() ? 0 : grid.headings[i].size();
    for (const results::Cell& cell : grid.columns[i]) widest = std::max(widest, cell.text.size());
    width += static_cast<double>(std::min(widest, kLongestWord)) + 3;
  }
  return print_scale(width);
}

class Html : public Markup {
 public:
  std::string heading(int level, std::string_view text) const override {
    return fmt::format("<h{0}>{1}</h{0}>\n", std::min(level, 6), xml_text(text));
  }

  std::string line(std::string_view text, int depth) const override {
    return fmt::format("<p class=\"line\"{}>{}</p>\n", html_indent(depth), html_sentence(text));
  }

  std::string labelled(std::string_view label, std::string_view value) const override {
    return fmt::format(
        "<p class=\"line\"><b>{}</b>{}</p>\n", xml_text(label),
        value.empty() ? ""
                      : fmt::format(" = <span class=\"value\">{}</span>", html_sentence(value)));
  }

  std::string labelled(std::string_view label, const datum::Formula& formula) const override {
    return fmt::format("<p class=\"line scroll\"{}><b>{}</b> = {}</p>\n",
                       print_scale(static_cast<double>(results::display_width(formula.text))),
                       xml_text(label), typeset(formula));
  }

  std::string typeset(const datum::Formula& formula) const override {
    return fmt::format(R"(<math displaystyle="true" alttext="{}">{}</math>)",
                       xml_text(formula.text), formula.mathml);
  }

  std::string plain(std::string_view text) const override { return xml_text(text); }

  std::string sentence(const std::string& markup) const override {
    return "<p class=\"sentence\">" + markup + "</p>\n";
  }

  std::string note(std::string_view text) const override {
    return fmt::format("<p class=\"note\">{}</p>\n", html_sentence(text));
  }

  std::string table(const results::Grid& grid, int depth) const override {
    std::string html =
        fmt::format("<div class=\"scroll\"{}><table{}>\n", html_indent(depth), print_scale(grid));
    if (!grid.headings.empty()) {
      html += "<thead><tr>";
      for (const std::string& text : grid.headings)
        html += fmt::format("<th>{}</th>", html_words(text));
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
                                                       : html_cell(column[row]));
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

  std::string figure(const graphics::Drawing& drawing,
                     std::string_view description) const override {
    return figure_of_class("scroll", drawing, description);
  }

  std::string chart(const graphics::Drawing& drawing, const graphics::Drawing& narrow,
                    std::string_view description) const override {
    if (drawing.width <= narrow.width) return figure(drawing, description);
    return figure_of_class("scroll wide", drawing, description) +
           figure_of_class("scroll narrow", narrow, description);
  }

  std::string group(std::string_view role, const std::string& markup) const override {
    return fmt::format("<div class=\"{}\">\n{}</div>\n", role, markup);
  }

  std::string folded(std::string_view summary, const std::string& markup) const override {
    return fmt::format("<details><summary>{}</summary>\n{}</details>\n", xml_text(summary), markup);
  }

  std::string tucked(std::string_view summary, const std::string& markup) const override {
    return fmt::format("<details class=\"printed\"><summary>{}</summary>\n{}</details>\n",
                       xml_text(summary), markup);
  }

  std::string page(std::string_view title, const std::string& markup) const override {
    return fmt::format(
        "{}<title>{}</title>\n<style>\n{}</style>\n</head>\n<body>\n<main>\n{}</main>\n</body>\n</"
        "html>\n",
        kHtmlHead, xml_text(title), embedded::page_style(), markup);
  }

 private:
  // A drawing shrinks to fit, but scrolls before its text gets too small to read.
  static std::string figure_of_class(std::string_view role, const graphics::Drawing& drawing,
                                     std::string_view description) {
    return fmt::format("<figure class=\"{}\" style=\"--least:{}px\">{}</figure>\n", role,
                       std::ceil(0.75 * drawing.width), as_svg(drawing, description));
  }
};

}  // namespace

std::unique_ptr<Markup> html_markup() {
  return std::make_unique<Html>();
}

}  // namespace relc::pages
