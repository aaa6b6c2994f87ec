#include "runtime/solvers/markov/jump_matrix.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "runtime/solvers/markov/lanes.h"
#include "runtime/support/base/sequences.h"

namespace relc::markov {
namespace {

constexpr std::size_t kSlicesPerWindow = 32;
constexpr std::size_t kWindow = kSlicesPerWindow * kSlice;

// Gives the sum of the sizes of the products.
RELC_VECTORIZED double multiply_slices(std::span<const std::uint32_t> starts,
                                       const JumpMatrix::Entry* entries,
                                       const JumpMatrix::Pattern* patterns, const double* x,
                                       double* product) {
  static_assert(kSlice == 2 * kLaneCount);
  Lanes sizes{};
  const JumpMatrix::Entry* entry = entries + starts[0];
  for (const std::uint32_t end : starts.subspan(1)) {
    Lanes low{};
    Lanes high{};
    for (; entry != entries + end; ++entry) {
      const StoredLanes* chances = lanes_at(patterns[entry->pattern].chances.data());
      const StoredLanes* sources = lanes_at(x + entry->source);
      low += chances[0].lanes * sources[0].lanes;
      high += chances[1].lanes * sources[1].lanes;
    }
    lanes_at(product)[0].lanes = low;
    lanes_at(product)[1].lanes = high;
    product += kSlice;
    sizes += (low < 0 ? -low : low) + (high < 0 ? -high : high);
  }
  return sizes[0] + sizes[1] + sizes[2] + sizes[3];
}

RELC_VECTORIZED void add_multiple(double factor, std::span<const double> x,
                                  double* __restrict total) {
  for (std::size_t i = 0; i < x.size(); ++i) total[i] += factor * x[i];
}

}  // namespace

// A slice lies in one line of the cache.
PaddedVector::PaddedVector(std::size_t size)
    : all_(parallel::large_vector<double>(size + 3 * kSlice)),
      first_(kSlice + -reinterpret_cast<std::uintptr_t>(all_.data()) / sizeof(double) % kSlice),
      size_(size) {}

PaddedVector::PaddedVector(std::span<const double> values) : PaddedVector(values.size()) {
  std::ranges::copy(values, data());
}

// The moves come state by state, so each diagonal has one entry that is still being filled. Two
// diagonals or patterns that share a slot cost only some more entries or patterns.
class JumpMatrix::Builder {
 public:
  Builder(JumpMatrix& matrix, std::size_t moves)
      : matrix_(matrix),
        open_(std::min<std::size_t>(std::bit_ceil(2 * matrix.size_), 4096)),
        known_(std::min<std::size_t>(std::bit_ceil(moves + matrix.size_), 1 << 18)) {
    // Room that is never filled costs nothing.
    matrix_.patterns_.reserve(known_.size());
    matrix_.patterns_.emplace_back();
    closed_.reserve(moves / 2 + matrix.size_ / kSlice + 1);
  }

  std::size_t bytes() const {
    return closed_.size() * (sizeof(Closed) + sizeof(Entry)) +
           matrix_.patterns_.size() * sizeof(Pattern);
  }

  void add(std::size_t source, std::size_t result, double chance) {
    const std::size_t lane = result % kSlice;
    const auto slice = static_cast<std::uint32_t>(result / kSlice);
    const auto first = static_cast<std::uint32_t>(source + kSlice - lane);
    Open& open = open_[scrambled(source - result) & (open_.size() - 1)];
    if (open.slice != slice || open.source != first) {
      close(open);
      open = {{}, slice, first};
    }
    open.pattern.chances[lane] = chance;
  }

  void close_all() {
    for (Open& open : open_) close(open);
  }

  // Slice by slice, each in the order in which its entries were closed.
  void finish() {
    close_all();
    std::vector<std::uint32_t>& start = matrix_.entry_start_;
    start.assign((matrix_.size_ + kSlice - 1) / kSlice + 2, 0);
    for (const Closed& closed : closed_) ++start[closed.slice + 2];
    std::partial_sum(start.begin(), start.end(), start.begin());
    matrix_.entries_ = parallel::large_vector<Entry>(closed_.size());
    for (const Closed& closed : closed_) matrix_.entries_[start[closed.slice + 1]++] = closed.entry;
    start.pop_back();
  }

 private:
  struct Open {
    Pattern pattern{};
    std::uint32_t slice = 0;
    std::uint32_t source = 0;  // 0 if it is not in use
  };
  struct Closed {
    std::uint32_t slice;
    Entry entry;
  };

  static std::uint64_t scrambled(std::uint64_t bits) { return bits * 0x9E3779B97F4A7C15ULL >> 40; }

  void close(Open& open) {
    if (open.source == 0) return;
    std::uint64_t hash = 0;
    for (const double chance : open.pattern.chances)
      hash = std::rotl(hash, 23) * 5 + std::bit_cast<std::uint64_t>(chance);
    std::uint32_t& known = known_[scrambled(hash ^ hash >> 32) & (known_.size() - 1)];
    if (matrix_.patterns_[known].chances != open.pattern.chances) {
      known = static_cast<std::uint32_t>(matrix_.patterns_.size());
      matrix_.patterns_.push_back(open.pattern);
    }
    closed_.push_back({open.slice, {std::exchange(open.source, 0), known}});
  }

