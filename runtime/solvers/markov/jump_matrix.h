// The matrix J of uniformization, laid out for many products with one vector after another.
//
// Each entry of x J is gathered by one thread in one order, so threads change no digit. States with
// about equally many moves into them go four to a slice, so that four sums run side by side and
// the loop has few ends to foresee (sliced ELLPACK, sorted within windows). A state with very many,
// such as a sink, has a slice to itself.
#pragma once

#include "runtime/solvers/markov/evolution.h"
#include "runtime/support/parallel/cores.h"

namespace relc::markov {

class JumpMatrix {
 public:
  explicit JumpMatrix(const Evolution& problem);

  // Sets the entries of `product` before `end`, and a few more. Gives the end of those.
  std::size_t multiply(const Vector& x, std::size_t end, Vector& product);
  // The multiplications that it takes.
  std::size_t work_up_to(std::size_t end) const;

 private:
  static constexpr std::size_t kSlice = 4;
  static constexpr std::size_t kWindow = 512;

  struct Slice {
    std::array<StateIndex, kSlice> state;  // the last may come again, to fill the slice
    std::uint32_t length;                  // of each lane
    bool is_one_row;
  };

  void lay_out(const std::vector<StateIndex>& length);
  void fill(const Evolution& problem);
  void multiply_windows(std::size_t first, std::size_t end, const double* x, double* product) const;

  std::size_t size_;
  std::vector<Slice> slices_;
  std::vector<std::size_t> first_slice_{0};  // of each window
  std::vector<std::size_t> first_entry_{0};  // of each window; the lanes of a slice take turns
  std::vector<StateIndex> source_;
  Vector chance_;
  parallel::Cores cores_;
};

}  // namespace relc::markov
