#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "runtime/solvers/decision_diagrams/mdd.h"
#include "runtime/solvers/decision_diagrams/module_plan.h"
#include "runtime/solvers/decision_diagrams/sweep.h"
#include "runtime/solvers/decision_diagrams/truncation.h"

namespace relc::decision_diagrams {

struct BuiltModule {
  Diagram diagram;
  std::vector<ValueId> terminals;  // by rising value, a fault last
};

// Builds the diagram of one module in one order of its variables, a stretch of work at a time.
class ModuleBuilder {
 public:
  static constexpr std::uint64_t kAllSteps = ~0ULL >> 1;

  ModuleBuilder(Circuit& circuit, const ModulePlan& plan, std::vector<std::uint32_t> order,
                WorkMeter& meter);

  // Call before any work, to get a truncated diagram.
  void truncate(Beam beam);
  bool has_dropped() const { return truncation_ && truncation_->has_dropped(); }

  // Works for about this many steps. Returns whether the diagram is complete.
  bool advance(std::uint64_t steps);
  std::size_t gates_done() const { return results_.size(); }
  BuiltModule result() const;

 private:
  bool has_steps_left() const { return meter_.nodes() < last_node_; }
  // These give nothing if the steps run out. build_all() then goes on where it stopped.
  std::optional<Edge> build(const ModulePlan::Step& step);
  std::optional<Edge> build_all(std::vector<Edge> inputs);
  std::optional<Edge> both(Edge f, Edge g);
  Edge build_gate(const Gate& gate, const std::vector<Edge>& inputs);
  Edge build_sum(const Gate& gate, const std::vector<Edge>& inputs);
  void release_inputs(const ModulePlan::Step& step);

  Circuit& circuit_;
  const ModulePlan& plan_;
  std::vector<std::uint32_t> order_;
  std::vector<std::uint32_t> level_of_variable_;
  WorkMeter& meter_;
  Mdd mdd_;
  std::vector<Edge> results_;           // by step
  std::vector<std::uint32_t> readers_;  // by step: those that have yet to be built
  std::size_t next_collection_;
  std::uint64_t last_node_ = 0;  // in the count of pace_, where this stretch of work ends
  std::uint64_t overdraft_ = 0;  // how far the last stretch went beyond that
  LevelSweep<2> sweep_;
  std::unique_ptr<Truncation> truncation_;
  // Of an unfinished All gate: so many of its inputs have this conjunction.
  std::size_t joined_count_ = 0;
  Edge joined_ = kTrueEdge;
  Automaton automaton_;  // of an unfinished sum or network
};

}  // namespace relc::decision_diagrams
