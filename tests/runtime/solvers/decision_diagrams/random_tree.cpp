#include "tests/runtime/solvers/decision_diagrams/random_tree.h"

#include <algorithm>
#include <array>
#include <random>

namespace relc::testing {

using decision_diagrams::Gate;
using decision_diagrams::Wire;

RandomTree::RandomTree(unsigned seed, unsigned event_count, unsigned gate_count, bool is_dense) {
  std::mt19937 random(seed);
  std::vector<Wire> wires;
  for (unsigned event = 0; event < event_count; ++event) {
    const double chance = 0.05 * static_cast<double>(1 + random() % 12);
    chances.push_back({1 - chance, chance});
    wires.push_back(circuit.table(event, {0, 1}));
  }
  for (unsigned gate = 0; gate < gate_count; ++gate) {
    const unsigned kind = is_dense && gate % 8 != 0 ? 0 : random() % 7;
    std::vector<Wire> inputs(kind < 3 ? 3 : 2 + random() % 2);
    for (Wire& input : inputs) {
      const std::size_t reach = random() % 2 == 0 ? wires.size() : wires.size() / 4;
      input =
          wires[wires.size() - 1 - random() % reach] ^ (random() % (is_dense ? 2 : 4) == 0 ? 1 : 0);
    }
    // A vote that has an event twice would sum its tables.
    const bool is_vote = kind < 3 && !circuit.share_factor(inputs[0], inputs[1]) &&
                         !circuit.share_factor(inputs[0], inputs[2]) &&
                         !circuit.share_factor(inputs[1], inputs[2]);
    root = is_vote    ? circuit.at_least(2, inputs)
           : kind < 5 ? circuit.all(inputs)
                      : circuit.any(inputs);
    wires.push_back(root);
  }
}

std::vector<std::uint64_t> RandomTree::truth_table(Wire wire) const {
  constexpr std::array<std::uint64_t, 6> kLowEvents{0xAAAAAAAAAAAAAAAA, 0xCCCCCCCCCCCCCCCC,
                                                    0xF0F0F0F0F0F0F0F0, 0xFF00FF00FF00FF00,
                                                    0xFFFF0000FFFF0000, 0xFFFFFFFF00000000};
  std::vector<std::uint64_t> table(std::size_t{1} << (chances.size() - 6));
  std::vector<std::uint64_t> gates(decision_diagrams::gate_number(wire) + 1);
  const auto read = [&](Wire input) { return gates[input >> 1] ^ (0 - std::uint64_t{input & 1}); };
  for (std::size_t word = 0; word < table.size(); ++word) {
    for (Wire number = 1; number < gates.size(); ++number) {
      const Gate& gate = circuit[number << 1];
      std::uint64_t all = ~0ULL;
      std::uint64_t once = 0;
      std::uint64_t twice = 0;
      for (const Wire input : gate.inputs) {
        all &= read(input);
        twice |= once & read(input);
        once |= read(input);
      }
      gates[number] = gate.kind == Gate::Kind::All          ? all
                      : gate.kind == Gate::Kind::SumReaches ? twice
                      : gate.detail < 6                     ? kLowEvents[gate.detail]
                                                            : 0 - (word >> (gate.detail - 6) & 1);
    }
    table[word] = read(wire);
  }
  return table;
}

double RandomTree::chance() const {
  std::vector<double> weights{1};
  for (const std::vector<double>& event : chances) {
    const std::size_t half = weights.size();
    weights.resize(2 * half);
    for (std::size_t state = 0; state < half; ++state) {
      weights[half + state] = weights[state] * event[1];
      weights[state] *= event[0];
    }
  }
  const std::vector<std::uint64_t> table = truth_table(root);
  long double total = 0;
  for (std::size_t state = 0; state < weights.size(); ++state)
    total += (table[state / 64] >> state % 64 & 1) != 0 ? weights[state] : 0;
  return static_cast<double>(total);
}

}  // namespace relc::testing
