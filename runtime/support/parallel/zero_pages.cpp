#include "runtime/support/parallel/zero_pages.h"

#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <cstdint>

namespace relc::parallel {

void release_zeros(std::span<double> values) {
  constexpr std::size_t kRunBytes = std::size_t{2} << 20;
  constexpr std::size_t kRun = kRunBytes / sizeof(double);
  const auto is_zero = [](double x) { return std::bit_cast<std::uint64_t>(x) == 0; };
  std::size_t first = -reinterpret_cast<std::uintptr_t>(values.data()) % kRunBytes / sizeof(double);
  for (; first + kRun <= values.size(); first += kRun) {
    const std::span run = values.subspan(first, kRun);
    if (std::ranges::all_of(run, is_zero)) madvise(run.data(), kRunBytes, MADV_DONTNEED);
  }
}

}  // namespace relc::parallel
