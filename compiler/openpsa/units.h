#pragma once

// The units of parameters. The laws of failure work in hours, so an argument of theirs that is in
// years, per year or in FIT is converted. Everywhere else a value is taken as it is written.

#include <optional>
#include <unordered_map>

#include "compiler/openpsa/definitions.h"

namespace relc::openpsa {

// A value times 8760^years * 1e-9^fit is in hours.
struct Scale {
  int years = 0;
  int fit = 0;

  bool operator==(const Scale&) const = default;
};

class Scales {
 public:
  // Throws where it adds or compares values in different units.
  Scale of(const Element& expression);

 private:
  // Nothing for a bare number, which takes the unit of what it is added to.
  std::optional<Scale> stated(const Element& expression);
  std::optional<Scale> of_product(const Element& expression);
  std::optional<Scale> in_common(const Element& whole, const std::vector<const Element*>& terms);

  std::unordered_map<const Definition*, std::optional<Scale>> known_;
};

// These throw for a unit that does not exist or does not fit.
void check_unit(const Element& parameter, Diagnostics& diagnostics);
void check_expression_unit(const Element& expression, Diagnostics& diagnostics);
void check_same_unit(const Element& reference, const Element& parameter);

}  // namespace relc::openpsa
