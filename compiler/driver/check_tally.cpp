#include "compiler/driver/check_tally.h"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>

#include "compiler/driver/session.h"
#include "runtime/base/wording.h"

namespace relc::driver {

void CheckTally::add_file(Outcome outcome, const report::TextOptions& options) {
  const std::lock_guard lock(mutex_);
  ++files_;
  if (exit_status(outcome) > 1) ++refused_;
  std::ranges::move(outcome.diagnostics, std::back_inserter(found_.outcome.diagnostics));
  for (Result& result : outcome.results) {
    if (result.kind != Result::Kind::Expect) continue;
    if (!result.passed)
      found_.text += report::failed_expect_as_text(result, outcome.time_unit, options) + '\n';
    found_.outcome.results.push_back(std::move(result));
  }
}

CheckTally::Summary CheckTally::summary(const report::Painter& paint) const {
  const std::lock_guard lock(mutex_);
  Summary summary = found_;
  const std::vector<Result>& expects = summary.outcome.results;
  const std::size_t passed = std::ranges::count(expects, true, &Result::passed);
  summary.text += fmt::format(
      "{} checked: {}{}\n", counted(files_, "file"),
      refused_ > 0 ? paint(report::Style::Bad, fmt::format("{} with errors, ", refused_)) : "",
      report::expect_count_as_text(passed, expects.size() - passed, paint));
  return summary;
}

}  // namespace relc::driver
