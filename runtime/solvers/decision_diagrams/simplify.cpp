#include "runtime/solvers/decision_diagrams/simplify.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <unordered_map>
#include <utility>

#include "runtime/solvers/decision_diagrams/rewriter.h"

namespace relc::decision_diagrams {
namespace {

bool is_all(const Circuit& circuit, Wire wire) {
  return circuit[wire].kind == Gate::Kind::All;
}

// An input of an All gate matters only while the inputs before it are true. A gate may take for
// granted what holds on every way down to it.
class GrantedWires {
 public:
  GrantedWires(Circuit& circuit, Wire root)
      : circuit_(circuit), root_(root), places_(gate_number(root) + 1, kUntracked) {
    // Only a gate with several readers can be met again below one of them.
    constexpr std::size_t kMostBits = std::size_t{1} << 28;
    const std::vector<std::uint32_t> readers = reader_counts(circuit, root);
    const std::size_t live = readers.size() - std::ranges::count(readers, 0U);
    for (std::uint32_t gate = 0; gate < readers.size() && bits_ * live < kMostBits; ++gate) {
      if (readers[gate] > 1) places_[gate] = std::exchange(bits_, bits_ + 2);
    }
  }

  Wire rewritten(WorkMeter& meter) {
    std::vector<Wires> granted(places_.size());
    granted.back().resize(bits_ / 64 + 1);
    std::vector<std::vector<Wire>> inputs(places_.size());
    for (std::uint32_t gate = places_.size(); gate-- > 0;) {
      if (granted[gate].empty()) continue;
      inputs[gate] = pass_down(gate << 1, std::move(granted[gate]), granted);
      meter.step(inputs[gate].size() * (1 + bits_ / 1024));
    }
    const auto reduced = [&](Wire gate, Rewriter& rewriter) {
      return circuit_.remake(gate, rewriter.images(inputs[gate_number(gate)]));
    };
    return Rewriter(circuit_, Gate::Kind::All, reduced).image(root_);
  }

 private:
  using Wires = std::vector<std::uint64_t>;  // a set, with two bits for each tracked gate
  static constexpr std::uint32_t kUntracked = ~0U;

  std::uint32_t bit_of(Wire wire) const { return places_[gate_number(wire)] | (wire & 1); }
  bool holds(const Wires& wires, Wire wire) const {
    const std::uint32_t bit = bit_of(wire);
    return bit != kUntracked && (wires[bit / 64] >> bit % 64 & 1) != 0;
  }

  void grant(Wires& wires, Wire wire) const {
    const std::uint32_t bit = bit_of(wire);
    if (bit == kUntracked || holds(wires, wire)) return;
    wires[bit / 64] |= std::uint64_t{1} << bit % 64;
    if ((wire & 1) != 0 || !is_all(circuit_, wire)) return;
    for (const Wire input : circuit_[wire].inputs) grant(wires, input);
  }

  // Returns the gate's inputs, with constants for those that are settled.
  std::vector<Wire> pass_down(Wire gate, Wires own, std::vector<Wires>& granted) const {
    std::vector<Wire> inputs = circuit_[gate].inputs;
    for (Wire& input : inputs) {
      if (is_all(circuit_, gate) && (holds(own, input) || holds(own, negated(input)))) {
        input = holds(own, input) ? kTrueWire : kFalseWire;
        continue;
      }
      if (Wires& below = granted[gate_number(input)]; !below.empty()) {
        std::ranges::transform(below, own, below.begin(), std::bit_and<>());
      } else if (!circuit_[input].inputs.empty()) {
        below = own;
      }
      if (is_all(circuit_, gate)) grant(own, input);
    }
    return inputs;
  }

