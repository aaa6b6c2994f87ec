#include "runtime/solvers/decision_diagrams/modules.h"

#include <algorithm>

#include "runtime/solvers/decision_diagrams/rewriter.h"

namespace relc::decision_diagrams {
namespace {

// A stretch of the walk.
struct Dates {
  std::uint32_t first = ~0U;
  std::uint32_t last = 0;

  void include(Dates other) { *this = {std::min(first, other.first), std::max(last, other.last)}; }
  bool is_inside(Dates outer) const { return first > outer.first && last < outer.last; }
};

class DatedWalk {
 public:
  DatedWalk(const Circuit& circuit, Wire root)
      : circuit_(circuit), stays_(circuit.size()), visits_(circuit.size()), below_(circuit.size()) {
    visit(root);
    for (std::uint32_t gate = 0; gate < circuit.size(); ++gate) {
      if (!is_reached(gate << 1)) continue;
      if (circuit.is_table(gate << 1)) visits_[gate] = factor_visits_[circuit[gate << 1].detail];
      for (const Wire input : circuit[gate << 1].inputs) below_[gate].include(extent(input));
    }
  }

  bool is_reached(Wire wire) const { return stays_[gate_number(wire)].last != 0; }
  // From entering the gate to leaving it.
  Dates stay(Wire wire) const { return stays_[gate_number(wire)]; }
  // Of all visits to the gate and to what lies below it.
  Dates extent(Wire wire) const {
    Dates dates = visits_[gate_number(wire)];
    dates.include(below_[gate_number(wire)]);
    return dates;
  }
  bool is_module(Wire wire) const {
    return is_reached(wire) && !circuit_[wire].inputs.empty() &&
           below_[gate_number(wire)].is_inside(stay(wire));
  }

 private:
  void visit(Wire wire) {
    if (circuit_.is_constant(wire)) return;
    const Gate& gate = circuit_[wire];
    const std::uint32_t entered = ++clock_;
    if (!is_reached(wire)) {
      for (const Wire input : gate.inputs) visit(input);
      stays_[gate_number(wire)] = {entered, ++clock_};
    }
    visits_[gate_number(wire)].include({entered, clock_});
    if (gate.kind != Gate::Kind::Table) return;
    if (gate.detail >= factor_visits_.size()) factor_visits_.resize(gate.detail + 1);
    factor_visits_[gate.detail].include({entered, clock_});
  }

  const Circuit& circuit_;
  std::uint32_t clock_ = 0;
  std::vector<Dates> stays_;
  std::vector<Dates> visits_;
  std::vector<Dates> below_;
  std::vector<Dates> factor_visits_;
};

// Inputs whose extents overlap form a cluster, which is a module if it lies inside the gate's
// extent.
Wire with_clusters_gated(Circuit& circuit, Wire root) {
  const DatedWalk walk(circuit, root);
  const auto clustered = [&](Wire gate, Rewriter& rewriter) {
    std::vector<Wire> inputs = circuit[gate].inputs;
    std::ranges::sort(inputs, {}, [&](Wire wire) { return walk.extent(wire).first; });
    std::vector<Wire> shared;
    std::vector<Wire> own;
    for (std::size_t next = 0; next < inputs.size();) {
      Dates dates = walk.extent(inputs[next]);
      std::vector<Wire> cluster;
      do {
        dates.include(walk.extent(inputs[next]));
        cluster.push_back(rewriter.image(inputs[next++]));
      } while (next < inputs.size() && walk.extent(inputs[next]).first <= dates.last);
      if (dates.is_inside(walk.stay(gate))) {
        own.push_back(circuit.all(std::move(cluster)));
      } else {
        shared.insert(shared.end(), cluster.begin(), cluster.end());
      }
    }
    shared.push_back(circuit.all(std::move(own)));
    return circuit.remake(gate, std::move(shared));
  };
  return Rewriter(circuit, Gate::Kind::All, clustered).image(root);
}

}  // namespace

Wire with_modules_exposed(Circuit& circuit, Wire root) {
  return with_clusters_gated(circuit, with_nests_merged(circuit, root));
}

std::vector<bool> find_modules(const Circuit& circuit, Wire root, Split split) {
  const DatedWalk walk(circuit, root);
  std::vector<bool> is_module(circuit.size());
  for (std::uint32_t gate = 0; gate < circuit.size(); ++gate) {
    const bool is_wanted =
        split == Split::All || (split == Split::Truths && circuit[gate << 1].gives_truth());
    is_module[gate] = is_wanted && walk.is_module(gate << 1);
  }
  return is_module;
}

}  // namespace relc::decision_diagrams
