#include "compiler/syntax/diagnostics.h"

#include <fmt/core.h>

#include <algorithm>

namespace relc {
namespace {
constexpr std::size_t kMostErrors = 30;
}  // namespace

bool is_same_message(const Diagnostic& a, const Diagnostic& b) {
  const auto path = [](const Span& span) { return span.file != nullptr ? span.file->path() : ""; };
  return a.span.begin == b.span.begin && a.span.end == b.span.end && a.message == b.message &&
         path(a.span) == path(b.span);
}

void Diagnostics::add(Diagnostic diagnostic) {
  const auto repeats = [&](const Diagnostic& earlier) {
    return is_same_message(earlier, diagnostic);
  };
  if (is_full() || std::ranges::any_of(kept_, repeats)) return;
  if (diagnostic.severity != Severity::Warning) ++error_count_;
  kept_.push_back(std::move(diagnostic));
}

void Diagnostics::error(const Span& span, std::string message, std::string hint,
                        std::vector<Note> notes) {
  add({Severity::Error, span, std::move(message), std::move(hint), std::move(notes)});
}

bool Diagnostics::is_full() const {
  return error_count_ >= kMostErrors;
}

std::vector<Diagnostic> Diagnostics::sorted() const {
  const auto place = [this](const Diagnostic& diagnostic) {
    const auto first_in_file = std::ranges::find(kept_, diagnostic.span.file,
                                                 [](const Diagnostic& d) { return d.span.file; });
    return std::pair(first_in_file - kept_.begin(), diagnostic.span.begin);
  };
  std::vector<Diagnostic> ordered = kept_;
  std::ranges::stable_sort(ordered, {}, place);
  if (is_full()) {
    ordered.push_back({Severity::Error, {}, fmt::format("stopped after {} errors", kMostErrors)});
  }
  return ordered;
}

}  // namespace relc