  JumpMatrix& matrix_;
  std::vector<Open> open_;
  std::vector<std::uint32_t> known_;  // patterns, by their hash
  std::vector<Closed> closed_;
};

JumpMatrix::JumpMatrix(std::size_t size, const Limits& limits)
    : size_(size), window_size_(window_count()), cores_(limits.thread_count()) {}

std::unique_ptr<JumpMatrix> JumpMatrix::of(const Chain& chain, double rate, const Vector& stay,
                                           Direction direction, const Limits& limits) {
  constexpr std::size_t kStatesPerLook = 1 << 14;
  const double most_bytes =
      std::min(kMostBytesForSpeed, 3e7 + 32 * static_cast<double>(chain.target.size()));
  auto matrix = std::make_unique<JumpMatrix>(chain.size(), limits);
  Builder builder(*matrix, chain.target.size());
  for (std::size_t i = 0; i < chain.size(); ++i) {
    for (std::size_t move = chain.row_start[i]; move < chain.row_start[i + 1]; ++move) {
      const std::size_t j = chain.target[move];
      const double chance = chain.weight[move] / rate;
      direction == Direction::Forward ? builder.add(i, j, chance) : builder.add(j, i, chance);
    }
    if ((i + 1) % kStatesPerLook != 0) continue;
    if (static_cast<double>(builder.bytes()) > most_bytes) return nullptr;
    limits.check_memory(builder.bytes(), "uniformization");
  }
  // The mass that stays is the greatest term, and comes last so that it does not round the rest
  // away.
  builder.close_all();
  for (std::size_t i = 0; i < chain.size(); ++i) builder.add(i, i, stay[i]);
  builder.finish();
  matrix->link_windows();
  matrix->hold(first_numbers<std::uint32_t>(matrix->window_count()));
  return matrix;
}

std::size_t JumpMatrix::window_count() const {
  return (size_ + kWindow - 1) / kWindow;
}

// Of the window's slices, and then of the next.
std::span<const std::uint32_t> JumpMatrix::entry_starts(std::size_t window) const {
  const auto rest = std::span(entry_start_).subspan(window * kSlicesPerWindow);
  return rest.first(std::min(rest.size(), kSlicesPerWindow + 1));
}

void JumpMatrix::link_windows() {
  readers_.resize(window_count());
  for (std::uint32_t window = 0; window < readers_.size(); ++window) {
    const auto starts = entry_starts(window);
    for (std::size_t at = starts.front(); at < starts.back(); ++at) {
      const std::size_t after = entries_[at].source;
      for (const std::size_t source :
           {std::max(after, kSlice) - kSlice, std::min(after, size_) - 1}) {
        Windows& readers = readers_[source / kWindow];
        if (readers.empty() || readers.back() != window) readers.push_back(window);
      }
    }
  }
}

void JumpMatrix::hold(Windows windows) {
  stale_ = std::exchange(holding_, std::move(windows));
  if (holding_ == stale_ && !work_before_.empty()) return;
  is_active_.assign(window_count(), 0);
  for (const std::uint32_t window : holding_) {
    for (const std::uint32_t reader : readers_[window]) is_active_[reader] = 1;
  }
  active_.clear();
  work_before_.assign(1, 0);
  for (std::uint32_t window = 0; window < is_active_.size(); ++window) {
    if (is_active_[window] == 0) continue;
    active_.push_back(window);
    work_before_.push_back(work() + entry_starts(window).back() - entry_starts(window).front());
  }
}

void JumpMatrix::look_at(const PaddedVector& x) {
  Windows holding;
  for (std::size_t first = 0; first < size_; first += kWindow) {
    if (std::ranges::any_of(x.values().subspan(first, std::min(kWindow, size_ - first)),
                            [](double mass) { return mass != 0; }))
      holding.push_back(first / kWindow);
  }
  hold(std::move(holding));
  stale_.clear();
}

std::size_t JumpMatrix::end() const {
  return holding_.empty() ? 0 : std::min(size_, (holding_.back() + 1) * kWindow);
}

void JumpMatrix::multiply_window(std::size_t window, const double* x, double* product,
                                 double negligible, std::span<const RunningSum> sums) {
  const std::size_t first = window * kWindow;
  const std::span own(product + first, std::min(kWindow, size_ - first));
  window_size_[window] = multiply_slices(entry_starts(window), entries_.data(), patterns_.data(),
                                         x - kSlice, own.data());
  if (window_size_[window] < negligible) return void(std::ranges::fill(own, 0));
  for (const RunningSum& sum : sums) add_multiple(sum.factor, own, sum.total + first);
}

double JumpMatrix::multiply(const PaddedVector& x, PaddedVector& product, double negligible,
                            std::span<const RunningSum> sums) {
  constexpr std::size_t kWorthAThread = 8000;
  const std::size_t pieces = std::clamp<std::size_t>(work() / kWorthAThread, 1, cores_.size());
  const auto boundary = [&](std::size_t piece) -> std::size_t {
    return std::ranges::lower_bound(work_before_, work() * piece / pieces) - work_before_.begin();
  };
  cores_.for_each(pieces, [&](unsigned, std::size_t piece) {
    const FlushSubnormals flush;
    for (std::size_t k = boundary(piece), end = boundary(piece + 1); k < end; ++k)
      multiply_window(active_[k], x.data(), product.data(), negligible, sums);
  });
  for (const std::size_t window : stale_) {
    if (is_active_[window] == 0)
      std::fill_n(&product[window * kWindow], std::min(kWindow, size_ - window * kWindow), 0);
  }
  double dropped = 0;
  Windows holding = std::move(stale_);
  holding.clear();
  for (const std::uint32_t window : active_) {
    if (window_size_[window] < negligible) {
      dropped += window_size_[window];
    } else {
      holding.push_back(window);
    }
  }
  hold(std::move(holding));
  return dropped;
}

}  // namespace relc::markov
