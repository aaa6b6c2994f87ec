#pragma once

// The histories that nested_quadrature.h follows side by side: a state, with its clocks' ages.

#include <algorithm>
#include <span>

#include "runtime/solvers/non_markov/stretch.h"
#include "runtime/solvers/non_markov/wear_moves.h"

namespace relc::non_markov {

struct Strand {
  StateIndex state = 0;
  ClockSet marked = 0;  // the clocks whose ages depend on the time of an earlier move
  double chance = 0;
  double peak = 0;  // the greatest that it has had
};

// Strands, of which no two are alike.
class Strands {
 public:
  Strands(std::size_t states, std::size_t clocks) : last_in_(states, kNone), clocks_(clocks) {}

  std::size_t size() const { return list_.size(); }
  Strand& operator[](std::size_t i) { return list_[i]; }
  std::span<double> ages(std::size_t i) { return std::span(ages_).subspan(i * clocks_, clocks_); }

  void clear() {
    for (const Strand& strand : list_) last_in_[strand.state] = kNone;
    list_.clear();
    earlier_.clear();
    ages_.clear();
  }

  // Gives its place. `own_ages` are not those of one of these strands.
  std::size_t add(const Strand& strand, std::span<const double> own_ages) {
    const auto is_same = [](double a, double b) { return densities::snapped_gap(a, b) == 0; };
    for (std::size_t i = last_in_[strand.state]; i != kNone; i = earlier_[i]) {
      if (list_[i].marked != strand.marked || !std::ranges::equal(ages(i), own_ages, is_same))
        continue;
      list_[i].chance += strand.chance;
      list_[i].peak = std::max(list_[i].peak, strand.peak);
      return i;
    }
    earlier_.push_back(last_in_[strand.state]);
    ages_.insert(ages_.end(), own_ages.begin(), own_ages.end());
    list_.push_back(strand);
    return last_in_[strand.state] = list_.size() - 1;
  }

 private:
  static constexpr std::size_t kNone = ~std::size_t{0};

  std::vector<Strand> list_;
  std::vector<std::size_t> last_in_;  // by state
  std::vector<std::size_t> earlier_;  // by strand: the one before it in the same state
  Vector ages_;
  std::size_t clocks_;
};

}  // namespace relc::non_markov
