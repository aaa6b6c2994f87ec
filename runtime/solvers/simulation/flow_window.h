// A frequency at a time is read off the rates and hazards. A clock that has no hazard to read, such
// as a fixed delay, has its firings counted in a window round that time. The window is narrow
// beside every law's features, and ends where the frequency may jump or bend.
#pragma once

#include "runtime/solvers/simulation/outlook.h"

namespace relc::simulation {

class FlowWindow {
 public:
  FlowWindow(const Rules& rules, const Outlook& outlook, double time);

  double end() const { return end_; }
  // What a firing counts for. A straight line through the window gives its value at the time.
  double weight_at(double firing) const;

 private:
  double time_;
  double begin_;
  double end_;
};

}  // namespace relc::simulation
