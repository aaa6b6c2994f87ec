#pragma once

#include "tests/runtime/solvers/decision_diagrams/sample.h"

namespace relc::testing {

struct StructureKind {
  bool is_monotone = true;
  bool has_partial_orders = false;
  bool has_rare_states = false;  // with chances down to 1e-30
};

// A seeded random static system of a few parts, with a level, and what enumeration says of it.
class RandomStructure {
 public:
  RandomStructure(unsigned seed, StructureKind kind);

  Sample sample;
  std::map<model::State, double> levels;  // in every state

  const model::Order& order(std::size_t part) const { return *sample.model.variables[part].order; }
  std::size_t part_count() const { return sample.factors.size(); }
  bool at_most(const model::State& a, const model::State& b) const;
  bool is_monotone_at(double level) const;
  std::vector<model::State> cuts(double level) const;
  std::vector<model::State> paths(double level) const;
  double mean_of(const std::function<double(const model::State&)>& quantity) const;
  // Whether the system reaches `level` in `state` with one part moved.
  bool works_with(model::State state, std::size_t part, int position, double level) const;

 private:
  int below(int limit) { return static_cast<int>(random_() % limit); }
  void add_part();
  model::TermId leaf();
  model::TermId gate(int depth);

  std::mt19937 random_;
  StructureKind kind_;
  std::size_t next_leaf_ = 0;
};

}  // namespace relc::testing
