#pragma once

// The last line of defence for --timeout and --max-memory. Engines check both as they work, and
// fail one statement. What overruns all the same, in a library or between two checks, cannot be
// unwound safely, so the watchdog ends the process.

#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

#include "runtime/support/base/diagnostic.h"
#include "runtime/support/base/limits.h"

namespace relc::command {

struct Usage {
  double seconds = 0;  // on the clock of seconds_now()
  std::size_t held_bytes = 0;
  std::size_t free_bytes = 0;  // of the machine
};

// `slack` is 1 for the overrun that ends the run, and 2 for that which cuts its last words short.
std::optional<Diagnostic> overrun(const Limits& limits, const Usage& usage, int slack);

class Watchdog {
 public:
  // Prints what it can, while the work goes on in other threads, and gives the exit status. If it
  // throws, only the overrun is printed.
  using LastWords = std::function<int(Diagnostic overrun)>;

  Watchdog(const Limits& limits, LastWords last_words);
  // Does not return if an overrun has been seen.
  ~Watchdog();

 private:
  void watch();

  [[noreturn]] void end_process(const Diagnostic& reason);

  Limits limits_;
  LastWords last_words_;
  std::mutex mutex_;
  std::condition_variable dismissal_;
  bool is_dismissed_ = false;
  std::thread thread_;
};

}  // namespace relc::command
