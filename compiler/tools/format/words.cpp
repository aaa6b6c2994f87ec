#include "compiler/tools/format/words.h"

#include "compiler/syntax/parse.h"
#include "runtime/output/results/terminal.h"

namespace relc::format {
namespace {

using syntax::Kind;
using syntax::Node;
using syntax::Token;
using syntax::TokenKind;

class WordReader {
 public:
  explicit WordReader(const SourceFile& file)
      : file_(file),
        text_(file.text()),
        starts_name_(text_.size() + 1),
        starts_statement_(text_.size() + 1) {}

  std::vector<Word> read(const Node& root) {
    mark(root);
    for (Token token : syntax::read_tokens(syntax::whole(file_))) {
      if (token.kind == TokenKind::LineEnd) {
        end_line(token.span.begin);
        continue;
      }
      if (starts_name_[token.span.begin]) token.kind = TokenKind::Name;
      add({token, false, starts_statement_[token.span.begin]});
    }
    end_line(text_.size());
    return std::move(words_);
  }

 private:
  void mark(const Node& node) {
    if (node.is(Kind::Name)) starts_name_[node.span.begin] = true;
    for (const Node& child : node.children) {
      if (node.is(Kind::Block)) starts_statement_[child.span.begin] = true;
      mark(child);
    }
  }

  // The lexer has skipped only spaces and a comment.
  void end_line(std::uint32_t end) {
    const std::string_view skipped = text_.substr(read_up_to_, end - read_up_to_);
    if (const std::size_t start = skipped.find_first_of("#/"); start != std::string_view::npos) {
      const Span span{
          &file_, static_cast<std::uint32_t>(read_up_to_ + start),
          static_cast<std::uint32_t>(read_up_to_ + skipped.find_last_not_of(" \t") + 1)};
      add({{TokenKind::Stray, 0, span.text(), span}, true});
    }
    ++line_ends_;
    read_up_to_ = end + 1;
    column_ = 0;
  }

  void add(Word word) {
    const std::string_view gap = text_.substr(read_up_to_, word.token.span.begin - read_up_to_);
    word.line_ends_before = line_ends_;
    word.written_gap = gap.size();
    word.written_column = column_ + results::display_width(gap);
    column_ = word.written_column + results::display_width(word.text());
    read_up_to_ = word.token.span.end;
    line_ends_ = 0;
    words_.push_back(word);
  }

  const SourceFile& file_;
  std::string_view text_;
  std::vector<bool> starts_name_;  // by offset
  std::vector<bool> starts_statement_;
  std::vector<Word> words_;
  std::size_t read_up_to_ = 0;
  std::size_t column_ = 0;
  int line_ends_ = 1;
};

}  // namespace

std::vector<Word> read_words(const SourceFile& file, const Node& root) {
  return WordReader(file).read(root);
}

}  // namespace relc::format
