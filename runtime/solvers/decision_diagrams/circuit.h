#pragma once

// A term, recast as gates over tables of the factors' states. Most gates give truths, as the
// thresholds have been pushed down to the tables. Inputs have smaller numbers than their gates.

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "runtime/model/flat/term.h"
#include "runtime/solvers/decision_diagrams/hashing.h"
#include "runtime/solvers/decision_diagrams/value_table.h"

namespace relc::decision_diagrams {

// Twice the number of a gate, plus 1 to negate it. Only truths are negated.
using Wire = std::uint32_t;

inline constexpr Wire kFalseWire = 0;
inline constexpr Wire kTrueWire = 1;

inline Wire negated(Wire wire) {
  return wire ^ 1;
}
inline std::uint32_t gate_number(Wire wire) {
  return wire >> 1;
}

struct Gate {
  enum class Kind : std::uint8_t {
    Constant,    // the value `detail`
    Table,       // a value for each state of the factor `detail`
    All,         // of truths
    Choice,      // if inputs[0] then inputs[1] else inputs[2]
    Sum,         // of weights[i] * inputs[i]
    SumReaches,  // whether that sum is at least `cut`
    Reaches,     // whether inputs[0] is at least `cut`
    IsFault,     // whether inputs[0] is NaN
    Operation,   // the model::Op `detail`, on one input or two
    Connected,   // whether the inputs that are true, as edges, join the ends of network `detail`
  };

  Kind kind = Kind::Constant;
  std::uint32_t detail = 0;
  double cut = 0;
  std::vector<Wire> inputs;
  std::vector<double> weights;

  // By its kind alone.
  bool gives_truth() const {
    return kind == Kind::All || kind == Kind::SumReaches || kind == Kind::Reaches ||
           kind == Kind::IsFault || kind == Kind::Connected;
  }
};

struct Addend {
  double weight = 1;
  Wire wire = kFalseWire;
};

// Equal gates are one gate. Constants are folded, and tables of one factor are merged.
class Circuit {
 public:
  Circuit();

  // The reference is good until the next gate is made.
  const Gate& operator[](Wire wire) const { return gates_[gate_number(wire)]; }
  std::size_t size() const { return gates_.size(); }
  ValueTable& values() { return values_; }
  const model::Network& network(const Gate& gate) const { return networks_[gate.detail]; }
  bool is_constant(Wire wire) const { return (*this)[wire].kind == Gate::Kind::Constant; }
  bool is_table(Wire wire) const { return (*this)[wire].kind == Gate::Kind::Table; }
  // The entries of a Table, before the wire's negation.
  std::span<const ValueId> entries(Wire wire) const { return keys_[gate_number(wire)].subspan(2); }

  Wire constant(double value);
  Wire table(std::uint32_t factor, std::vector<ValueId> entries);
  Wire all(std::vector<Wire> truths);
  Wire any(std::vector<Wire> truths);
  Wire at_least(int k, const std::vector<Wire>& truths);
  Wire choice(Wire condition, Wire then_wire, Wire else_wire);
  Wire truth_choice(Wire condition, Wire then_truth, Wire else_truth);
  Wire sum(std::vector<Addend> addends);
  Wire sum_reaches(std::vector<Addend> addends, double cut);
  Wire reaches(Wire number, double cut);
  Wire is_fault(Wire number);
  Wire operation(model::Op op, std::vector<Wire> operands);
  // The edges are taken in the order given.
  Wire connected(model::Network network, std::vector<Wire> edge_truths);
  // A gate like that of `original`, on other inputs; negated if `original` is.
  Wire remake(Wire original, std::vector<Wire> inputs);

  // The tables first, by factor.
  bool comes_before(Wire a, Wire b) const;
  bool share_factor(Wire a, Wire b) const;

 private:
  Wire intern(Gate gate, std::span<const ValueId> entries = {});
  Wire pointwise(Gate gate);
  Wire summed_tables(std::span<const Addend> addends);
  Gate sum_gate(std::vector<Addend> addends);

  std::vector<Gate> gates_;
  RowNumbers<std::uint32_t> keys_;  // by gate: its kind, its detail, and all else
  ValueTable values_;
  std::vector<model::Network> networks_;
};

// The value of a Reaches, IsFault or Operation gate. With one input, b is not read.
double pointwise_value(const Gate& gate, double a, double b);

}  // namespace relc::decision_diagrams
