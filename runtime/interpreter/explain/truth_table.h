#pragma once

// A structure function of a few independent inputs, each with a few cases. Blocks are found from
// the function and not from how it was written, so a network is reduced like any other structure.

#include <cstddef>
#include <optional>
#include <vector>

namespace relc::explain {

struct TruthTable {
  struct Input {
    std::size_t id = 0;  // the caller's
    std::size_t cases = 2;
  };
  // Binary inputs that count only by whether at least `needed` of them are in case 1.
  struct Block {
    std::vector<std::size_t> members;  // places among the inputs, rising
    std::size_t needed = 0;
  };

  // Without that input.
  TruthTable given(std::size_t input, std::size_t its_case) const;
  // The cases of an input that the function cannot tell apart, from the worst to the best.
  std::vector<std::vector<std::size_t>> equal_cases(std::size_t input) const;
  // With one case for each of those. The input comes last, or goes if it has only one.
  TruthTable merged(std::size_t input, const std::vector<std::vector<std::size_t>>& cases,
                    std::size_t id) const;

  std::vector<Block> blocks() const;
  // With one input, the last, in the place of its members.
  TruthTable reduced(const Block& block, std::size_t id) const;
  // How many inputs are left when all blocks have been reduced.
  std::size_t core_size() const;

  std::vector<Input> inputs;
  std::vector<char> holds;  // the first input changes fastest
};

}  // namespace relc::explain
