#pragma once

// The chances of strands over one panel of time, by collocation.

#include <functional>

#include "runtime/solvers/non_markov/collocation.h"
#include "runtime/solvers/non_markov/strands.h"

namespace relc::non_markov {

// A hazard over a panel. Many strands share one.
struct Column {
  HazardTable* law = nullptr;  // null for a constant rate, which is then the speed
  double age = 0;
  double speed = 0;
  double spent = 0;   // the cumulative hazard at the start of the panel
  double gained = 0;  // and what the panel adds

  double gain(double time) const {
    return law != nullptr ? std::max(0.0, law->cumulative(age + speed * time) - spent)
                          : speed * time;
  }
  double rate(double time) const {
    return law != nullptr ? speed * law->hazard(age + speed * time) : speed;
  }
};

// A move of one strand.
struct Link {
  static constexpr std::size_t kMarked = ~std::size_t{0};

  std::size_t column = 0;
  std::size_t to = 0;  // a strand, or kMarked
  const WearExit* exit = nullptr;
  const WearMove* move = nullptr;
};

// What one level of the nesting works with. The tables have a row of nodes for each column or
// strand.
struct Level {
  Strands strands;
  Strands spare;
  std::vector<Column> columns;
  std::vector<Link> links;
  std::vector<std::size_t> first_link;  // by strand, and one more
  Vector rates;
  Vector gains;
  Vector chances;
  Vector staying;
  Vector inflows;
  Vector late_inflows;  // from strands that come later in the list
  Vector ends;          // by strand: its chance at the end of the panel

  std::span<const Link> links_of(std::size_t strand) const {
    return std::span(links).subspan(first_link[strand],
                                    first_link[strand + 1] - first_link[strand]);
  }
};

// The cumulative hazard of leaving a strand, given that of each column.
template <class Gain>
double leaving(const Level& own, std::size_t strand, const Gain& gain) {
  double sum = 0;
  for (const Link& link : own.links_of(strand))
    sum += link.to == strand ? 0 : link.move->chance * gain(link.column);
  return sum;
}

// Fills the tables and `ends`, once the links are made. `charge` is told the work.
void solve_panel(Level& own, const Collocation& rule, double length,
                 const std::function<void(std::size_t)>& charge);

}  // namespace relc::non_markov
