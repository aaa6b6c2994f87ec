#pragma once

// What `relc check` has found so far. The watchdog's thread may read it while a file runs.

#include <mutex>

#include "runtime/output/results/text.h"

namespace relc::command {

class CheckTally {
 public:
  void add_file(Outcome outcome, const results::TextOptions& options);

  struct Summary {
    Outcome outcome;   // the messages and the `expect`s
    std::string text;  // what failed, and a count
  };
  Summary summary(const results::Painter& paint) const;

 private:
  mutable std::mutex mutex_;
  Summary found_;
  std::size_t files_ = 0;
  std::size_t refused_ = 0;
};

}  // namespace relc::command
