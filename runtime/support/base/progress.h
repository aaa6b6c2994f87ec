#pragma once

#include <string_view>

#include "runtime/support/base/source.h"

namespace relc {

// Watches a run. Any of its threads may call it, every few milliseconds.
class Progress {
 public:
  virtual ~Progress() = default;

  virtual void begin_statement(const Span& statement) = 0;
  virtual void end_run() = 0;
  virtual void announce(std::string_view activity) = 0;
  // Work goes on. False asks it to stop.
  virtual bool may_continue() = 0;
};

}  // namespace relc
