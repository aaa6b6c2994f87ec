#pragma once

#include "compiler/readers/openpsa/writer.h"

namespace relc::openpsa {

// Lowers the expressions of the stochastic layer, which resolve() has checked.
class ExpressionLowering {
 public:
  // Gives a `<parameter>`, or the value of `<system-mission-time>` in hours.
  using Lookup = std::function<ir::ExprPtr(const Element&, Form)>;

  enum class Timing { None, HasLaw, Moves };

  ExpressionLowering(const Reach& reach, Lookup lookup)
      : reach_(reach), lookup_(std::move(lookup)) {}

  ir::ExprPtr lower(const Element& expression, Form form = Form::Value);
  // Whether it holds a law of failure, or even the mission time.
  Timing timing_of(const Element& expression);
  // What instructions have set, from now on.
  void use_overrides(const Overrides& overrides) {
    if (overrides_ != &overrides) timings_.clear();
    overrides_ = &overrides;
  }

 private:
  ir::ExprPtr as_written(const Element& expression, Form form);
  ir::ExprPtr choice(const Element& expression, Form form);

  const Reach& reach_;
  Lookup lookup_;
  const Overrides* overrides_ = nullptr;
  std::unordered_map<const Definition*, Timing> timings_;
};

}  // namespace relc::openpsa
