#pragma once

// How a value is laid out, in any format.

#include "runtime/output/results/grid.h"
#include "runtime/support/base/result.h"

namespace relc::results {

// What follows `name =`, and what stands below it. Either may be empty.
struct Passage {
  std::string beside;
  Blocks below;
  const datum::Formula* formula = nullptr;  // as in a Cell, for `beside`
};

inline constexpr std::size_t kTerminalWidth = 76;
// For a format whose reader breaks the lines.
inline constexpr std::size_t kAnyWidth = 1'000'000;

class Layout {
 public:
  Layout(int digits, std::string time_unit, std::size_t width = kTerminalWidth)
      : digits_(digits), time_unit_(std::move(time_unit)), width_(width) {}

  Passage passage(const Datum& value) const;
  // As it would be written in a model.
  std::string one_line(const Datum& value) const;
  // The same, but a text has no quotes.
  Cell cell(const Datum& value) const;
  // "h", "per h" or "".
  std::string unit(int time_power) const;
  Blocks table(std::vector<std::string> headings,
               const std::vector<std::vector<Datum>>& rows) const;

 private:
  using Values = std::vector<const Datum*>;

  Blocks grid(std::vector<std::string> headings, const std::vector<Values>& columns) const;
  Blocks rows_of_one_shape(const std::vector<Datum>* keys, const std::vector<Datum>& rows) const;
  Passage list(const Datum& value) const;
  Passage filled(const Lines& items, const char* opening, const char* closing) const;
  Blocks under_part_names(const std::vector<Datum>& states, const std::vector<Datum>* values) const;
  Blocks matrix(const datum::List& rows) const;
  Passage map(const datum::Map& entries) const;
  Passage verdict(const datum::Map& fields) const;
  std::optional<Passage> policy(const datum::Map& record) const;
  Lines region_lines(const datum::List& regions) const;
  Lines schedule_lines(const datum::List& schedule) const;
  Passage fit(const datum::Map& record) const;
  Passage ranking(const std::vector<Datum>& fits) const;
  Blocks fields(const datum::Map& entries) const;

  int digits_;
  std::string time_unit_;
  std::size_t width_;
};

}  // namespace relc::results
