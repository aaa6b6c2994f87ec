#include <fmt/core.h>

#include <algorithm>

#include "runtime/exports/exports.h"
#include "runtime/exports/identifiers.h"
#include "runtime/exports/listing.h"

namespace relc::exports {
namespace {

std::string state_comments(const model::FlatModel& model, const Listing& listing) {
  const std::vector<double> levels =
      model.level ? listing.values_of(model, *model.level) : std::vector<double>();
  std::string text =
      fmt::format("% row; initial probability; {}state\n", model.level ? "level; " : "");
  for (std::size_t row = 0; row < listing.entries.size(); ++row) {
    const Listing::Entry& entry = listing.entries[row];
    text += fmt::format("% {}; {}; {}{}\n", row + 1, entry.initial,
                        model.level ? fmt::format("{}; ", levels[row]) : "",
                        on_one_line(listing.describe(model, entry)));
  }
  return text;
}

}  // namespace

Exported to_matrix_market(measures::Analysis& analysis, const Request& request) {
  const model::FlatModel& model = analysis.model();
  if (auto obstacle = obstacle_to_listing(model)) {
    obstacle->message += ", so the model has no matrix to export";
    throw Error(*obstacle);
  }
  if (model.time == model::Time::Static) {
    throw Error(fmt::format("`{}` is static, so it has no matrix to export", model.name),
                "its structure can be exported with `--to openpsa` or `--to dot`");
  }
  const bool is_generator = model.time == model::Time::Continuous;
  const Listing listing = list_chain(model, analysis.limits(), true);
  std::string entries;
  std::size_t count = 0;
  for (std::size_t row = 0; row < listing.entries.size(); ++row) {
    auto moves = listing.entries[row].options.front().moves;
    long double leaving = 0;
    for (const auto& move : moves) leaving += move.second;
    if (is_generator && leaving > 0) moves.emplace_back(row, -static_cast<double>(leaving));
    std::ranges::sort(moves);
    for (const auto& [column, value] : moves)
      entries += fmt::format("{} {} {}\n", row + 1, column + 1, value);
    count += moves.size();
  }
  return {
      fmt::format("%%MatrixMarket matrix coordinate real general\n"
                  "% {0}: {1}, from the row's state to the column's\n{2}{3} {3} {4}\n{5}",
                  on_one_line(model.name),
                  is_generator ? "rates per " + request.time_unit : "chances in one period",
                  state_comments(model, listing), listing.entries.size(), count, entries)};
}

}  // namespace relc::exports
