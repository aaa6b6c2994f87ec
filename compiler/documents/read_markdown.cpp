// cmark finds the blocks of code and the comments. Pandoc's `:::` divisions, which it does not
// know, are found in the text between them.

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "compiler/documents/commonmark.h"
#include "compiler/documents/read_paragraph.h"
#include "runtime/base/wording.h"

namespace relc::documents {
namespace {

// A list's bullet stands on its first line only.
std::string margin_after(std::string_view prefix) {
  std::string margin(prefix);
  std::ranges::replace_if(
      margin, [](char byte) { return kMarginBytes.find(byte) == kNowhere; }, ' ');
  return margin;
}

std::vector<std::string> attribute_words(std::string_view attributes) {
  std::vector<std::string> words{""};
  bool is_quoted = false;
  for (const char byte : with_plain_spaces(attributes)) {
    if (byte == '"')
      is_quoted = !is_quoted;
    else if (is_quoted || std::string_view(" \t,{}").find(byte) == kNowhere)
      words.back() += byte;
    else if (!words.back().empty())
      words.emplace_back();
  }
  return words;
}

class MarkdownReader {
 public:
  MarkdownReader(const SourceFile& file, SourceSet& sources, Diagnostics& diagnostics,
                 const Limits& limits)
      : file_(file),
        text_(file.text()),
        sources_(sources),
        diagnostics_(diagnostics),
        limits_(limits),
        outline_(file, Syntax::Markdown, diagnostics) {}

  Document read() {
    std::size_t at = read_front_matter();
    find_blocks(at);
    std::size_t paragraph = at;
    while (at < text_.size()) {
      limits_.check_time();
      const std::size_t next = std::min(text_.size(), line_end(text_, at) + 1);
      const std::string_view line = trimmed(text_.substr(at, next - at), " \t>\n");
      const auto block = blocks_.find(at);
      if (block != blocks_.end() || line.empty() || line.starts_with(":::")) {
        read_paragraph(outline_.span(paragraph, at), outline_, diagnostics_);
        paragraph = at = block != blocks_.end() ? read_block(at, block->second)
                         : line.empty()         ? next
                                                : read_division(line, at, next);
      } else {
        if (const auto heading = headings_.find(at);
            heading != headings_.end() && !outline_.is_in_exercise())
          heading_level_ = heading->second;
        check_bullet(line);
        at = next;
      }
    }
    read_paragraph(outline_.span(paragraph, at), outline_, diagnostics_);
    Document document = outline_.finish();
    document.first_heading = first_heading_;
    return document;
  }

 private:
  struct CodeBlock {
    std::size_t fence = kNowhere;  // where the opening fence starts, if there is one
    std::size_t code_end = 0;
    std::size_t end = 0;
    std::string info;
  };

  std::size_t offset_of(std::string_view part) const { return part.data() - text_.data(); }
  std::size_t line_start(int number) const {
    const std::string_view line = file_.line(number);
    return line.data() == nullptr ? text_.size() : offset_of(line);
  }

  std::size_t read_front_matter() {
    if (trimmed(file_.line(1)) != "---" || file_.line(2).find(':') == kNowhere) return 0;
    for (int number = 3; line_start(number) < text_.size(); ++number) {
      if (trimmed(file_.line(number)) != "---" && trimmed(file_.line(number)) != "...") continue;
      return outline_.add(Piece::Kind::FrontMatter, outline_.span(0, line_start(number + 1)))
          .span.end;
    }
    return 0;
  }

  void find_blocks(std::size_t start) {
    std::string body(text_);
    std::replace_if(
        body.begin(), body.begin() + start, [](char byte) { return byte != '\n'; }, ' ');
    const MarkdownTree tree(body, CMARK_OPT_DEFAULT, limits_);
    for (cmark_node* node : tree.nodes()) {
      const int line = cmark_node_get_start_line(node);
      const cmark_node_type type = cmark_node_get_type(node);
      if (type == CMARK_NODE_HEADING) {
        if (headings_.empty() && body.rfind(":::", line_start(line)) == kNowhere)
          first_heading_ = plain_text(node);
        headings_[line_start(line)] = cmark_node_get_heading_level(node);
      }
      if (type != CMARK_NODE_CODE_BLOCK && type != CMARK_NODE_HTML_BLOCK) continue;
      const std::string_view literal = cmark_node_get_literal(node);
      const int count = static_cast<int>(std::ranges::count(literal, '\n'));
      if (type == CMARK_NODE_CODE_BLOCK)
        add_code_block(node, line, count);
      else if (trimmed(literal).starts_with("<!--"))
        blocks_[line_start(line)] = {.end = line_start(line + std::max(count, 1))};
      else
        check_html(literal, line);
    }
  }

  // CommonMark reads everything up to a blank line as part of the HTML, a fence too.
  void check_html(std::string_view html, int line) {
    if (html.find("```rel") == kNowhere && html.find("```{rel") == kNowhere) return;
    diagnostics_.error(outline_.span(line_start(line), line_end(text_, line_start(line))),
                       "this HTML runs on into the snippet below it",
                       "put a blank line before the snippet");
  }

