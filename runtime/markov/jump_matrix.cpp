#include "runtime/markov/jump_matrix.h"

#include <algorithm>
#include <numeric>

namespace relc::markov {

JumpMatrix::JumpMatrix(const Evolution& problem)
    : size_(problem.chain.size()),
      state_(size_),
      slice_start_{0},
      cores_(problem.request.limits.thread_count()) {
  const Chain& chain = problem.chain;
  std::vector<StateIndex> length(size_, 1);
  for (const StateIndex target : chain.target) ++length[target];
  std::iota(state_.begin(), state_.end(), 0);
  for (std::size_t first = 0; first < size_; first += kWindow) {
    const std::span window(&state_[first], std::min(kWindow, size_ - first));
    std::stable_sort(window.begin(), window.end(),
                     [&](StateIndex a, StateIndex b) { return length[a] > length[b]; });
  }
  std::vector<std::size_t> next(size_);  // where each state's next entry goes
  for (std::size_t row = 0; row < size_; ++row) {
    if (row % kSlice == 0)
      slice_start_.push_back(slice_start_.back() + kSlice * length[state_[row]]);
    next[state_[row]] = slice_start_[row / kSlice] + row % kSlice;
  }
  source_ = parallel::large_vector<StateIndex>(slice_start_.back());
  chance_ = parallel::large_vector<double>(slice_start_.back());
  const auto add = [&](StateIndex from, StateIndex to, double chance) {
    source_[next[to]] = from;
    chance_[next[to]] = chance;
    next[to] += kSlice;
  };
  for (StateIndex i = 0; i < size_; ++i) {
    for (std::size_t move = chain.row_start[i]; move < chain.row_start[i + 1]; ++move)
      add(i, chain.target[move], chain.weight[move] / problem.pace);
  }
  // The mass that stays is the greatest term, and comes last so that it does not round the rest
  // away.
  for (StateIndex i = 0; i < size_; ++i) add(i, i, problem.stay(i));
  state_.resize((slice_start_.size() - 1) * kSlice, state_.back());
}

std::size_t JumpMatrix::slices_up_to(std::size_t end) const {
  return std::min((end + kWindow - 1) / kWindow * (kWindow / kSlice), slice_start_.size() - 1);
}

std::size_t JumpMatrix::work_up_to(std::size_t end) const {
  return slice_start_[slices_up_to(end)];
}

void JumpMatrix::multiply_slices(std::size_t first, std::size_t end, const double* __restrict x,
                                 double* __restrict product) const {
  constexpr std::size_t kAhead = 256;
  const StateIndex* source = &source_[slice_start_[first]];
  const double* chance = &chance_[slice_start_[first]];
  for (std::size_t slice = first; slice < end; ++slice) {
    std::array<double, kSlice> sums{};
    for (const double* last = chance_.data() + slice_start_[slice + 1]; chance != last;
         chance += kSlice, source += kSlice) {
      __builtin_prefetch(chance + kAhead);
      for (std::size_t lane = 0; lane < kSlice; ++lane)
        sums[lane] += chance[lane] * x[source[lane]];
    }
    // Backwards, so that a row that only fills the slice is overwritten.
    for (std::size_t lane = kSlice; lane-- > 0;)
      product[state_[slice * kSlice + lane]] = sums[lane];
  }
}

std::size_t JumpMatrix::multiply(const Vector& x, std::size_t end, Vector& product) {
  constexpr std::size_t kWorthAThread = 30'000;
  const std::size_t slices = slices_up_to(end);
  const std::size_t work = slice_start_[slices];
  const std::size_t pieces = std::clamp<std::size_t>(work / kWorthAThread, 1, cores_.size());
  const auto boundary = [&](std::size_t piece) -> std::size_t {
    return std::lower_bound(slice_start_.begin(), slice_start_.end(), work * piece / pieces) -
           slice_start_.begin();
  };
  cores_.for_each(pieces, [&](unsigned, std::size_t piece) {
    const FlushSubnormals flush;
    if (boundary(piece) < boundary(piece + 1))
      multiply_slices(boundary(piece), boundary(piece + 1), x.data(), product.data());
  });
  return std::min(slices * kSlice, size_);
}

}  // namespace relc::markov
