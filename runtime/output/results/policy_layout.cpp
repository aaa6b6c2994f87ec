// A policy as one table, with a row for each state.

#include <fmt/core.h>

#include <algorithm>
#include <iterator>

#include "runtime/output/results/data.h"
#include "runtime/output/results/layout.h"
#include "runtime/support/base/wording.h"

namespace relc::results {

std::optional<Passage> Layout::policy(const datum::Map& record) const {
  const auto* actions = field_as<datum::Map>(record, "policy");
  const auto* criterion = field_as<datum::Text>(record, "criterion");
  if (actions == nullptr || criterion == nullptr) return std::nullopt;
  const Datum blank{datum::Text{}};
  std::vector<std::string> headings;
  std::vector<Values> columns;
  const auto add_column = [&](const char* heading, const std::vector<Datum>& values) {
    headings.emplace_back(heading);
    Values& column = columns.emplace_back();
    for (const Datum& value : values) {
      column.push_back(std::holds_alternative<datum::None>(value.content) ? &blank : &value);
    }
  };
  add_column("state", actions->keys);
  for (const auto& [name, heading] : {std::pair("policy", "action"),
                                      {"cost", "cost"},
                                      {"next_best", "next best"},
                                      {"next_best_cost", "its cost"},
                                      {"regret", "extra cost, once"}}) {
    if (const auto* by_state = field_as<datum::Map>(record, name))
      add_column(heading, by_state->values);
  }
  Passage laid_out{criterion->text, grid(std::move(headings), columns)};
  if (const auto* regions = field_as<datum::List>(record, "regions")) {
    std::ranges::move(region_lines(*regions), std::back_inserter(laid_out.below));
    laid_out.below.emplace_back("control limit: " + one_line(*field(record, "control_limit")));
  }
  if (const auto* schedule = field_as<datum::List>(record, "schedule")) {
    std::ranges::move(schedule_lines(*schedule), std::back_inserter(laid_out.below));
  }
  return laid_out;
}

Lines Layout::region_lines(const datum::List& regions) const {
  std::vector<std::string> runs;
  for (const Datum& region : regions.items) {
    const std::vector<Datum>& fields = std::get<datum::Map>(region.content).values;
    const std::string from = one_line(fields[1]);
    const std::string to = one_line(fields[2]);
    runs.push_back(
        fmt::format("{} in {}{}", one_line(fields[0]), from, from == to ? "" : " to " + to));
  }
  return wrap("regions: " + join(runs, "; "), width_);
}

// A line for each run of periods with one policy, which lists the states that act.
Lines Layout::schedule_lines(const datum::List& schedule) const {
  const auto acting = [&](std::size_t period) {
    const auto& policy = std::get<datum::Map>(schedule.items[period].content);
    std::vector<std::string> entries;
    for (std::size_t i = 0; i < policy.keys.size(); ++i) {
      const std::string action = one_line(policy.values[i]);
      if (action != "wait") entries.push_back(one_line(policy.keys[i]) + ": " + action);
    }
    return entries.empty() ? "wait" : "[" + join(entries, ", ") + "]";
  };
  Lines lines;
  for (std::size_t first = 0, last = 0; first < schedule.items.size(); first = ++last) {
    const std::string text = acting(first);
    while (last + 1 < schedule.items.size() && acting(last + 1) == text) ++last;
    lines.push_back(first == last ? fmt::format("period {}: {}", first, text)
                                  : fmt::format("periods {} to {}: {}", first, last, text));
  }
  return lines;
}

}  // namespace relc::results
