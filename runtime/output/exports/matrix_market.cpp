#include <fmt/core.h>

#include <algorithm>

#include "runtime/output/exports/exports.h"
#include "runtime/output/exports/identifiers.h"
#include "runtime/output/exports/listing.h"

namespace relc::exports {
namespace {

// The format allows 1024 characters in a line. What is left goes on after "%+".
std::string comment(const std::string& text) {
  constexpr std::size_t kLongest = 1000;
  std::string lines = "% ";
  std::size_t length = 0;
  for (const char byte : on_one_line(text)) {
    const bool starts_letter = (static_cast<unsigned char>(byte) & 0xC0) != 0x80;
    if (++length > kLongest && starts_letter) {
      lines += "\n%+";
      length = 1;
    }
    lines += byte;
  }
  return lines + '\n';
}

std::string state_comments(const model::FlatModel& model, const Listing& listing) {
  const std::vector<double> levels =
      model.level ? listing.values_of(model, *model.level) : std::vector<double>();
  std::string text =
      fmt::format("% row; initial probability; {}state\n", model.level ? "level; " : "");
  for (std::size_t row = 0; row < listing.entries.size(); ++row) {
    const Listing::Entry& entry = listing.entries[row];
    text += comment(fmt::format("{}; {}; {}{}", row + 1, entry.initial,
                                model.level ? fmt::format("{}; ", levels[row]) : "",
                                listing.describe(model, entry)));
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
  const std::string title = comment(
      fmt::format("{}: {}, from the row's state to the column's", model.name,
                  is_generator ? "rates per " + request.time_unit : "chances in one period"));
  return {fmt::format("%%MatrixMarket matrix coordinate real general\n{0}{1}{2} {2} {3}\n{4}",
                      title, state_comments(model, listing), listing.entries.size(), count,
                      entries)};
}

}  // namespace relc::exports
