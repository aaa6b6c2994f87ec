#pragma once

// Functions of a model's state, as a graph of shared nodes over its variables.
//
// Every value is a double, and truths are 0 and 1. A fault (a division by zero, an index out of
// range) is NaN. It spreads to every node that reads it, except through the branches that Select
// does not take and through an And or Or that another operand decides. So a fault counts only in
// a state where the result needs it, and Evaluator::fault() then says what went wrong.

#include <cstdint>
#include <memory>
#include <span>
#include <unordered_map>
#include <vector>

#include "runtime/support/base/diagnostic.h"

namespace relc::model {

// Operands have smaller ids than the terms that use them.
using TermId = std::uint32_t;
// A state of one variable, by its place in the state list.
using StatePosition = std::int32_t;

enum class Op : std::uint8_t {
  Constant,  // `value`; see TermPool::exact for what it stands for
  Variable,  // the position of variable `detail`; of a continuous one, its level
  Fault,     // always NaN; its message shows the operands' values
  // Any number of operands, kept sorted by id.
  Sum,
  Product,
  Min,
  Max,
  KthLargest,  // k is `detail`, and 1 < k < the number of operands
  And,
  Or,
  // Two operands. Comparisons are made at 12 significant digits (compare_levels).
  Divide,
  Power,
  Less,
  LessEqual,
  Equal,
  Mod,
  Choose,
  // One operand.
  Not,
  RoundLevel,
  Exp,
  Log,
  Sqrt,
  Abs,
  Floor,
  Ceil,
  Round,
  Factorial,
  Gamma,
  // operands[1 + operands[0]]. `if c then a else b` is Select(c, b, a).
  Select,
  // The level of the best path in network `detail`, whose edge i has the level operands[i].
  Connected,
};

// What is known of a term's values over all states, faults aside.
struct Range {
  double low = 0;
  double high = 0;
  bool whole = true;
  bool may_fault = false;

  bool is_truth() const { return whole && low >= 0 && high <= 1; }
};

struct Term {
  Op op = Op::Constant;
  std::int32_t detail = 0;
  double value = 0;
  std::vector<TermId> operands;
  Range range;
};

// A graph on the nodes 0 to node_count - 1. The source must reach every sink, and is none of them.
struct Network {
  int node_count = 0;
  int source = 0;
  int sink = 0;
  std::vector<std::pair<int, int>> edges;
  std::vector<int> further_sinks;  // only if it is undirected
  bool is_directed = false;

  bool operator==(const Network&) const = default;
};

struct ExactNumber;  // in exact_number.h
using ExactPtr = std::shared_ptr<const ExactNumber>;

// Equal terms are one node, and constants are folded. Nested Min, Max, And, Or and Sum are not
// merged, so the subexpressions that the user wrote can still be found.
class TermPool {
 public:
  static constexpr TermId kZero = 0;
  static constexpr TermId kOne = 1;

  TermPool();

  // The reference is good until the next term is made.
  const Term& operator[](TermId id) const { return terms_[id]; }
  std::size_t size() const { return terms_.size(); }
  bool is_constant(TermId id) const { return terms_[id].op == Op::Constant; }
  const Network& network(const Term& term) const { return networks_[term.detail]; }

  // What a constant stands for.
  ExactPtr exact(TermId constant) const;
  // The same for all constants.
  std::vector<ExactPtr> exact_constants() const;

  TermId constant(double value);
  // `exact` may be null. Constants with one double are one node only if they stand for the same.
  TermId constant(double value, const ExactPtr& exact);
  // A constant that no value in the range lies below or, for `is_upper`, above.
  TermId bound_of(const Range& range, bool is_upper);
  TermId variable(int index, const Range& range);
  // Each {} in the message stands for the value of the next of `shown`.
  TermId fault(Diagnostic diagnostic, std::vector<TermId> shown = {});
  // `place` is blamed if this operation is the one that faults.
  TermId make(Op op, std::vector<TermId> operands, const Span& place = {});
  // For k from 1 to the number of operands.
  TermId kth_largest(int k, std::vector<TermId> operands);
  TermId connected(Network network, std::vector<TermId> edge_levels);
  TermId if_else(TermId condition, TermId then_value, TermId else_value);
  // A term like `original`, on other operands.
  TermId remake(TermId original, std::vector<TermId> operands);

  // Variable i becomes variable new_index[i] in every term.
  void renumber_variables(const std::vector<int>& new_index);

  // The value of one operation, given its operands' values.
  double apply(const Term& term, std::span<const double> operands) const;
  // Why apply() gave NaN for operands that are all numbers, or what a Fault has to say.
  Diagnostic describe_fault(TermId id, std::span<const double> operands) const;

  // Whether folding keeps what the constants stand for, and so may not go by their doubles alone.
  bool keeps_exact = false;

 private:
  TermId simplified(Term term, const Span& place);
  TermId folded(const Term& term, double value);
  TermId intern(Term term);

  std::vector<Term> terms_;
  std::unordered_multimap<std::size_t, TermId> by_hash_;
  // By `detail` - 1, of the constants that are more than their doubles say.
  std::vector<ExactPtr> exact_;
  std::vector<Network> networks_;
  std::vector<Diagnostic> faults_;
  std::unordered_map<TermId, Span> places_;
};

// The terms on which `roots` depend, themselves included, in rising order.
std::vector<TermId> reachable_terms(const TermPool& pool, std::span<const TermId> roots);
// The variables that `roots` read, in rising order.
std::vector<int> variables_of(const TermPool& pool, std::span<const TermId> roots);
// `roots`, with each term that is a key of `replacements` replaced.
std::vector<TermId> substitute(TermPool& pool, std::span<const TermId> roots,
                               const std::unordered_map<TermId, TermId>& replacements);

}  // namespace relc::model
