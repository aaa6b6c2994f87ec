#pragma once

// A measure with its derivatives by the constants of its model and by its time. All of them come
// from one pass back through the diagram, and one through each chain (markov/adjoint.h).

#include "runtime/analysis/exact/exact_measures.h"

namespace relc::exact {

struct Linearised {
  Linearised(double constant = 0) : value{constant} {}

  void add_slopes(const Linearised& other, Bounded scale);
  Linearised& operator+=(const Linearised& other);
  friend Linearised operator+(Linearised a, const Linearised& b) { return std::move(a += b); }
  friend Linearised operator-(const Linearised& a, const Linearised& b) { return a + b * -1; }
  friend Linearised operator*(const Linearised& a, const Linearised& b);
  friend Linearised operator/(const Linearised& a, const Linearised& b);

  Bounded value;
  // In the order in which they came, which does not depend on the machine. One may come twice.
  std::vector<std::pair<model::ExactPtr, Bounded>> slopes;
};

template <>
struct Leaves<Linearised> {
  static Linearised constant(const model::ExactPtr& number);
  static Linearised mean(const Question& question, std::span<const measures::Piece> pieces,
                         model::TermId term);
  static Linearised amounts(const Question& question, const measures::Piece& piece,
                            std::span<const model::TermId> amounts);
  // With `side`, the long-run time on that side of `works` for each failure.
  static Linearised failures(const Question& question, const measures::Piece& piece,
                             model::TermId works, std::optional<bool> side = std::nullopt);
};

}  // namespace relc::exact
