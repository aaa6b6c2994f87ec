#pragma once

// Turns terms into gates. "At least c" is pushed down through every operation that is monotone, so
// a diagram is built for the level asked alone. Where a term faults its gates may give any value;
// faults() tells where that is.

#include <map>
#include <optional>
#include <unordered_map>
#include <vector>

#include "runtime/solvers/decision_diagrams/circuit.h"
#include "runtime/solvers/decision_diagrams/factor.h"
#include "runtime/solvers/decision_diagrams/work_meter.h"

namespace relc::decision_diagrams {

class Lowering {
 public:
  // `factors` cover the variables of the terms that will be given.
  Lowering(const model::TermPool& pool, const std::vector<Factor>& factors, Circuit& circuit,
           WorkMeter& meter);

  Wire number(model::TermId id);
  // Whether the term is at least `cut`, compared exactly.
  Wire reaches(model::TermId id, double cut);
  Wire faults(model::TermId id);
  // Rising, and perhaps with some that the term never takes.
  const std::vector<double>& possible_values(model::TermId id);

 private:
  using TermId = model::TermId;
  static constexpr Wire kAnyWire = ~0U;
  static constexpr int kUnknown = -3;
  static constexpr int kSeveralFactors = -2;
  static constexpr int kNoFactor = -1;

  // The one factor that the term reads, if there is just one.
  int factor_of(TermId id);
  bool is_tabulated(TermId id) { return factor_of(id) != kSeveralFactors; }
  Wire tabulate(TermId id, const std::function<double(double)>& reading);
  std::vector<Addend> addends_of(std::map<TermId, double> weights);
  bool always_faults(TermId id) const { return pool_[id].op == model::Op::Fault; }

  Wire new_number(TermId id);
  Wire operation_on_numbers(const model::Term& term);
  Wire folded(model::Op op, std::span<const Wire> operands);
  Wire selected(const model::Term& select, const std::function<Wire(TermId)>& branch_wire,
                bool truths);
  Wire number_from_cuts(TermId id);

  Wire new_reaches(TermId id, double cut);
  std::vector<Wire> each_reaches(const std::vector<TermId>& ids, double cut);
  Wire network_reaches(const model::Term& term, double cut);
  Wire sum_reaches(TermId id, double cut);
  Wire comparison(TermId id);
  Wire product_reaches(TermId id, double cut);
  std::optional<Wire> through_one_operand(TermId id, double cut);
  std::optional<Wire> where(TermId id, double low, const std::function<double(double)>& monotone,
                            double cut);

  Wire new_faults(TermId id);
  bool can_start_fault(const model::Term& term) const;

  const model::TermPool& pool_;
  const std::vector<Factor>& factors_;
  Circuit& circuit_;
  WorkMeter& meter_;
  std::vector<int> factor_of_variable_;
  std::vector<int> factor_of_term_;
  PairMap numbers_;
  PairMap reaches_;
  PairMap faults_;
  std::unordered_map<TermId, std::vector<double>> possible_values_;
};

}  // namespace relc::decision_diagrams
