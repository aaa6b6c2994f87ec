#pragma once

// How a value is laid out as text.

#include "runtime/base/result.h"
#include "runtime/report/grid.h"

namespace relc::report {

// What follows `name =`, and what stands below it. Either may be empty.
struct Passage {
  std::string beside;
  Lines below;
};

class Layout {
 public:
  Layout(int digits, std::string time_unit) : digits_(digits), time_unit_(std::move(time_unit)) {}

  Passage passage(const Datum& value) const;
  // As it would be written in a model.
  std::string one_line(const Datum& value) const;
  Lines table(std::vector<std::string> headings, const std::vector<std::vector<Datum>>& rows) const;

 private:
  using Values = std::vector<const Datum*>;

  Cell cell(const Datum& value) const;
  Lines grid(std::vector<std::string> headings, const std::vector<Values>& columns) const;
  Lines rows_of_one_shape(const std::vector<Datum>* keys, const std::vector<Datum>& rows) const;
  Passage list(const Datum& value) const;
  Passage map(const datum::Map& entries) const;
  Passage verdict(const datum::Map& fields) const;
  Lines fields(const datum::Map& entries) const;

  int digits_;
  std::string time_unit_;
};

}  // namespace relc::report
