#pragma once

// What each part does to the working of a model, at one moment.
//
// Plant models switch whole trains on and off by events of probability 0 or 1, and a diagram over
// all the parts may then be far larger than one with those fixed. If so, the other parts are asked
// of the smaller diagram, and each certain part of one in which it alone is left free.

#include <map>
#include <memory>

#include "runtime/analysis/importance/part_chances.h"
#include "runtime/solvers/decision_diagrams/sensitivity.h"

namespace relc::importance {

class PartEffects {
 public:
  // `chances` outlives it.
  PartEffects(Study& study, Threshold threshold, const PartChances& chances);

  // For the chances of working and of failure.
  const decision_diagrams::Sensitivity& whole() const { return common_->sensitivity; }
  // For questions about this part. It is good until the next call.
  decision_diagrams::Sensitivity& of(int part);
  // Of all the diagrams so far.
  const Method& method() const { return method_; }

 private:
  struct Weighed {
    Weighed(DiagramPtr own, const PartChances& chances, const Limits& limits)
        : diagram(std::move(own)), sensitivity(*diagram, chances, limits) {}

    DiagramPtr diagram;
    decision_diagrams::Sensitivity sensitivity;
  };

  DiagramPtr diagram_with_free(int part) const;
  std::unique_ptr<Weighed> weighed(DiagramPtr diagram);

  Study& study_;
  TermId works_;
  const PartChances& chances_;
  std::map<int, StatePosition> fixed_;
  std::unique_ptr<Weighed> common_;
  std::unique_ptr<Weighed> latest_;
  int latest_part_ = -1;
  Method method_;
};

}  // namespace relc::importance
