#include "compiler/readers/documents/read_paragraph.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <utility>

#include "compiler/readers/documents/attributes.h"
#include "compiler/readers/documents/cross_references.h"

namespace relc::documents {
namespace {

// For each `[text]{attributes}`, the place of its `]` by that of its `[`.
std::map<std::size_t, std::size_t> bracketed_spans(std::string_view text, std::size_t at) {
  std::map<std::size_t, std::size_t> spans;
  std::vector<std::size_t> open;
  for (; at < text.size();
       at = text[at] == '`' ? after_code_span(text, at) : at + (text[at] == '\\' ? 2 : 1)) {
    if (text[at] == '[') open.push_back(at);
    if (text[at] != ']' || open.empty()) continue;
    if (text.substr(at).starts_with("]{")) spans[open.back()] = at;
    open.pop_back();
  }
  return spans;
}

class ParagraphReader {
 public:
  ParagraphReader(const Span& paragraph, const Dialect& dialect, Outline& outline,
                  Diagnostics& diagnostics)
      : text_(paragraph.file->text()),
        spans_(bracketed_spans(text_.substr(0, paragraph.end), paragraph.begin)),
        dialect_(dialect),
        outline_(outline),
        diagnostics_(diagnostics) {}

  void read_inlines(std::size_t at, std::size_t end, bool is_in_formula = false) {
    const std::string_view text = text_.substr(0, end);
    while (at < end) {
      const std::size_t width = text.substr(at).starts_with("$$") ? 2 : 1;
      const std::size_t closing =
          text[at] == '$' && !is_in_formula ? formula_end(text, at, width) : kNowhere;
      if (text[at] == '`') {
        at = read_code_span(text, at);
      } else if (closing != kNowhere) {
        at = read_formula(at, closing, width);
      } else if (const std::string_view name = display_environment(text.substr(at));
                 !name.empty() && !is_in_formula) {
        const std::string ending = fmt::format("\\end{{{}}}", name);
        const std::size_t last = text.find(ending, at);
        at = last == kNowhere ? at + 1 : read_formula(at, last + ending.size(), 0);
      } else if (text.substr(at).starts_with("<!--") && text.find("-->", at) != kNowhere) {
        const std::size_t start = std::exchange(at, text.find("-->", at) + 3);
        outline_.add_comment(outline_.span(start, at));
      } else if (!is_in_formula && spans_.contains(at)) {
        at = read_span(text, at);
      } else if (!is_in_formula && text[at] == '%' && dialect_.is_myst && starts_its_line(at)) {
        const std::size_t start = std::exchange(at, std::min(end, line_end(text, at) + 1));
        outline_.add_prose(outline_.span(start, at), Visibility::never());
      } else if (!is_in_formula && text[at] == '{') {
        at = read_label(text, at);
      } else if (!is_in_formula && (text[at] == '@' || text[at] == '[')) {
        at = read_citation(text, at);
      } else {
        at += text[at] == '\\' ? 2 : width;
      }
    }
  }

 private:
  std::size_t offset_of(std::string_view part) const { return part.data() - text_.data(); }

  bool starts_its_line(std::size_t at) const {
    return text_.find_first_not_of(kMarginBytes, text_.rfind('\n', at) + 1) == at;
  }

  std::size_t read_span(std::string_view text, std::size_t at) {
    constexpr int kMostDepth = 100;  // what lies deeper is left to the last guard
    const std::size_t bracket = spans_.at(at);
    const std::size_t brace = text.find('}', bracket);
    if (brace == kNowhere || depth_ == kMostDepth) return at + 1;
    const Attributes attributes(text.substr(bracket + 1, brace - bracket));
    const Visibility shown = visibility_of(attributes, dialect_.header);
    if (!attributes.directive.empty() ||
        (shown == Visibility() && !attributes.has("content-visible") &&
         !attributes.has("content-hidden")))
      return at + 1;
    const auto drop = [](Piece& marker) {
      marker.kind = Piece::Kind::Prose;
      marker.shown = Visibility::never();
    };
    drop(outline_.open(Outline::Division::Other, outline_.span(at, at + 1), shown));
    ++depth_;
    read_inlines(at + 1, bracket);
    --depth_;
    drop(outline_.close(std::nullopt, outline_.span(bracket, brace + 1)));
    return brace + 1;
  }

