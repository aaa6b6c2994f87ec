#include "compiler/tools/command/check_tally.h"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>

#include "compiler/tools/command/session.h"
#include "runtime/support/base/wording.h"

namespace relc::command {

void CheckTally::add_file(Outcome outcome, const results::TextOptions& options) {
  const std::lock_guard lock(mutex_);
  ++files_;
  if (exit_status(outcome) > 1) ++refused_;
  std::ranges::move(outcome.diagnostics, std::back_inserter(found_.outcome.diagnostics));
  for (Result& result : outcome.results) {
    if (result.kind != Result::Kind::Expect) continue;
    if (!result.passed)
      found_.text += results::failed_expect_as_text(result, outcome.time_unit, options) + '\n';
    found_.outcome.results.push_back(std::move(result));
  }
}

CheckTally::Summary CheckTally::summary(const results::Painter& paint) const {
  const std::lock_guard lock(mutex_);
  Summary summary = found_;
  const std::vector<Result>& expects = summary.outcome.results;
  const std::size_t passed = std::ranges::count(expects, true, &Result::passed);
  summary.text += fmt::format(
      "{} checked: {}{}\n", counted(files_, "file"),
      refused_ > 0 ? paint(results::Style::Bad, fmt::format("{} with errors, ", refused_)) : "",
      results::expect_count_as_text(passed, expects.size() - passed, paint));
  return summary;
}

}  // namespace relc::command
