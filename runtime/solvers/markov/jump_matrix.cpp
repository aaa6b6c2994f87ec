#include "runtime/solvers/markov/jump_matrix.h"

#include <algorithm>
#include <numeric>

namespace relc::markov {

JumpMatrix::JumpMatrix(const Evolution& problem)
    : size_(problem.chain.size()), cores_(problem.request.limits.thread_count()) {
  std::vector<StateIndex> length(size_, 1);
  for (const StateIndex target : problem.chain.target) ++length[target];
  lay_out(length);
  fill(problem);
}

void JumpMatrix::lay_out(const std::vector<StateIndex>& length) {
  constexpr StateIndex kLongRow = 128;
  std::vector<StateIndex> window;
  for (std::size_t first = 0; first < size_; first += kWindow) {
    window.resize(std::min(kWindow, size_ - first));
    std::iota(window.begin(), window.end(), first);
    std::ranges::stable_sort(window, std::greater{}, [&](StateIndex i) { return length[i]; });
    std::size_t entries = first_entry_.back();
    for (std::size_t row = 0; row < window.size();) {
      Slice slice{{}, length[window[row]], length[window[row]] >= kLongRow};
      const std::size_t rows = slice.is_one_row ? 1 : std::min(kSlice, window.size() - row);
      if (slice.is_one_row) slice.length = (slice.length + kSlice - 1) / kSlice;
      for (std::size_t lane = 0; lane < kSlice; ++lane)
        slice.state[lane] = window[row + std::min(lane, rows - 1)];
      slices_.push_back(slice);
      entries += kSlice * slice.length;
      row += rows;
    }
    first_slice_.push_back(slices_.size());
    first_entry_.push_back(entries);
  }
}

void JumpMatrix::fill(const Evolution& problem) {
  std::vector<std::size_t> next(size_);  // where each state's next entry goes
  std::vector<std::uint8_t> stride(size_);
  std::size_t start = 0;
  for (const Slice& slice : slices_) {
    for (std::size_t lane = kSlice; lane-- > 0;) {
      next[slice.state[lane]] = start + lane;
      stride[slice.state[lane]] = slice.is_one_row ? 1 : kSlice;
    }
    start += kSlice * slice.length;
  }
  source_ = parallel::large_vector<StateIndex>(start);
  chance_ = parallel::large_vector<double>(start);
  const auto add = [&](StateIndex from, StateIndex to, double chance) {
    source_[next[to]] = from;
    chance_[next[to]] = chance;
    next[to] += stride[to];
  };
  const Chain& chain = problem.chain;
  for (StateIndex i = 0; i < size_; ++i) {
    for (std::size_t move = chain.row_start[i]; move < chain.row_start[i + 1]; ++move)
      add(i, chain.target[move], chain.weight[move] / problem.uniformization_rate);
  }
  // The mass that stays is the greatest term, and comes last so that it does not round the rest
  // away.
  for (StateIndex i = 0; i < size_; ++i) add(i, i, problem.stay(i));
}

std::size_t JumpMatrix::work_up_to(std::size_t end) const {
  return first_entry_[(end + kWindow - 1) / kWindow];
}

void JumpMatrix::multiply_windows(std::size_t first, std::size_t end, const double* __restrict x,
                                  double* __restrict product) const {
  constexpr std::size_t kAhead = 256;
  const StateIndex* source = source_.data() + first_entry_[first];
  const double* chance = chance_.data() + first_entry_[first];
  for (const Slice& slice :
       std::span(slices_).subspan(first_slice_[first], first_slice_[end] - first_slice_[first])) {
    double a = 0;
    double b = 0;
    double c = 0;
    double d = 0;
    for (const double* last = chance + kSlice * slice.length; chance != last;
         chance += kSlice, source += kSlice) {
      __builtin_prefetch(chance + kAhead);
      a += chance[0] * x[source[0]];
      b += chance[1] * x[source[1]];
      c += chance[2] * x[source[2]];
      d += chance[3] * x[source[3]];
    }
    // Backwards, so that a lane that only fills the slice is overwritten.
    product[slice.state[3]] = d;
    product[slice.state[2]] = c;
    product[slice.state[1]] = b;
    product[slice.state[0]] = slice.is_one_row ? a + b + c + d : a;
  }
}

std::size_t JumpMatrix::multiply(const Vector& x, std::size_t end, Vector& product) {
  constexpr std::size_t kWorthAThread = 30'000;
  const std::size_t windows = (end + kWindow - 1) / kWindow;
  const std::size_t work = first_entry_[windows];
  const std::size_t pieces = std::clamp<std::size_t>(work / kWorthAThread, 1, cores_.size());
  const auto boundary = [&](std::size_t piece) -> std::size_t {
    return std::ranges::lower_bound(first_entry_, work * piece / pieces) - first_entry_.begin();
  };
  cores_.for_each(pieces, [&](unsigned, std::size_t piece) {
    const FlushSubnormals flush;
    multiply_windows(boundary(piece), boundary(piece + 1), x.data(), product.data());
  });
  return std::min(windows * kWindow, size_);
}

}  // namespace relc::markov