  std::size_t read_label(std::string_view text, std::size_t at) {
    constexpr std::size_t kLongest = 400;
    const std::size_t length = text.substr(at, kLongest).find_first_of("}\n");
    if (length == kNowhere || text[at + length] != '}') return at + 1;
    const std::size_t end = at + length + 1;
    const Attributes attributes(text.substr(at, end - at));
    const std::size_t start = text.rfind('\n', at) + 1;
    const std::string_view line = trimmed(text.substr(start, at - start), kMarginBytes);
    const bool ends_heading =
        line.starts_with('#') && trimmed(text.substr(end, line_end(text, end) - end)).empty();
    const bool follows_image =
        line.ends_with(')') && text[at - 1] == ')' && line.find("![") != kNowhere;
    const bool is_plain = attributes.directive.empty() && !attributes.has("content-visible") &&
                          visibility_of(attributes, dialect_.header) == Visibility();
    if (!is_plain || !(ends_heading || follows_image || !noun_of_label(attributes.id).empty()) ||
        (at > 0 && text[at - 1] == ']'))
      return at + 1;
    Piece& label = outline_.add(Piece::Kind::Label, outline_.span(at, end));
    label.label = attributes.id;
    if (ends_heading && line.find_first_of("`[") == kNowhere) label.title = trimmed(line, "# ");
    return end;
  }

  // @fig-a, [@fig-a] or [-@fig-a].
  std::size_t read_citation(std::string_view text, std::size_t at) {
    const auto is_in_word = [](unsigned char byte) {
      return std::isalnum(byte) != 0 || byte == '-' || byte == '_';
    };
    const std::size_t sign = at + (text[at] == '@' ? 0 : text.substr(at).starts_with("[-") ? 2 : 1);
    if (!text.substr(std::min(sign, text.size())).starts_with('@') ||
        (at > 0 && sign == at && is_in_word(text[at - 1])))
      return at + 1;
    std::size_t end = sign + 1;
    while (end < text.size() && is_in_word(text[end])) ++end;
    const std::string label = lower_case(text.substr(sign + 1, end - sign - 1));
    if (noun_of_label(label).empty() || (sign > at && !text.substr(end).starts_with(']')))
      return at + 1;
    if (sign > at) ++end;
    outline_.add(Piece::Kind::Citation, outline_.span(at, end)).label = label;
    return end;
  }

  // Its two markers are each `width` long.
  std::size_t read_formula(std::size_t at, std::size_t closing, std::size_t width) {
    const std::size_t line = text_.rfind('\n', at) + 1;
    outline_.add(Piece::Kind::FormulaStart, outline_.span(at, at + width)).margin =
        text_.substr(line, text_.find_first_not_of(kMarginBytes, line) - line);
    read_inlines(at + width, closing, true);
    return outline_.add(Piece::Kind::FormulaEnd, outline_.span(closing, closing + width)).span.end;
  }

  std::size_t read_code_span(std::string_view text, std::size_t at) {
    constexpr std::string_view kOpening = "`{rel}";
    const std::size_t end = after_code_span(text, at);
    if (!text.substr(at).starts_with(kOpening)) return end;
    if (end == at + 1) {
      diagnostics_.error(outline_.span(at, at + kOpening.size()), "this value never ends",
                         "end it with a backtick");
      return end;
    }
    // A bare `{rel}` speaks of the tag itself.
    const std::string_view expression =
        trimmed(text.substr(at + kOpening.size(), end - 1 - at - kOpening.size()));
    if (expression.empty()) return end;
    outline_.add(Piece::Kind::Value, outline_.span(at, end)).span =
        outline_.span(offset_of(expression), offset_of(expression) + expression.size());
    return end;
  }

  std::string_view text_;
  std::map<std::size_t, std::size_t> spans_;
  const Dialect& dialect_;
  Outline& outline_;
  Diagnostics& diagnostics_;
  int depth_ = 0;
};

}  // namespace

std::size_t after_code_span(std::string_view text, std::size_t at) {
  const auto after_ticks = [&](std::size_t from) {
    return std::min(text.size(), text.find_first_not_of('`', from));
  };
  const std::size_t length = after_ticks(at) - at;
  for (std::size_t next = text.find('`', at + length); next != kNowhere;
       next = text.find('`', after_ticks(next))) {
    if (after_ticks(next) - next == length) return next + length;
  }
  return at + length;
}

std::size_t formula_end(std::string_view text, std::size_t at, std::size_t width) {
  const auto is_space = [&](std::size_t place) {
    return place >= text.size() || std::isspace(static_cast<unsigned char>(text[place])) != 0;
  };
  if (width == 1 && is_space(at + 1)) return kNowhere;
  for (at += width; at < text.size();
       at = text[at] == '`' ? after_code_span(text, at) : at + (text[at] == '\\' ? 2 : 1)) {
    if (text[at] != '$') continue;
    if (width == 2 && text.substr(at).starts_with("$$")) return at;
    const bool precedes_digit =
        at + 1 < text.size() && std::isdigit(static_cast<unsigned char>(text[at + 1])) != 0;
    if (width == 1) return is_space(at - 1) || precedes_digit ? kNowhere : at;
  }
  return kNowhere;
}

void read_paragraph(const Span& paragraph, const Dialect& dialect, Outline& outline,
                    Diagnostics& diagnostics) {
  ParagraphReader(paragraph, dialect, outline, diagnostics)
      .read_inlines(paragraph.begin, paragraph.end);
}

}  // namespace relc::documents
