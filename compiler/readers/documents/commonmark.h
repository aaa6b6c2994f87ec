#pragma once

// Markdown as cmark-gfm parses it, with tables, footnotes and strikethrough.

#include <cmark-gfm.h>

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/support/base/limits.h"

namespace relc::documents {

class MarkdownTree {
 public:
  // Throws a LimitError for a text that is nested too deeply.
  MarkdownTree(std::string_view text, int options, const Limits& limits);

  cmark_node* root() const { return root_.get(); }
  // In the order of the text.
  std::vector<cmark_node*> nodes() const;

  // Images are read from files, relative to `folder`, into the page. Throws an Error for one that
  // cannot be read. Those on the web become links.
  std::string as_html(const std::string& folder);

 private:
  const Limits& limits_;
  std::unique_ptr<cmark_parser, void (*)(cmark_parser*)> parser_;
  std::unique_ptr<cmark_node, void (*)(cmark_node*)> root_;
};

std::string as_latex(const MarkdownTree& tree);

// The words under a node, without their markup.
std::string plain_text(cmark_node* node);

}  // namespace relc::documents
