#include "runtime/output/results/presentation.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/output/results/digits.h"
#include "runtime/output/results/terminal.h"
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

std::string method_note(const Method& method) {
  std::string note = method.name;
  if (method.states > 0) {
    const bool counts_nodes = method.name.find("diagram") != std::string::npos &&
                              method.name.find(',') == std::string::npos;
    note += "; " + counted(method.states, counts_nodes ? "node" : "state");
  }
  if (method.kind == ErrorKind::Ci95)
    return fmt::format("{}{}; simulated, with 95% confidence", note,
                       method.runs > 0 ? "; " + counted(method.runs, "run") : "");
  if (method.error == 0) return note;
  return fmt::format("{}; relative error {} {}", note,
                     method.kind == ErrorKind::Bound ? "at most" : "about",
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

Presentation present(const Result& result, const Layout& layout) {
  const bool is_table = result.kind == Result::Kind::Table || result.kind == Result::Kind::Plot;
  Presentation shown{label_of(result), is_table
                                           ? Passage{{}, layout.table(result.columns, result.rows)}
                                           : layout.passage(result.value)};
  const std::vector<MethodUse> uses = merged_by_function(result.methods);
  for (const MethodUse& use : uses)
    shown.notes.push_back((uses.size() > 1 ? use.function + ": " : "") + method_note(use.method));
  return shown;
}

}  // namespace relc::results
