#include "runtime/support/base/limits.h"

#include <fmt/core.h>
#include <malloc.h>
#include <sched.h>

#include <chrono>

#include "runtime/support/base/attempt.h"
#include "runtime/support/base/diagnostic.h"
#include "runtime/support/base/memory.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/progress.h"

namespace relc {

void Limits::check_states(std::size_t count) const {
  if (count <= max_states) return;
  throw TooLarge(fmt::format("this needs more than {} states", max_states),
                 "raise the limit with --max-states");
}

void Limits::check_nodes(std::size_t count) const {
  if (count <= max_nodes) return;
  throw LimitError(fmt::format("the decision diagram needs more than {} nodes", max_nodes),
                   "raise the limit with --max-nodes");
}

void Limits::check_list_length(double length) const {
  if (length <= static_cast<double>(max_list_length)) return;
  throw LimitError(fmt::format("a list of {} elements is too long; the limit is {}",
                               format_number(length), max_list_length),
                   "raise the limit with --max-list-length");
}

void Limits::check_memory(std::size_t more_bytes, std::string_view what) const {
  const auto fits = [&] {
    return more_bytes <= max_memory && resident_bytes() <= max_memory - more_bytes;
  };
  // The allocator may be keeping what earlier work has freed.
  if (fits() || (malloc_trim(0) == 1 && fits())) return;
  throw OutOfMemory(fmt::format("{} needs more than {} of memory", what, size_text(max_memory)),
                    "raise the limit with --max-memory");
}

bool Limits::must_stop() const {
  return (progress != nullptr && !progress->may_continue()) ||
         (deadline != 0 && seconds_now() >= deadline);
}

void Limits::announce(std::string_view activity) const {
  if (progress != nullptr) progress->announce(activity);
}

unsigned Limits::thread_count() const {
  if (threads != 0) return threads;
  cpu_set_t allowed;
  return sched_getaffinity(0, sizeof(allowed), &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
}

void Limits::check_time() const {
  if (progress != nullptr && !progress->may_continue()) throw LimitError("the run was interrupted");
  if (deadline == 0 || seconds_now() < deadline) return;
  throw LimitError("the time allowed has run out", "raise the limit with --timeout");
}

std::size_t Limits::default_max_memory() {
  static const std::size_t bytes = allowed_bytes() / 4 * 3;
  return bytes;
}

double seconds_now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

}  // namespace relc
