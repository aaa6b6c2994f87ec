#include "compiler/readers/documents/markdown_blocks.h"

#include <algorithm>
#include <array>
#include <utility>

#include "compiler/readers/documents/attributes.h"
#include "compiler/readers/documents/commonmark.h"
#include "compiler/readers/documents/read_paragraph.h"

namespace relc::documents {
namespace {

using BlockKind = MarkdownBlock::Kind;

std::size_t line_start(const SourceFile& file, int number) {
  const std::string_view line = file.line(number);
  return line.data() == nullptr ? file.text().size() : line.data() - file.text().data();
}

bool holds_markdown(std::string_view directive) {
  constexpr auto kContainers = std::to_array<std::string_view>(
      {"admonition", "attention", "card",     "caution",   "container", "danger", "div",
       "dropdown",   "error",     "hint",     "important", "margin",    "note",   "only",
       "seealso",    "sidebar",   "tab-item", "tab-set",   "tip",       "toggle", "warning"});
  return directive.starts_with("exercise") || directive.starts_with("solution") ||
         directive.starts_with("prf:") || std::ranges::count(kContainers, directive) > 0;
}

// CommonMark lets a line of HTML take in all up to a blank line. For Pandoc a fence ends it.
void disguise_html(std::string& text) {
  for (std::size_t at = 0; at < text.size(); at = line_end(text, at) + 1) {
    const std::size_t tag = text.find_first_not_of(" \t>-+*0123456789.)", at);
    if (tag == kNowhere || text[tag] != '<') continue;
    const std::string name = lower_case(std::string_view(text).substr(tag + 1, 3));
    if (name != "!--" && name != "pre" && name != "scr" && name != "sty") text[tag] = 'x';
  }
}

// MyST lets colons fence a snippet too.
void disguise_colon_fences(std::string& text) {
  bool is_open = false;
  for (std::size_t at = 0; at < text.size(); at = line_end(text, at) + 1) {
    const std::string_view line =
        trimmed(std::string_view(text).substr(at, line_end(text, at) - at), kMarginBytes);
    if (!line.starts_with(":::")) continue;
    const std::size_t length = std::min(line.size(), line.find_first_not_of(':'));
    const Attributes tag(line.substr(length));
    if (is_open ? length < line.size() : !tag.directive.starts_with("code") || !tag.is_snippet())
      continue;
    text.replace(line.data() - text.data(), length, length, '~');
    is_open = !is_open;
  }
}

// `body` is the file's text as it was parsed.
std::optional<MarkdownBlock> block_of(cmark_node* node, const SourceFile& file,
                                      std::string_view body) {
  const cmark_node_type type = cmark_node_get_type(node);
  if (type != CMARK_NODE_CODE_BLOCK && type != CMARK_NODE_HTML_BLOCK) return std::nullopt;
  const std::string_view literal = cmark_node_get_literal(node);
  const int line = cmark_node_get_start_line(node);
  const int count = static_cast<int>(std::ranges::count(literal, '\n'));
  const std::size_t end = line_start(file, line + std::max(count, 1));
  if (type == CMARK_NODE_HTML_BLOCK) {
    if (!trimmed(literal).starts_with("<!--")) return std::nullopt;
    return MarkdownBlock{BlockKind::Comment, end};
  }
  int length = 0;
  int indent = 0;
  char mark = 0;
  if (cmark_node_get_fenced(node, &length, &indent, &mark) == 0)
    return MarkdownBlock{BlockKind::Indented, end};
  const std::string fence(3, mark);
  const std::size_t code_end = line_start(file, line + count + 1);
  const std::string_view last =
      trimmed(body.substr(code_end, line_end(body, code_end) - code_end), kMarginBytes);
  const bool is_closed = last.starts_with(fence) && last.find_first_not_of(mark) == kNowhere;
  return MarkdownBlock{BlockKind::Fenced, line_start(file, line + count + (is_closed ? 2 : 1)),
                       body.find(fence, line_start(file, line)), code_end,
                       cmark_node_get_fence_info(node)};
}

}  // namespace

// A directive's fences are turned into rules, and the text is parsed again for what they held.
MarkdownBlocks::MarkdownBlocks(const SourceFile& file, std::size_t start, const Limits& limits) {
  std::string body = file.text();
  std::replace_if(
      body.begin(), body.begin() + start, [](char byte) { return byte != '\n'; }, ' ');
  disguise_html(body);
  disguise_colon_fences(body);
  std::map<std::size_t, MarkdownBlock> markers;
  const auto add_marker = [&](std::size_t line) {
    const std::size_t fence = body.find_first_of("`~", line);
    const std::size_t end = line_end(body, fence);
    markers[line] = {BlockKind::Marker, std::min(end + 1, body.size()), fence};
    body.replace(fence, end - fence, end - fence, '_');
  };
  for (std::size_t known = kNowhere; std::exchange(known, markers.size()) != markers.size();) {
    limits.check_time();
    blocks.clear();
    heading_levels.clear();
    const MarkdownTree tree(body, CMARK_OPT_FOOTNOTES, limits);
    for (cmark_node* node : tree.nodes()) {
      const std::size_t line = line_start(file, cmark_node_get_start_line(node));
      if (cmark_node_get_type(node) == CMARK_NODE_HEADING) {
        if (heading_levels.empty() && body.rfind(":::", line) == kNowhere &&
            markers.lower_bound(line) == markers.begin())
          first_heading = plain_text(node);
        // A span may be hidden, and the title is on every sheet.
        if (const std::size_t span = first_heading.find("]{"); span != kNowhere)
          first_heading =
              trimmed(first_heading.substr(0, std::min(span, first_heading.rfind('[', span))));
        heading_levels[line] = cmark_node_get_heading_level(node);
      }
      const std::optional<MarkdownBlock> block = block_of(node, file, body);
      if (!block) continue;
      blocks[line] = *block;
      if (block->info.starts_with("{{") || !holds_markdown(Attributes(block->info).directive))
        continue;
      add_marker(line);
      if (block->code_end < block->end) add_marker(block->code_end);
    }
  }
  blocks.merge(markers);
}

}  // namespace relc::documents
