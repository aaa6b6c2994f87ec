#include "compiler/syntax/translation.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/support/files/numerals.h"

namespace relc::syntax {
namespace {

// A piece of code with a place is kOpen, the place's number, a blank, the code and kClose.
constexpr char kOpen = '\x01';
constexpr char kClose = '\x02';
constexpr std::string_view kStandIn = "word_";

class PlacedCode {
 public:
  PlacedCode(const std::string& code, const std::vector<Span>& places) : pieces_{{places[0]}} {
    std::uint32_t open = 0;
    for (std::size_t i = 0; i < code.size(); ++i) {
      if (code[i] == kOpen) {
        const std::size_t blank = code.find(' ', i);
        pieces_.push_back({places[std::stoul(code.substr(i + 1, blank - i - 1))], open});
        open = static_cast<std::uint32_t>(pieces_.size() - 1);
        i = blank;
      } else if (code[i] == kClose) {
        pieces_[open].end = text.size();
        open = pieces_[open].outer;
      } else {
        text += code[i];
        innermost_.push_back(open);
      }
    }
  }

  Span place_of(const Span& span) const {
    std::uint32_t piece = span.begin < innermost_.size() ? innermost_[span.begin] : 0;
    while (pieces_[piece].end < span.end) piece = pieces_[piece].outer;
    return pieces_[piece].place;
  }

  std::string text;

 private:
  struct Piece {
    Span place;
    std::uint32_t outer = 0;
    std::size_t end = SIZE_MAX;
  };
  std::vector<Piece> pieces_;
  std::vector<std::uint32_t> innermost_;  // by byte
};

void restore(Node& node, const PlacedCode& code, const std::vector<std::string>& words) {
  if (node.span.file != nullptr) node.span = code.place_of(node.span);
  if (node.text.starts_with(kStandIn))
    node.text = words[std::stoul(node.text.substr(kStandIn.size()))];
  for (Node& child : node.children) restore(child, code, words);
}

}  // namespace

Translation::Translation(const TranslationRequest& request)
    : limits_(request.limits), places_{{request.file}} {}

std::string Translation::stand_in(const std::string& own) {
  const auto [entry, is_new] = word_numbers_.emplace(own, words_.size());
  if (is_new) words_.push_back(own);
  return fmt::format("{}{}", kStandIn, entry->second);
}

// Every model has a `level` of its own.
std::string Translation::name(const std::string& own) {
  return stand_in(own == "level" ? "level'" : own);
}

std::string Translation::text(const std::string& own) {
  return '"' + stand_in(own) + '"';
}

std::string Translation::number(const Span& numeral) {
  if (const auto read = files::read_numeral(numeral.text(), '.')) return read->digits;
  throw Error(numeral, fmt::format("`{}` cannot be read as a number", numeral.text()));
}

std::string Translation::at(const Span& span, const std::string& code) {
  check_size(span, code.size());
  places_.push_back(span);
  return fmt::format("{}{} {}{}", kOpen, places_.size() - 1, code, kClose);
}

void Translation::add(const Span& span, const std::string& statement) {
  code_ += at(span, statement) + "\n";
}

void Translation::check_size(const Span& span, std::size_t more) const {
  limits_.check_time();
  if (code_.size() + more + places_.size() <= limits_.max_file_bytes) return;
  throw LimitError(span, "written out in full, this model is larger than the limit on files",
                   "raise the limit with --max-file-size");
}

ParsedText Translation::parsed() const {
  // The user's own nesting has been checked, and the translation adds to it.
  Limits limits = limits_;
  limits.max_nesting = std::max<std::size_t>(limits.max_nesting, 5000);
  const PlacedCode code(code_, places_);
  const SourceFile file("", code.text);
  Diagnostics faults;
  ParsedText tree = parse_statements(whole(file), faults, limits);
  for (const Diagnostic& fault : faults.sorted()) {
    if (fault.severity != Severity::Warning)
      throw Error(Diagnostic{fault.severity, code.place_of(fault.span), fault.message});
  }
  restore(tree.root, code, words_);
  return tree;
}

}  // namespace relc::syntax
