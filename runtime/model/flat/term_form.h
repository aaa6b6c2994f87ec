#pragma once

// What can be read off the form of a term, by those who turn it into gates.

#include <optional>

#include "runtime/model/flat/term.h"

namespace relc::model {

// value >= bound, or value > bound; `is_negated` asks for the opposite. A fault passes neither.
struct Threshold {
  double bound = 0;
  bool is_strict = true;
  bool is_negated = false;

  bool holds(double value) const;
  // How many of a sum's truths decide it. Some counts must pass, and some not.
  std::size_t deciding_count() const;
  // NOLINTNEXTLINE(modernize-use-nullptr): it takes the generated `!= 0` for a null pointer
  auto operator<=>(const Threshold&) const = default;
};

// A comparison with a constant, or its negation, as a threshold on the other operand.
std::optional<std::pair<TermId, Threshold>> as_threshold(const TermPool& pool, const Term& term,
                                                         bool is_negated);

// The one value of a Select whose other branches are all faults.
std::optional<TermId> checked_value(const TermPool& pool, const Term& term);

// The one variable that each term reads, if there is just one. The pool may grow meanwhile.
class SoleVariables {
 public:
  static constexpr int kNone = -1;
  static constexpr int kSeveral = -2;

  explicit SoleVariables(const TermPool& pool) : pool_(pool) {}
  int of(TermId term);

 private:
  const TermPool& pool_;
  std::vector<int> by_term_;
};

}  // namespace relc::model
