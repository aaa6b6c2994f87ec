#include "compiler/readers/documents/commonmark.h"

#include <cmark-gfm-core-extensions.h>
#include <fmt/core.h>

#include <cstdlib>

#include "compiler/readers/documents/outline.h"
#include "runtime/output/pages/escape.h"
#include "runtime/support/base/nesting.h"
#include "runtime/support/files/files.h"

namespace relc::documents {
namespace {

std::string image_as_data(const std::string& path, const Limits& limits) {
  std::string type = lower_case(path.substr(path.rfind('.') + 1));
  type = type == "svg" ? "svg+xml" : type == "jpg" ? "jpeg" : type;
  if (type != "svg+xml" && type != "jpeg" && type != "png" && type != "gif" && type != "webp")
    throw Error(fmt::format("a page cannot show the image `{}`", path),
                "use SVG, PNG, JPEG, GIF or WebP");
  return fmt::format("data:image/{};base64,{}", type,
                     pages::base64(files::read_plain_file(path, limits)));
}

void turn_into_link(cmark_node* image) {
  cmark_node* link = cmark_node_new(CMARK_NODE_LINK);
  cmark_node* words = cmark_node_new(CMARK_NODE_TEXT);
  const std::string text = plain_text(image);
  cmark_node_set_url(link, cmark_node_get_url(image));
  cmark_node_set_literal(words, text.empty() ? cmark_node_get_url(image) : text.c_str());
  cmark_node_append_child(link, words);
  cmark_node_replace(image, link);
  cmark_node_free(image);
}

}  // namespace

MarkdownTree::MarkdownTree(std::string_view text, int options, const Limits& limits)
    : limits_(limits),
      parser_(cmark_parser_new(options), cmark_parser_free),
      root_(nullptr, cmark_node_free) {
  cmark_gfm_core_extensions_ensure_registered();
  for (const char* name : {"table", "strikethrough", "tagfilter"})
    cmark_parser_attach_syntax_extension(parser_.get(), cmark_find_syntax_extension(name));
  cmark_parser_feed(parser_.get(), text.data(), text.size());
  root_.reset(cmark_parser_finish(parser_.get()));
  std::vector<cmark_node*> open;
  for (cmark_node* node : nodes()) {
    while (!open.empty() && open.back() != cmark_node_parent(node)) open.pop_back();
    if (open.size() > limits.max_nesting)
      throw nested_too_deeply({}, "the lists, quotations or emphases of this document",
                              limits.max_nesting);
    open.push_back(node);
  }
}

std::vector<cmark_node*> MarkdownTree::nodes() const {
  std::vector<cmark_node*> all;
  const std::unique_ptr<cmark_iter, void (*)(cmark_iter*)> walk(cmark_iter_new(root()),
                                                                cmark_iter_free);
  for (auto event = cmark_iter_next(walk.get()); event != CMARK_EVENT_DONE;
       event = cmark_iter_next(walk.get())) {
    if (event == CMARK_EVENT_ENTER) all.push_back(cmark_iter_get_node(walk.get()));
  }
  return all;
}

std::string MarkdownTree::as_html(const std::string& folder) {
  const std::vector<cmark_node*> all = nodes();
  // Backwards, so that no node is visited after the image round it has been freed.
  for (std::size_t i = all.size(); i-- > 0;) {
    if (cmark_node_get_type(all[i]) != CMARK_NODE_IMAGE) continue;
    const std::string url = cmark_node_get_url(all[i]);
    if (url.starts_with("data:")) continue;
    if (url.find("//") != std::string::npos) {
      turn_into_link(all[i]);
    } else {
      cmark_node_set_url(
          all[i],
          image_as_data((url.starts_with('/') ? "" : folder) + percent_decoded(url), limits_)
              .c_str());
    }
  }
  const std::unique_ptr<char, void (*)(void*)> html(
      cmark_render_html(root(), CMARK_OPT_UNSAFE | CMARK_OPT_FOOTNOTES,
                        cmark_parser_get_syntax_extensions(parser_.get())),
      std::free);
  return html.get();
}

std::string plain_text(cmark_node* node) {
  const char* literal = cmark_node_get_literal(node);
  std::string text = literal != nullptr                                  ? literal
                     : cmark_node_get_type(node) == CMARK_NODE_SOFTBREAK ? " "
                                                                         : "";
  for (cmark_node* child = cmark_node_first_child(node); child != nullptr;
       child = cmark_node_next(child))
    text += plain_text(child);
  return text;
}

}  // namespace relc::documents