  void add_code_block(cmark_node* node, int line, int count) {
    int length = 0;
    int indent = 0;
    char mark = 0;
    if (cmark_node_get_fenced(node, &length, &indent, &mark) == 0) {
      blocks_[line_start(line)] = {.end = line_start(line + std::max(count, 1))};
      return;
    }
    const std::string fence(3, mark);
    const std::string_view last = trimmed(file_.line(line + count + 1), kMarginBytes);
    const bool is_closed = last.starts_with(fence) && last.find_first_not_of(mark) == kNowhere;
    blocks_[line_start(line)] = {text_.find(fence, line_start(line)), line_start(line + count + 1),
                                 line_start(line + count + (is_closed ? 2 : 1)),
                                 cmark_node_get_fence_info(node)};
  }

  std::size_t read_block(std::size_t at, const CodeBlock& block) {
    const std::vector<std::string> words = attribute_words(block.info);
    const std::size_t code_start = std::min(line_end(text_, at) + 1, text_.size());
    if (block.fence == kNowhere) return check_indented(at, block.end);
    if (words[0] != "rel" || block.info.starts_with("{{")) return block.end;
    const Span opening = outline_.span(block.fence, line_end(text_, at));
    if (block.code_end == block.end)
      diagnostics_.error(opening, "this snippet never ends",
                         "end it with a line like the one that opens it, without `rel`");
    for (const std::string& word : words) {
      if (word.starts_with("echo") || word.starts_with("eval") || word.starts_with("output") ||
          word.starts_with("include"))
        diagnostics_.error(opening, "a snippet's options go on its first lines",
                           "write them as in `#| echo: false`");
    }
    const std::string margin = margin_after(text_.substr(at, block.fence - at));
    Span code = outline_.span(code_start, block.code_end);
    if (margin.find('>') != kNowhere) code.file = &without_quote_marks();
    outline_.add_snippet(outline_.span(block.fence, block.end), code).margin = margin;
    return block.end;
  }

  void check_bullet(std::string_view line) {
    const std::size_t start = line.find_first_not_of("-+*0123456789.) \t");
    if (start == kNowhere || !line.substr(start).starts_with(":::")) return;
    diagnostics_.error(outline_.span(offset_of(line) + start, offset_of(line) + line.size()),
                       "`:::` must start its line", "put it on the line below the bullet");
  }

  // A solution that was indented by mistake would reach the students as a block of code.
  std::size_t check_indented(std::size_t at, std::size_t end) {
    const std::string_view line = trimmed(text_.substr(at, line_end(text_, at) - at));
    if (outline_.is_in_exercise() && line.starts_with(":::")) {
      diagnostics_.error(outline_.span(offset_of(line), offset_of(line) + line.size()),
                         "this is indented so far that Markdown reads it as code",
                         "start it at the left margin");
    }
    return end;
  }

  // The same text in the same places, so that messages still give the document's line and column.
  const SourceFile& without_quote_marks() {
    if (unquoted_ != nullptr) return *unquoted_;
    std::string text(text_);
    bool is_margin = true;
    for (char& byte : text) {
      is_margin = byte == '\n' || (is_margin && kMarginBytes.find(byte) != kNowhere);
      if (is_margin && byte == '>') byte = ' ';
    }
    return *(unquoted_ = &sources_.add({file_.path(), std::move(text)}));
  }

  std::size_t read_division(std::string_view line, std::size_t at, std::size_t next) {
    const Span marker = outline_.span(offset_of(line), next);
    const std::string plain = with_plain_spaces(line);
    const std::string_view attributes = trimmed(plain, ": \t");
    Piece& piece = attributes.empty() ? outline_.close(std::nullopt, marker)
                                      : outline_.open(division_of(attributes, marker), marker);
    piece.margin = text_.substr(at, marker.begin - at);
    piece.heading_level = heading_level_ + 1;
    if (!attributes.starts_with('{'))
      piece.title =
          trimmed(attributes.substr(std::min(attributes.size(), attributes.find(' '))), " \t\"");
    for (const std::string& word : attribute_words(attributes)) {
      if (word.starts_with("title=") || word.starts_with("name="))
        piece.title = word.substr(word.find('=') + 1);
    }
    return next;
  }

  Outline::Division division_of(std::string_view attributes, const Span& marker) {
    std::vector<std::string> words = attribute_words(lower_case(attributes));
    if (!attributes.starts_with('{')) words.resize(1);
    for (const std::string& word : words) {
      const std::string name(trimmed(word, ".:"));
      if (name == "exercise" || name.starts_with("#exr-")) return Outline::Division::Exercise;
      if (name == "solution" || name.starts_with("#sol-")) return Outline::Division::Solution;
      // A misspelt solution would be handed to the students.
      const std::string near = did_you_mean(name, {"exercise", "solution"});
      if (!near.empty())
        diagnostics_.error(marker, fmt::format("there is no block `{}`", name), near);
    }
    return Outline::Division::Other;
  }

  const SourceFile& file_;
  std::string_view text_;
  SourceSet& sources_;
  Diagnostics& diagnostics_;
  const Limits& limits_;
  Outline outline_;
  std::map<std::size_t, CodeBlock> blocks_;  // by the start of their first line
  std::map<std::size_t, int> headings_;
  std::string first_heading_;
  int heading_level_ = 1;
  const SourceFile* unquoted_ = nullptr;
};

}  // namespace

Document read_markdown(const SourceFile& file, SourceSet& sources, Diagnostics& diagnostics,
                       const Limits& limits) {
  return MarkdownReader(file, sources, diagnostics, limits).read();
}

}  // namespace relc::documents
