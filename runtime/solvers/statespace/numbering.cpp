#include "runtime/solvers/statespace/numbering.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "runtime/solvers/markov/graph.h"

namespace relc::statespace {
namespace {

using markov::Chain;
constexpr std::size_t kSampledStates = 512;

template <class Work>
void in_ranges(std::size_t count, parallel::Cores& cores, const Work& work) {
  constexpr std::size_t kPieces = parallel::Cores::kMostPieces;
  cores.for_each(kPieces, [&](unsigned, std::size_t piece) {
    work(count * piece / kPieces, count * (piece + 1) / kPieces);
  });
}

// A variable as a digit of the key. Its values rank in the order in which the search met them, so
// the states still go outward from the start.
struct Digit {
  Layout::Field field;
  std::vector<StateIndex> rank;
  StateIndex values = 0;

  Digit(const Layout::Field& own, std::span<const Word> states)
      : field(own), rank(own.mask + 1, markov::kNoState) {
    for (std::size_t i = 0; i < states.size() && values < rank.size(); ++i) {
      StateIndex& known = rank[states[i] >> field.shift & field.mask];
      if (known == markov::kNoState) known = values++;
    }
  }

  StateIndex of(Word state) const { return rank[state >> field.shift & field.mask]; }
};

struct SampledMove {
  Word from;
  Word to;
  double chance;
  bool was_onward;
};

std::vector<SampledMove> sampled_moves(std::span<const Word> states, const Chain& chain) {
  constexpr std::size_t kMostOfOneState = 256;
  std::vector<SampledMove> moves;
  for (std::size_t sample = 0; sample < kSampledStates; ++sample) {
    const std::size_t i = sample * markov::kSpreadingPrime % states.size();
    const double exit = chain.exit_weight(i);
    for (std::size_t k = 0; k < std::min(chain.targets_of(i).size(), kMostOfOneState); ++k) {
      const StateIndex j = chain.targets_of(i)[k];
      if (!chain.targets_of(j).empty())
        moves.push_back({states[i], states[j], chain.weight[chain.row_start[i] + k] / exit, j > i});
    }
  }
  return moves;
}

// By how much more often a jump would lead to a later state, if this digit decided those moves.
double gain_from(const Digit& digit, std::span<const SampledMove> moves) {
  double gain = 0;
  for (const SampledMove& move : moves) {
    const bool is_onward = digit.of(move.to) > digit.of(move.from);
    if (digit.of(move.to) != digit.of(move.from) && is_onward != move.was_onward)
      gain += is_onward ? move.chance : -move.chance;
  }
  return gain / kSampledStates;
}

// Puts first, each time, the digit that gains most, and gives the gain of all. Among equals, one
// with many values leads, so that the far states lie together. The others of that kind come last,
// and make long runs.
double put_in_order(std::vector<Digit>& digits, std::vector<SampledMove> moves) {
  constexpr double kTie = 0.002;
  double total = 0;
  for (std::size_t place = 0; place < digits.size(); ++place) {
    std::size_t best = place;
    double best_gain = gain_from(digits[best], moves);
    for (std::size_t other = place + 1; other < digits.size(); ++other) {
      const double gain = gain_from(digits[other], moves);
      const bool wins_tie = place == 0 ? digits[other].values > digits[best].values
                                       : digits[other].values < digits[best].values;
      if (gain <= best_gain + (wins_tie ? -kTie : kTie)) continue;
      best = other;
      best_gain = gain;
    }
    std::rotate(&digits[place], &digits[best], &digits[best] + 1);
    total += best_gain;
    std::erase_if(moves, [&](const SampledMove& move) {
      return digits[place].of(move.to) != digits[place].of(move.from);
    });
  }
  return total;
}

// By radix, from the lowest bits up.
std::vector<StateIndex> order_of_keys(std::vector<Word> keys, unsigned bits) {
  constexpr unsigned kMostBitsPerPass = 12;
  const unsigned passes = (bits + kMostBitsPerPass - 1) / kMostBitsPerPass;
  const unsigned width = (bits + passes - 1) / passes;
  const Word mask = (Word{1} << width) - 1;
  std::vector<StateIndex> order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  std::vector<StateIndex> next_order(keys.size());
  std::vector<Word> next_keys(keys.size());
  for (unsigned pass = 0; pass < passes; ++pass) {
    std::vector<StateIndex> place(mask + 2);
    for (const Word key : keys) ++place[(key & mask) + 1];
    std::partial_sum(place.begin(), place.end(), place.begin());
    for (std::size_t i = 0; i < keys.size(); ++i) {
      const StateIndex at = place[keys[i] & mask]++;
      next_order[at] = order[i];
      if (pass + 1 < passes) next_keys[at] = keys[i] >> width;
    }
    order.swap(next_order);
    keys.swap(next_keys);
  }
  return order;
}

// The entries of the rows, in the new order and each as `change` makes it.
template <class Entry, class Change>
void reorder_rows(std::vector<Entry>& entries, const Chain& old, std::span<const StateIndex> order,
                  std::span<const markov::MoveIndex> row_start, parallel::Cores& cores,
                  const Change& change) {
  constexpr std::size_t kAhead = 16;
  std::vector<Entry> moved = parallel::large_vector<Entry>(entries.size());
  in_ranges(order.size(), cores, [&](std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i) {
      if (i + 2 * kAhead < end) {
        __builtin_prefetch(&old.row_start[order[i + 2 * kAhead]]);
        __builtin_prefetch(entries.data() + old.row_start[order[i + kAhead]]);
        __builtin_prefetch(entries.data() + old.row_start[order[i + kAhead] + 1]);
      }
      const Entry* row = entries.data() + old.row_start[order[i]];
      std::transform(row, row + (row_start[i + 1] - row_start[i]), moved.data() + row_start[i],
                     change);
    }
  });
  entries = std::move(moved);
}

}  // namespace

