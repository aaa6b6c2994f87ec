#include "runtime/base/limits.h"

#include <fmt/core.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <fstream>

#include "runtime/base/diagnostic.h"
#include "runtime/base/numbers.h"
#include "runtime/base/progress.h"
#include "runtime/base/unsolvable.h"

namespace relc {
namespace {

std::size_t resident_bytes() {
  std::ifstream statm("/proc/self/statm");
  std::size_t mapped_pages = 0;
  std::size_t resident_pages = 0;
  statm >> mapped_pages >> resident_pages;
  return resident_pages * sysconf(_SC_PAGESIZE);
}

}  // namespace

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
                               format_number(length), max_list_length));
}

void Limits::check_memory(std::size_t more_bytes, std::string_view what) const {
  if (more_bytes <= max_memory && resident_bytes() <= max_memory - more_bytes) return;
  throw LimitError(fmt::format("{} needs more than {} MB of memory", what, max_memory >> 20),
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
  static const std::size_t bytes = [] {
    std::size_t available = sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);
    rlimit address_space{};
    if (getrlimit(RLIMIT_AS, &address_space) == 0) {
      available = std::min<std::size_t>(available, address_space.rlim_cur);
    }
    return available / 4 * 3;
  }();
  return bytes;
}

double seconds_now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

}  // namespace relc
