#include "runtime/support/parallel/cores.h"

#include <sys/mman.h>

#include <system_error>

#include "runtime/support/base/limits.h"

namespace relc::parallel {

namespace {

// Sleeping and waking take longer than many loops, so it looks for a while first.
void wait_for_change(const std::atomic<int>& value, int old) {
  constexpr int kLooks = 30'000;
  for (int look = 0; look < kLooks; ++look) {
    if (value != old) return;
  }
  value.wait(old);
}

}  // namespace

Cores::~Cores() {
  is_over_ = true;
  ++round_;
  round_.notify_all();
}

void Cores::take_pieces(unsigned thread) {
  const std::size_t pieces = pieces_;
  for (std::size_t i = 0; i < pieces; ++i) {
    const std::size_t piece = (thread * pieces / threads_ + i) % pieces;
    if (!is_open_[piece].exchange(false)) continue;
    (*work_)(thread, piece);
    if (--unfinished_ == 0) unfinished_.notify_one();
  }
}

void Cores::stand_by(unsigned thread) {
  for (int round = round_; !is_over_; round = round_) {
    take_pieces(thread);
    wait_for_change(round_, round);
  }
}

void Cores::for_each(std::size_t pieces, const Work& work) {
  const double began = threads_ == 1 || pieces == 1 ? 0 : seconds_now();
  if (began <= alone_until_) {
    for (std::size_t piece = 0; piece < pieces; ++piece) work(0, piece);
    return;
  }
  try {
    while (helpers_.size() + 1 < threads_)
      helpers_.emplace_back(&Cores::stand_by, this, helpers_.size() + 1);
  } catch (const std::system_error&) {
    // Fewer threads do the same work.
  }
  work_ = &work;
  pieces_ = pieces;
  unfinished_ = static_cast<int>(pieces);
  for (std::size_t piece = 0; piece < pieces; ++piece) is_open_[piece] = true;
  ++round_;
  round_.notify_all();
  take_pieces(0);
  const double done = seconds_now();
  for (int left = unfinished_; left != 0; left = unfinished_) wait_for_change(unfinished_, left);
  // A wait far longer than the work means that a helper had lost its core.
  const double waited = seconds_now() - done;
  if (waited > 1e-3 + 3 * (done - began)) alone_until_ = done + 20 * waited;
}

void advise_huge_pages(void* data, std::size_t bytes) {
  constexpr std::size_t kHugePage = std::size_t{2} << 20;
  const std::size_t skipped = -reinterpret_cast<std::uintptr_t>(data) % kHugePage;
  if (bytes < skipped + kHugePage) return;
  madvise(static_cast<char*>(data) + skipped, (bytes - skipped) / kHugePage * kHugePage,
          MADV_HUGEPAGE);
}

}  // namespace relc::parallel