  Circuit& circuit_;
  Wire root_;
  std::vector<std::uint32_t> places_;  // by gate: its first bit
  std::uint32_t bits_ = 0;
};

using Product = std::vector<Wire>;  // rising

// Wires that are all true just when none of the products is.
std::vector<Wire> none_of_products(Circuit& circuit, std::vector<Product> products,
                                   WorkMeter& meter) {
  std::unordered_map<Wire, std::uint32_t> counts;
  for (const Product& product : products) {
    for (const Wire wire : product) ++counts[wire];
    meter.step(product.size());
  }
  std::map<Wire, std::vector<Product>> by_commonest;
  for (Product& product : products) {
    if (product.empty()) return {kFalseWire};
    const auto rank = [&](Wire wire) { return std::pair(counts[wire], wire); };
    by_commonest[std::ranges::max(product, {}, rank)].push_back(std::move(product));
  }
  std::vector<Wire> wires;
  for (auto& [commonest, group] : by_commonest) {
    Product common = group.front();
    for (const Product& product : group)
      std::erase_if(common, [&](Wire wire) { return !std::ranges::binary_search(product, wire); });
    if (group.size() > 1) {
      for (Product& product : group)
        std::erase_if(product, [&](Wire wire) { return std::ranges::binary_search(common, wire); });
      common.push_back(negated(circuit.all(none_of_products(circuit, std::move(group), meter))));
    }
    wires.push_back(negated(circuit.all(std::move(common))));
  }
  return wires;
}

Wire with_common_inputs_factored(Circuit& circuit, Wire root, WorkMeter& meter) {
  const std::vector<std::uint32_t> readers = reader_counts(circuit, root);
  const auto factored = [&](Wire gate, Rewriter& rewriter) {
    std::vector<Wire> inputs;
    std::vector<Product> products;
    for (const Wire input : std::vector(circuit[gate].inputs)) {
      const Wire image = rewriter.image(input);
      if ((image & 1) != 0 && is_all(circuit, image) && readers[gate_number(input)] == 1) {
        std::ranges::sort(products.emplace_back(circuit[image].inputs));
      } else {
        inputs.push_back(image);
      }
    }
    for (const Wire wire : none_of_products(circuit, std::move(products), meter))
      inputs.push_back(wire);
    return circuit.remake(gate, std::move(inputs));
  };
  return Rewriter(circuit, Gate::Kind::All, factored).image(root);
}

Wire with_companions_gated(Circuit& circuit, Wire root) {
  const std::vector<std::uint32_t> readers = reader_counts(circuit, root);
  std::vector<std::vector<std::uint32_t>> all_gates_over(2 * readers.size());  // by wire
  for (std::uint32_t gate = 0; gate < readers.size(); ++gate) {
    if (readers[gate] == 0 || !is_all(circuit, gate << 1)) continue;
    for (const Wire input : circuit[gate << 1].inputs) all_gates_over[input].push_back(gate);
  }
  RowNumbers<std::uint32_t> companies;
  std::unordered_map<Wire, std::uint32_t> company_of;
  for (Wire wire = 0; wire < all_gates_over.size(); ++wire) {
    const std::size_t count = all_gates_over[wire].size();
    if (count > 1 && count == readers[gate_number(wire)])
      company_of[wire] = companies.number_of(all_gates_over[wire]);
  }
  const auto gated = [&](Wire gate, Rewriter& rewriter) {
    std::vector<Wire> inputs;
    std::map<std::uint32_t, std::vector<Wire>> by_company;
    for (const Wire input : std::vector(circuit[gate].inputs)) {
      const auto company = company_of.find(input);
      (company == company_of.end() ? inputs : by_company[company->second])
          .push_back(rewriter.image(input));
    }
    for (auto& [company, members] : by_company) inputs.push_back(circuit.all(std::move(members)));
    return circuit.remake(gate, std::move(inputs));
  };
  return Rewriter(circuit, Gate::Kind::All, gated).image(root);
}

std::size_t wire_count(const Circuit& circuit, Wire root) {
  const std::vector<std::uint32_t> readers = reader_counts(circuit, root);
  return std::accumulate(readers.begin(), readers.end(), std::size_t{0});
}

bool is_truth(const Circuit& circuit, Wire wire) {
  if (!circuit.is_table(wire)) return wire <= kTrueWire || circuit[wire].gives_truth();
  return std::ranges::max(circuit.entries(wire)) == 1;
}

}  // namespace

Wire simplified(Circuit& circuit, Wire root, WorkMeter& meter) {
  constexpr int kMostRounds = 6;
  std::size_t wires = wire_count(circuit, root);
  for (int round = 0; round < kMostRounds; ++round) {
    root = GrantedWires(circuit, with_nests_merged(circuit, root)).rewritten(meter);
    root = with_common_inputs_factored(circuit, with_nests_merged(circuit, root), meter);
    root = with_companions_gated(circuit, with_nests_merged(circuit, root));
    const std::size_t before = std::exchange(wires, wire_count(circuit, root));
    if (wires >= before - before / 100) break;
  }
  return root;
}

Wire with_votes_spelled_out(Circuit& circuit, Wire root) {
  constexpr double kMostGates = 1000;
  const auto spelled_out = [&](Wire gate, Rewriter& rewriter) {
    std::vector<Wire> inputs = rewriter.images(circuit[gate].inputs);
    const double needed = circuit[gate].cut;
    const bool is_small_vote =
        needed >= 1 && needed * static_cast<double>(inputs.size()) <= kMostGates &&
        std::ranges::count(circuit[gate].weights, 1.0) == std::ssize(inputs) &&
        std::ranges::all_of(inputs, [&](Wire input) { return is_truth(circuit, input); });
    if (!is_small_vote) return circuit.remake(gate, std::move(inputs));
    std::vector<Wire> at_least(static_cast<std::size_t>(std::ceil(needed)) + 1, kFalseWire);
    at_least[0] = kTrueWire;
    for (const Wire input : inputs) {
      for (std::size_t k = at_least.size() - 1; k > 0; --k)
        at_least[k] = circuit.any({at_least[k], circuit.all({at_least[k - 1], input})});
    }
    return at_least.back();
  };
  return Rewriter(circuit, Gate::Kind::SumReaches, spelled_out).image(root);
}

}  // namespace relc::decision_diagrams
