#pragma once

#include <vector>

#include "runtime/structure/mdd.h"
#include "runtime/structure/module_plan.h"

namespace relc::structure {

struct BuiltModule {
  Diagram diagram;
  std::vector<ValueId> terminals;  // by rising value, a fault last
};

// Builds the diagram of one module in one order of its variables, a stretch of work at a time.
class ModuleBuilder {
 public:
  ModuleBuilder(Circuit& circuit, const ModulePlan& plan, std::vector<std::uint32_t> order,
                Pace& pace);

  // Works for about this many steps. Returns whether the diagram is complete.
  bool advance(std::uint64_t steps);
  std::size_t gates_done() const { return results_.size(); }
  BuiltModule result() const;

 private:
  Edge build(const ModulePlan::Step& step);
  Edge build_all(std::vector<Edge> inputs);
  Edge build_sum(const Gate& gate, const std::vector<Edge>& inputs);
  void release_inputs(const ModulePlan::Step& step);

  Circuit& circuit_;
  const ModulePlan& plan_;
  std::vector<std::uint32_t> order_;
  std::vector<std::uint32_t> level_of_variable_;
  Pace& pace_;
  Mdd mdd_;
  std::vector<Edge> results_;           // by step
  std::vector<std::uint32_t> readers_;  // by step: those that have yet to be built
  std::size_t next_collection_;
};

}  // namespace relc::structure
