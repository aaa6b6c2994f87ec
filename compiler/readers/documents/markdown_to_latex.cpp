// cmark's own LaTeX assumes packages and fonts that a small installation lacks.

#include <cmark-gfm-core-extensions.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <utility>

#include "compiler/readers/documents/commonmark.h"
#include "compiler/readers/documents/outline.h"
#include "runtime/output/pages/escape.h"
#include "runtime/output/pages/markup.h"

namespace relc::documents {
namespace {

class LatexWriter {
 public:
  explicit LatexWriter(cmark_node* root) {
    for_each_child(root, [&](cmark_node* child) {
      if (cmark_node_get_type(child) == CMARK_NODE_FOOTNOTE_DEFINITION) footnotes_.push_back(child);
    });
  }

  std::string inside(cmark_node* node) {
    std::string latex;
    for_each_child(node, [&](cmark_node* child) { latex += of(child); });
    return latex;
  }

 private:
  static void for_each_child(cmark_node* node, const auto& visit) {
    for (cmark_node* child = cmark_node_first_child(node); child != nullptr;
         child = cmark_node_next(child))
      visit(child);
  }

  std::string of(cmark_node* node) {
    constexpr std::array kSections{"section", "subsection", "subsubsection"};
    switch (cmark_node_get_type(node)) {
      case CMARK_NODE_PARAGRAPH:
        return inside(node) + "\n\n";
      case CMARK_NODE_HEADING:
        return fmt::format("\\{}*{{{}}}\n\n",
                           kSections.at(std::min(cmark_node_get_heading_level(node), 3) - 1),
                           inside(node));
      case CMARK_NODE_BLOCK_QUOTE:
        return nested("quote", node, "");
      case CMARK_NODE_LIST:
        return list(node);
      case CMARK_NODE_ITEM:
        return "\\item " + inside(node);
      case CMARK_NODE_CODE_BLOCK:
        return pages::latex_markup()->code(
                   {"",
                    {{pages::Code::Style::Plain,
                      std::string(trimmed(cmark_node_get_literal(node), "\n"))}}}) +
               '\n';
      case CMARK_NODE_THEMATIC_BREAK:
        return "\\noindent\\rule{\\linewidth}{0.4pt}\n\n";
      case CMARK_NODE_TEXT:
        return pages::latex_text(cmark_node_get_literal(node));
      case CMARK_NODE_SOFTBREAK:
        return "\n";
      case CMARK_NODE_LINEBREAK:
        return "\\leavevmode\\newline\n";
      case CMARK_NODE_CODE:
        return fmt::format("\\texttt{{{}}}", pages::latex_code(cmark_node_get_literal(node)));
      case CMARK_NODE_EMPH:
        return fmt::format("\\emph{{{}}}", inside(node));
      case CMARK_NODE_STRONG:
        return fmt::format("\\textbf{{{}}}", inside(node));
      case CMARK_NODE_LINK:
        return link(node);
      case CMARK_NODE_IMAGE:
        return image(node);
      case CMARK_NODE_FOOTNOTE_REFERENCE:
        return footnote(node);
      case CMARK_NODE_HTML_BLOCK:
        return without_tags(cmark_node_get_literal(node)) + "\n\n";
      case CMARK_NODE_FOOTNOTE_DEFINITION:
      case CMARK_NODE_HTML_INLINE:
        return "";
      default:
        if (std::string_view(cmark_node_get_type_string(node)) == "table") return table(node);
        return fmt::format("{{\\sbox0{{{}}}\\rlap{{\\rule[0.5ex]{{\\wd0}}{{0.4pt}}}}\\usebox0}}",
                           inside(node));  // struck through
    }
  }

  static std::string without_tags(std::string html) {
    for (std::size_t at = html.find('<'); at != std::string::npos; at = html.find('<', at)) {
      const std::size_t end =
          html.find('>', html.compare(at, 4, "<!--") == 0 ? html.find("-->", at) : at);
      html.erase(at, end == std::string::npos ? end : end + 1 - at);
    }
    return pages::latex_text(html);
  }

  // LaTeX stops at lists more than four deep.
  std::string nested(std::string_view environment, cmark_node* node, const std::string& setting) {
    if (depth_ == 4) return inside(node);
    ++depth_;
    const std::string latex = inside(node);
    --depth_;
    return fmt::format("\\begin{{{0}}}{1}\n{2}\\end{{{0}}}\n\n", environment, setting, latex);
  }

  std::string list(cmark_node* node) {
    if (cmark_node_get_list_type(node) != CMARK_ORDERED_LIST) return nested("itemize", node, "");
    const int start = cmark_node_get_list_start(node);
    return nested(
        "enumerate", node,
        start == 1 ? ""
                   : fmt::format("\\setcounter{{\\csname @enumctr\\endcsname}}{{{}}}", start - 1));
  }

  std::string link(cmark_node* node) {
    const std::string url = cmark_node_get_url(node);
    if (url.find("://") == std::string::npos || url == plain_text(node)) return inside(node);
    return fmt::format("{} (\\texttt{{{}}})", inside(node), pages::latex_code(url));
  }

  std::string image(cmark_node* node) {
    const std::string path = cmark_node_get_url(node);
    const std::string type = lower_case(path.substr(path.rfind('.') + 1));
    const bool can_be_set = (type == "png" || type == "jpg" || type == "jpeg" || type == "pdf") &&
                            path.find_first_of("\\{}%#$&^~:\"|") == std::string::npos;
    std::string words = "{[}" + inside(node) + "{]}";
    if (!can_be_set) return words;
    return fmt::format("\\IfFileExists{{{0}}}{{\\relfit{{\\includegraphics{{{0}}}}}}}{{{1}}}", path,
                       words);
  }

  std::string footnote(cmark_node* reference) {
    const std::size_t number = std::strtoul(cmark_node_get_literal(reference), nullptr, 10);
    if (number < 1 || number > footnotes_.size() || footnotes_[number - 1] == nullptr)
      return fmt::format("\\footnotemark[{}]", number);
    return fmt::format("\\footnote{{{}}}",
                       trimmed(inside(std::exchange(footnotes_[number - 1], nullptr))));
  }

  std::string table(cmark_node* node) {
    std::string alignment;
    for (int i = 0; i < cmark_gfm_extensions_get_table_columns(node); ++i) {
      const char side = static_cast<char>(cmark_gfm_extensions_get_table_alignments(node)[i]);
      alignment += side == 0 ? 'l' : side;
    }
    std::string rows;
    for_each_child(node, [&](cmark_node* row) {
      const bool is_header = rows.empty();
      for_each_child(row, [&](cmark_node* cell) {
        rows += inside(cell) + (cmark_node_next(cell) != nullptr ? " & "
                                : is_header                      ? " \\\\ \\hline\n"
                                                                 : " \\\\\n");
      });
    });
    return fmt::format(
        "\\relblock{{\\begin{{tabular}}{{{}}}\\hline\n{}\\hline\\end{{tabular}}}}\n\n", alignment,
        rows);
  }

  std::vector<cmark_node*> footnotes_;  // null once set
  int depth_ = 0;
};

}  // namespace

std::string as_latex(const MarkdownTree& tree) {
  return LatexWriter(tree.root()).inside(tree.root());
}

}  // namespace relc::documents
