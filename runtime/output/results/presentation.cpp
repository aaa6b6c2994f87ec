#include "runtime/output/results/presentation.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/output/results/data.h"
#include "runtime/output/results/digits.h"
#include "runtime/output/results/terminal.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::results {
namespace {

// The many uses of one function, as in a table, become one with the largest size and error.
std::vector<MethodUse> merged_by_function(const std::vector<MethodUse>& uses) {
  std::vector<MethodUse> merged;
  for (const MethodUse& use : uses) {
    const auto same = std::ranges::find(merged, use.function, &MethodUse::function);
    if (same == merged.end()) {
      merged.push_back(use);
      continue;
    }
    const double largest = std::max(same->method.error, use.method.error);
    same->method.include(use.method);
    same->method.error = largest;
  }
  return merged;
}

// What follows a method's name.
std::string figures_of(const Method& method, bool is_short) {
  std::string size;
  if (method.states > 0) {
    const bool counts_nodes = method.name.find("diagram") != std::string::npos &&
                              method.name.find(',') == std::string::npos;
    size = "; " + counted(method.states, counts_nodes ? "node" : "state");
  }
  if (method.kind == ErrorKind::Ci95)
    return fmt::format("{}{}; simulated, {}95% confidence", is_short ? "" : size,
                       method.runs > 0 ? "; " + counted(method.runs, "run") : "",
                       is_short ? "" : "with ");
  if (method.error == 0) return size;
  const bool is_bound = method.kind == ErrorKind::Bound;
  return fmt::format("{}; relative error {} {}", size,
                     is_short ? (is_bound ? "≤" : "≈") : (is_bound ? "at most" : "about"),
                     format_error(method.error));
}

// A label that was written over several lines reads as one.
std::string label_of(const Result& result) {
  std::string label = printable(result.name);
  if (result.name.find('\n') == std::string::npos) return label;
  label.erase(
      std::unique(label.begin(), label.end(), [](char a, char b) { return a == ' ' && b == ' '; }),
      label.end());
  return label;
}

}  // namespace

std::string short_note(const Result& result) {
  constexpr std::size_t kLongestNote = kTerminalWidth - 2;
  const std::vector<MethodUse> uses = merged_by_function(result.methods);
  if (uses.empty()) return {};
  Method all = uses[0].method;
  for (const MethodUse& use : uses) {
    const double largest = std::max(all.error, use.method.error);
    all.include(use.method);
    all.error = largest;
  }
  // The later steps make room for the size and the error.
  const std::string figures = figures_of(all, true);
  for (std::size_t end = 0; display_width(all.name + figures) > kLongestNote &&
                            (end = all.name.rfind(", ")) != std::string::npos;)
    all.name.replace(end, std::string::npos, " …");
  return all.name + figures;
}

bool is_written_in_lines(const Result& result) {
  return result.is_working && !result.rows.empty() && role_of(result.rows[0][0]) == "line";
}

Presentation present(const Result& result, const Layout& layout) {
  const bool is_table = result.kind == Result::Kind::Table || result.kind == Result::Kind::Plot;
  Presentation shown{label_of(result), is_table
                                           ? Passage{{}, layout.table(result.columns, result.rows)}
                                           : layout.passage(result.value)};
  if (is_written_in_lines(result)) {
    shown.body.below = mapped<std::string>(
        result.rows, [&](const std::vector<Datum>& row) { return layout.one_line(row[0]); });
  }
  const std::vector<MethodUse> uses = merged_by_function(result.methods);
  for (const MethodUse& use : uses)
    shown.notes.push_back((uses.size() > 1 ? use.function + ": " : "") + use.method.name +
                          figures_of(use.method, false));
  return shown;
}

}  // namespace relc::results
