#include "runtime/parallel/cores.h"

#include <sys/mman.h>

#include <atomic>
#include <cstdint>
#include <system_error>
#include <thread>
#include <vector>

namespace relc::parallel {

void for_each_piece(std::size_t pieces, unsigned threads,
                    const std::function<void(unsigned, std::size_t)>& work) {
  std::atomic<std::size_t> next = 0;
  const auto take_pieces = [&](unsigned thread) {
    for (std::size_t piece = next++; piece < pieces; piece = next++) work(thread, piece);
  };
  std::vector<std::jthread> helpers;
  try {
    while (helpers.size() + 1 < std::min<std::size_t>(threads, pieces))
      helpers.emplace_back(take_pieces, helpers.size() + 1);
  } catch (const std::system_error&) {
    // Fewer threads do the same work.
  }
  take_pieces(0);
}

void advise_huge_pages(const void* data, std::size_t bytes) {
  constexpr std::size_t kHugePage = std::size_t{2} << 20;
  const std::size_t skipped = -reinterpret_cast<std::uintptr_t>(data) % kHugePage;
  if (bytes < skipped + kHugePage) return;
  madvise(const_cast<char*>(static_cast<const char*>(data)) + skipped,
          (bytes - skipped) / kHugePage * kHugePage, MADV_HUGEPAGE);
}

}  // namespace relc::parallel
