#pragma once

#include "compiler/openpsa/units.h"
#include "compiler/openpsa/writer.h"

namespace relc::openpsa {

// Lowers the expressions of the stochastic layer, which resolve() has checked.
class ExpressionLowering {
 public:
  // Gives the value of a `<parameter>`, or of `<system-mission-time>` in hours.
  using Lookup = std::function<ir::ExprPtr(const Element&)>;

  ExpressionLowering(const Reach& reach, Lookup lookup)
      : reach_(reach), lookup_(std::move(lookup)) {}

  ir::ExprPtr lower(const Element& expression);

 private:
  ir::ExprPtr choice(const Element& expression);
  ir::ExprPtr in_hours(const Element& argument);
  Arguments arguments_of(const Element& expression);

  const Reach& reach_;
  Scales scales_;
  Lookup lookup_;
};

}  // namespace relc::openpsa
