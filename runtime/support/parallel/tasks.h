// Independent tasks, spread over threads and ranks. Who does a task has no bearing on its result.
#pragma once

#include <functional>

#include "runtime/support/base/limits.h"
#include "runtime/support/parallel/bytes.h"
#include "runtime/support/parallel/ranks.h"

namespace relc::parallel {

struct Tasks {
  std::size_t count = 0;
  std::uint64_t fingerprint = 0;  // tells this work from any other that a rank might be at
  // The seconds for which the caller works alone, where helpers cost something to start.
  double head_start = 0;
};

// Whether tasks would now be shared with other processes.
bool has_other_ranks(const Limits& limits);

// A thread's part: it asks `next` for tasks until there are none. The caller's own is number 0.
using NextTask = std::function<std::optional<std::size_t>()>;
using Worker = std::function<void(unsigned number, const NextTask& next)>;

// Hands out this rank's tasks in order, until they are done or a worker throws.
void share_among_threads(const Tasks& tasks, const Limits& limits, const Worker& worker);

// `worker(number, next, results)` fills in the results of the tasks that it takes. One that is
// missing has thrown, or came after one that did; the caller does it again to learn why.
template <class Result, class Work>
std::vector<std::optional<Result>> results_of(const Tasks& tasks, const Limits& limits,
                                              const Work& worker) {
  std::vector<std::optional<Result>> results(tasks.count);
  const bool is_shared = has_other_ranks(limits);
  share_among_threads(
      tasks, limits, [&](unsigned number, const NextTask& next) { worker(number, next, results); });
  if (!is_shared) return results;
  std::string mine;
  Archive<false>{mine}(results);
  auto all = limits.ranks->exchange(2 * (tasks.fingerprint * 31 + tasks.count) + 1, mine);
  for (std::size_t rank = 0; all && rank < all->size(); ++rank) {
    std::vector<std::optional<Result>> theirs;
    Archive<true>{(*all)[rank]}(theirs);
    for (std::size_t i = rank; i < tasks.count; i += all->size()) results[i] = std::move(theirs[i]);
  }
  return results;
}

}  // namespace relc::parallel
