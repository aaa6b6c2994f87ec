#include "runtime/support/parallel/tasks.h"

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "runtime/support/base/stack.h"

namespace relc::parallel {

bool has_other_ranks(const Limits& limits) {
  return limits.ranks != nullptr && limits.ranks->size() > 1 && limits.ranks->is_in_step();
}

void share_among_threads(const Tasks& tasks, const Limits& limits, const Worker& worker) {
  const bool is_shared = has_other_ranks(limits);
  const std::size_t stride = is_shared ? limits.ranks->size() : 1;
  std::atomic<std::size_t> first_free = is_shared ? limits.ranks->rank() : 0;
  const NextTask next = [&]() -> std::optional<std::size_t> {
    const std::size_t task = first_free.fetch_add(stride);
    return task < tasks.count ? std::optional(task) : std::nullopt;
  };
  const auto work = [&](unsigned number) {
    try {
      run_on_deep_stack([&] { worker(number, next); });
    } catch (const std::exception&) {
      first_free = tasks.count;
    }
  };

  std::mutex mutex;
  std::condition_variable woken;
  bool is_over = false;
  const auto help = [&](unsigned number) {
    std::unique_lock lock(mutex);
    woken.wait_for(lock, std::chrono::duration<double>(tasks.head_start), [&] { return is_over; });
    lock.unlock();
    if (first_free < tasks.count) work(number);
  };
  std::vector<std::jthread> helpers;
  const std::size_t wanted =
      std::min<std::size_t>(limits.thread_count(), (tasks.count + stride - 1) / stride);
  try {
    while (helpers.size() + 1 < wanted) helpers.emplace_back(help, helpers.size() + 1);
  } catch (const std::system_error&) {
    // Fewer threads do the same work.
  }
  work(0);
  const std::scoped_lock lock(mutex);
  is_over = true;
  woken.notify_all();
}

}  // namespace relc::parallel
