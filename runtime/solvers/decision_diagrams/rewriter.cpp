#include "runtime/solvers/decision_diagrams/rewriter.h"

namespace relc::decision_diagrams {

std::vector<std::uint32_t> reader_counts(const Circuit& circuit, Wire root) {
  std::vector<std::uint32_t> readers(gate_number(root) + 1);
  readers.back() = 1;
  for (std::uint32_t gate = readers.size(); gate-- > 0;) {
    if (readers[gate] == 0) continue;
    for (const Wire input : circuit[gate << 1].inputs) ++readers[gate_number(input)];
  }
  return readers;
}

Wire Rewriter::image(Wire wire) {
  const Wire plain = wire & ~1U;
  if (images_[gate_number(wire)] == kNotYet) {
    images_[gate_number(wire)] = circuit_[wire].kind == kind_
                                     ? rule_(plain, *this)
                                     : circuit_.remake(plain, images(circuit_[wire].inputs));
  }
  return images_[gate_number(wire)] ^ (wire & 1);
}

std::vector<Wire> Rewriter::images(std::vector<Wire> wires) {
  for (Wire& wire : wires) wire = image(wire);
  return wires;
}

Wire with_nests_merged(Circuit& circuit, Wire root) {
  const std::vector<std::uint32_t> readers = reader_counts(circuit, root);
  const auto merged = [&](Wire gate, Rewriter& rewriter) {
    std::vector<Wire> inputs;
    std::vector<Wire> waiting = circuit[gate].inputs;
    while (!waiting.empty()) {
      const Wire wire = waiting.back();
      waiting.pop_back();
      const Gate& input = circuit[wire];
      if ((wire & 1) == 0 && input.kind == Gate::Kind::All && readers[gate_number(wire)] == 1) {
        waiting.insert(waiting.end(), input.inputs.begin(), input.inputs.end());
      } else {
        inputs.push_back(rewriter.image(wire));
      }
    }
    std::ranges::reverse(inputs);
    return circuit.remake(gate, std::move(inputs));
  };
  return Rewriter(circuit, Gate::Kind::All, merged).image(root);
}

}  // namespace relc::decision_diagrams
