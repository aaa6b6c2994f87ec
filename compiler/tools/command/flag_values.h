#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "runtime/support/base/numbers.h"

namespace relc::command {

// What follows a flag. Each reading throws an Error that says what the flag takes.
struct FlagValue {
  std::string flag;
  std::string text;
  std::vector<std::string> choices;

  // `2e7` and `20_000_000` are whole numbers too.
  std::uint64_t whole(std::uint64_t least, std::uint64_t most) const;
  double positive(double below = kInfinity) const;
  // "500M", "1.5 GB", "4GiB": all in powers of 1024.
  std::size_t bytes() const;
  // Its index among `choices`.
  std::size_t choice() const;
};

}  // namespace relc::command
