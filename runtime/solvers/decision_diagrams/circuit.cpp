#include "runtime/solvers/decision_diagrams/circuit.h"

#include <algorithm>
#include <array>

#include "runtime/model/flat/operations.h"
#include "runtime/solvers/decision_diagrams/partial_sum.h"
#include "runtime/support/base/sequences.h"

namespace relc::decision_diagrams {

using Kind = Gate::Kind;

double pointwise_value(const Gate& gate, double a, double b) {
  if (gate.kind == Kind::Reaches) return a >= gate.cut ? 1 : 0;
  if (gate.kind == Kind::IsFault) return std::isnan(a) ? 1 : 0;
  const std::array operands{a, b};
  return model::compute(static_cast<model::Op>(gate.detail),
                        std::span(operands).first(gate.inputs.size()));
}

Circuit::Circuit() {
  intern({});
}

Wire Circuit::intern(Gate gate, std::span<const ValueId> entries) {
  std::vector<std::uint32_t> key{static_cast<std::uint32_t>(gate.kind), gate.detail};
  key.insert(key.end(), entries.begin(), entries.end());
  key.insert(key.end(), gate.inputs.begin(), gate.inputs.end());
  for (const double weight : gate.weights) key.push_back(values_.id_of(weight));
  if (gate.kind != Kind::Table) key.push_back(values_.id_of(gate.cut));
  const std::uint32_t number = keys_.number_of(key);
  if (number == gates_.size()) gates_.push_back(std::move(gate));
  return number << 1;
}

Wire Circuit::constant(double value) {
  const ValueId id = values_.id_of(value);
  return id <= 1 ? id : intern({Kind::Constant, id});
}

Wire Circuit::table(std::uint32_t factor, std::vector<ValueId> entries) {
  const auto [least, most] = std::ranges::minmax(entries);
  if (least == most) return constant(values_[least]);
  const ValueId flip = most == 1 ? entries[0] : 0;
  for (ValueId& entry : entries) entry ^= flip;
  return intern({Kind::Table, factor}, entries) ^ flip;
}

bool Circuit::share_factor(Wire a, Wire b) const {
  return is_table(a) && is_table(b) && (*this)[a].detail == (*this)[b].detail;
}

bool Circuit::comes_before(Wire a, Wire b) const {
  const auto factor = [&](Wire wire) { return is_table(wire) ? (*this)[wire].detail : ~0U; };
  return std::pair(factor(a), a) < std::pair(factor(b), b);
}

Wire Circuit::all(std::vector<Wire> truths) {
  std::ranges::sort(truths, [&](Wire a, Wire b) { return comes_before(a, b); });
  std::vector<Wire> inputs;
  for (std::size_t i = 0; i < truths.size();) {
    Wire wire = truths[i++];
    if (i < truths.size() && share_factor(wire, truths[i])) {
      std::vector<ValueId> merged(entries(wire).size(), 1);
      for (--i; i < truths.size() && share_factor(wire, truths[i]); ++i) {
        const auto own = entries(truths[i]);
        for (std::size_t s = 0; s < own.size(); ++s) merged[s] &= own[s] ^ (truths[i] & 1);
      }
      wire = table((*this)[wire].detail, std::move(merged));
    }
    if (wire == kFalseWire || (!inputs.empty() && inputs.back() == negated(wire))) {
      return kFalseWire;
    }
    if (wire != kTrueWire && (inputs.empty() || inputs.back() != wire)) inputs.push_back(wire);
  }
  if (inputs.size() <= 1) return inputs.empty() ? kTrueWire : inputs[0];
  return intern({Kind::All, 0, 0, std::move(inputs)});
}

Wire Circuit::any(std::vector<Wire> truths) {
  for (Wire& truth : truths) truth = negated(truth);
  return negated(all(std::move(truths)));
}

Wire Circuit::at_least(int k, const std::vector<Wire>& truths) {
  auto addends = mapped<Addend>(truths, [&](Wire truth) { return Addend{1, truth}; });
  return sum_reaches(std::move(addends), k);
}

Wire Circuit::choice(Wire condition, Wire then_wire, Wire else_wire) {
  if (condition == kFalseWire) return else_wire;
  if (condition == kTrueWire || then_wire == else_wire) return then_wire;
  return intern({Kind::Choice, 0, 0, {condition, then_wire, else_wire}});
}

Wire Circuit::truth_choice(Wire condition, Wire then_truth, Wire else_truth) {
  if (then_truth == kTrueWire) return any({condition, else_truth});
  if (then_truth == kFalseWire) return all({negated(condition), else_truth});
  if (else_truth == kTrueWire) return any({negated(condition), then_truth});
  if (else_truth == kFalseWire) return all({condition, then_truth});
  return choice(condition, then_truth, else_truth);
}

Wire Circuit::summed_tables(std::span<const Addend> addends) {
  std::vector<std::span<const ValueId>> tables;
  for (const Addend& addend : addends) tables.push_back(entries(addend.wire));
  std::vector<ValueId> sums(tables[0].size());
  for (std::size_t state = 0; state < sums.size(); ++state) {
    PartialSum total;
    for (std::size_t i = 0; i < addends.size(); ++i) {
      total = total + addends[i].weight * values_[tables[i][state] ^ (addends[i].wire & 1)];
    }
    sums[state] = values_.id_of(total.value());
  }
  return table((*this)[addends[0].wire].detail, std::move(sums));
}

Gate Circuit::sum_gate(std::vector<Addend> addends) {
  std::ranges::stable_sort(addends,
                           [&](Addend a, Addend b) { return comes_before(a.wire, b.wire); });
  Gate gate{Kind::Sum};
  for (std::size_t first = 0, end = 0; first < addends.size(); first = end) {
    Addend addend = addends[first];
    end = first + 1;
    while (end < addends.size() && share_factor(addend.wire, addends[end].wire)) ++end;
    if (end > first + 1)
      addend = {1, summed_tables(std::span(addends).subspan(first, end - first))};
    gate.inputs.push_back(addend.wire);
    gate.weights.push_back(addend.weight);
  }
  return gate;
}

Wire Circuit::sum(std::vector<Addend> addends) {
  return intern(sum_gate(std::move(addends)));
}

Wire Circuit::sum_reaches(std::vector<Addend> addends, double cut) {
  Gate gate = sum_gate(std::move(addends));
  gate.kind = Kind::SumReaches;
  gate.cut = cut;
  return intern(std::move(gate));
}

// Worked out at once where the inputs are constants and tables of one factor.
Wire Circuit::pointwise(Gate gate) {
  const Wire a = gate.inputs.front();
  const Wire b = gate.inputs.back();
  const auto value = [&](Wire wire, std::size_t state) {
    return values_[(is_table(wire) ? entries(wire)[state] : (*this)[wire].detail) ^ (wire & 1)];
  };
  if (is_constant(a) && is_constant(b)) {
    return constant(pointwise_value(gate, value(a, 0), value(b, 0)));
  }
  const Wire varying = is_constant(a) ? b : a;
  if (!share_factor(varying, is_constant(b) ? a : b)) return intern(std::move(gate));
  std::vector<ValueId> results(entries(varying).size());
  for (std::size_t state = 0; state < results.size(); ++state) {
    results[state] = values_.id_of(pointwise_value(gate, value(a, state), value(b, state)));
  }
  return table((*this)[varying].detail, std::move(results));
}

Wire Circuit::reaches(Wire number, double cut) {
  return pointwise({Kind::Reaches, 0, cut, {number}});
}

Wire Circuit::is_fault(Wire number) {
  return pointwise({Kind::IsFault, 0, 0, {number}});
}

Wire Circuit::operation(model::Op op, std::vector<Wire> operands) {
  return pointwise({Kind::Operation, static_cast<std::uint32_t>(op), 0, std::move(operands)});
}

Wire Circuit::connected(model::Network network, std::vector<Wire> edge_truths) {
  const std::uint32_t index = std::ranges::find(networks_, network) - networks_.begin();
  if (index == networks_.size()) networks_.push_back(std::move(network));
  return intern({Kind::Connected, index, 0, std::move(edge_truths)});
}

Wire Circuit::remake(Wire original, std::vector<Wire> inputs) {
  if (inputs == (*this)[original].inputs) return original;
  if ((*this)[original].kind == Kind::All) return all(std::move(inputs)) ^ (original & 1);
  Gate gate = (*this)[original];
  gate.inputs = std::move(inputs);
  return intern(std::move(gate)) ^ (original & 1);
}

}  // namespace relc::decision_diagrams
