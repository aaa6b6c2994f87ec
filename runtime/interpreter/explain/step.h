#pragma once

// One table of the working that --explain shows.

#include "runtime/interpreter/eval/value.h"

namespace relc::explain {

inline constexpr std::size_t kMostStatesWritten = 32;

struct Step {
  std::string title;
  std::vector<std::string> columns;
  eval::List rows;
};

// A plain line of text, which is shown without quotes.
inline eval::Value words(std::string text) {
  return eval::Symbol{std::move(text)};
}

inline Step lines_step(std::string title, std::string heading,
                       const std::vector<std::string>& lines) {
  Step step{std::move(title), {std::move(heading)}, {}};
  for (const std::string& line : lines) step.rows.emplace_back(eval::List{words(line)});
  return step;
}

}  // namespace relc::explain
