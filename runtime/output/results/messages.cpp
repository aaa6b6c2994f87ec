#include <fmt/core.h>

#include <algorithm>

#include "runtime/output/results/text.h"

namespace relc::results {
namespace {

// Of a long line, this many bytes are shown before the place, of it and after it.
constexpr std::size_t kMostContext = 100;

bool continues_character(char byte) {
  return (byte & 0xC0) == 0x80;
}

std::string start_of(std::string_view text) {
  if (text.size() <= kMostContext) return printable(text);
  std::size_t length = kMostContext;
  while (length > 0 && continues_character(text[length])) --length;
  return printable(text.substr(0, length)) + "…";
}

std::string end_of(std::string_view text) {
  if (text.size() <= kMostContext) return printable(text);
  text.remove_prefix(text.size() - kMostContext);
  while (!text.empty() && continues_character(text.front())) text.remove_prefix(1);
  return "…" + printable(text);
}

std::string marked_line(const Span& place, Style style, const Painter& paint) {
  const int number = place.start().line;
  const std::string_view line = place.file->line(number);
  const std::size_t line_start = line.data() - place.file->text().data();
  const std::size_t begin = std::min(line.size(), place.begin - line_start);
  const std::string_view marked = line.substr(begin, place.end - place.begin);
  const std::string before = end_of(line.substr(0, begin));
  const std::string inside = start_of(marked);
  const std::string margin = fmt::format("{:>4} |", number);
  return fmt::format(
      "{} {}{}{}\n{} {}{}\n", paint(Style::Margin, margin), before, inside,
      start_of(line.substr(begin + marked.size())),
      paint(Style::Margin, fmt::format("{:>{}}", "|", margin.size())),
      std::string(display_width(before), ' '),
      paint(style, std::string(std::max<std::size_t>(1, display_width(inside)), '^')));
}

}  // namespace

std::string message_at(const Span& place, Style style, std::string_view severity,
                       std::string_view message, const Painter& paint) {
  const Position start = place.start();
  const std::string where =
      place.file == nullptr
          ? "relc:"
          : fmt::format("{}:{}:{}:", printable(place.file->path()), start.line, start.column);
  return fmt::format("{} {} {}\n{}", paint(Style::Strong, where),
                     paint(style, fmt::format("{}:", severity)), printable(message),
                     place.file != nullptr ? marked_line(place, style, paint) : "");
}

std::string diagnostic_as_text(const Diagnostic& diagnostic, const Painter& paint) {
  const bool is_warning = diagnostic.severity == Severity::Warning;
  std::string text = message_at(diagnostic.span, is_warning ? Style::Warning : Style::Bad,
                                is_warning ? "warning" : "error", diagnostic.message, paint);
  if (!diagnostic.hint.empty()) {
    text += fmt::format("  {} {}\n", paint(Style::Good, "hint:"), printable(diagnostic.hint));
  }
  for (const Note& note : diagnostic.notes) {
    text += message_at(note.span, Style::Margin, "note", note.message, paint);
  }
  return text;
}

}  // namespace relc::results