std::vector<StateIndex> dictionary_order(std::span<const Word> states, const Layout& layout,
                                         const Chain& chain, parallel::Cores& cores) {
  constexpr double kMostLoss = 0.1;
  std::vector<Digit> digits(layout.entries(), Digit({}, {}));
  for (std::size_t entry = 0; entry < layout.entries(); ++entry) {
    if (layout.field(entry).mask > 4 * states.size()) return {};
  }
  in_ranges(digits.size(), cores, [&](std::size_t first, std::size_t end) {
    for (std::size_t entry = first; entry < end; ++entry)
      digits[entry] = Digit(layout.field(entry), states);
  });
  std::erase_if(digits, [](const Digit& digit) { return digit.values == 1; });
  if (digits.size() < 2 || put_in_order(digits, sampled_moves(states, chain)) < -kMostLoss)
    return {};
  std::vector<Word> keys(states.size());
  in_ranges(states.size(), cores, [&](std::size_t first, std::size_t end) {
    constexpr std::size_t kRun = 1024;
    for (std::size_t run = first; run < end; run += kRun) {
      for (const Digit& digit : digits) {
        for (std::size_t i = run; i < std::min(run + kRun, end); ++i)
          keys[i] = keys[i] * digit.values + digit.of(states[i]);
      }
    }
  });
  const auto bits = static_cast<unsigned>(std::bit_width(std::ranges::max(keys)));
  return order_of_keys(std::move(keys), bits);
}

void renumber(Chain& chain, std::span<const StateIndex> order, std::span<const StateIndex> number,
              parallel::Cores& cores) {
  std::vector<markov::MoveIndex> row_start(order.size() + 1);
  for (std::size_t i = 0; i < order.size(); ++i)
    row_start[i + 1] = row_start[i] + chain.targets_of(order[i]).size();
  reorder_rows(chain.target, chain, order, row_start, cores,
               [number](StateIndex target) { return number[target]; });
  chain.weight.rearrange([&](auto& entries) {
    reorder_rows(entries, chain, order, row_start, cores, [](auto entry) { return entry; });
  });
  chain.row_start = std::move(row_start);
  if (!chain.discrete) return;
  const std::vector<double> stay = chain.stay;
  for (std::size_t i = 0; i < order.size(); ++i) chain.stay[i] = stay[order[i]];
}

}  // namespace relc::statespace
