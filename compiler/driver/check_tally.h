#pragma once

// What `relc check` has found so far. The watchdog's thread may read it while a file runs.

#include <mutex>

#include "runtime/report/text.h"

namespace relc::driver {

class CheckTally {
 public:
  void add_file(Outcome outcome, const report::TextOptions& options);

  struct Summary {
    Outcome outcome;   // the messages and the `expect`s
    std::string text;  // what failed, and a count
  };
  Summary summary(const report::Painter& paint) const;

 private:
  mutable std::mutex mutex_;
  Summary found_;
  std::size_t files_ = 0;
  std::size_t refused_ = 0;
};

}  // namespace relc::driver
