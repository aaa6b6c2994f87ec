#pragma once

#include <atomic>
#include <mutex>
#include <string>

#include "runtime/support/base/progress.h"

namespace relc::command {

// Keeps a line on standard error up to date once a statement has run for half a second, and turns
// the first Ctrl-C during a run into a request to stop. There can be one in a process.
class TerminalProgress final : public Progress {
 public:
  explicit TerminalProgress(bool is_shown) : is_shown_(is_shown) {}

  void begin_statement(const Span& statement) override;
  void end_run() override;
  void announce(std::string_view activity) override;
  bool may_continue() override;

 private:
  void draw(double now);

  bool is_shown_;
  bool catches_interrupts_ = false;
  std::atomic<double> next_drawing_ = 0;
  std::mutex mutex_;
  std::string place_;
  std::string activity_;
  double began_ = 0;
  bool has_line_ = false;
};

}  // namespace relc::command
