#include <algorithm>

#include "runtime/analysis/importance/coherence.h"
#include "runtime/solvers/decision_diagrams/modules.h"

namespace relc::importance {
namespace {

using decision_diagrams::Circuit;
using decision_diagrams::Wire;

// A circuit with the shape of the term: a table for each part, and a gate for each subexpression
// that joins several. The gates are sums, whose weights only keep them apart.
Wire outline(const model::TermPool& pool, TermId root, Circuit& circuit) {
  std::unordered_map<TermId, Wire> wires;
  for (const TermId id : model::reachable_terms(pool, {&root, 1})) {
    const model::Term& term = pool[id];
    std::vector<Wire> inputs;
    for (const TermId operand : term.operands) inputs.push_back(wires[operand]);
    if (term.op == model::Op::Variable) inputs.push_back(circuit.table(term.detail, {0, 1}));
    std::ranges::sort(inputs);
    inputs.erase(std::unique(inputs.begin(), inputs.end()), inputs.end());
    std::erase(inputs, decision_diagrams::kFalseWire);
    if (inputs.empty() || term.op == model::Op::Fault) continue;
    std::vector<decision_diagrams::Addend> addends;
    addends.reserve(inputs.size());
    for (const Wire input : inputs) addends.push_back({static_cast<double>(id), input});
    wires[id] = inputs.size() == 1 ? inputs[0] : circuit.sum(std::move(addends));
  }
  return wires[root];
}

}  // namespace

std::vector<std::vector<int>> modules(const Study& study) {
  Circuit circuit;
  const Wire root = outline(study.terms(), study.level(), circuit);
  const std::vector<bool> is_module =
      decision_diagrams::find_modules(circuit, root, decision_diagrams::Split::All);

  // In a depth-first walk, the parts of a module are met in one run.
  std::vector<int> met;
  std::vector<std::pair<std::size_t, std::size_t>> runs;
  std::vector<bool> is_seen(circuit.size());
  const std::size_t part_count = study.part_count();
  double total_length = 0;
  const std::function<void(Wire)> visit = [&](Wire wire) {
    const std::uint32_t gate = decision_diagrams::gate_number(wire);
    if (is_seen[gate]) return;
    is_seen[gate] = true;
    const std::size_t first = met.size();
    if (circuit.is_table(wire)) met.push_back(circuit[wire].detail);
    for (const Wire input : circuit[wire].inputs) visit(input);
    if (!is_module[gate] || met.size() - first == part_count) return;
    runs.emplace_back(first, met.size());
    total_length += met.size() - first;
  };
  visit(root);
  study.limits().check_list_length(total_length);

  std::vector<std::vector<int>> found;
  for (const auto& [first, end] : runs) {
    std::ranges::sort(found.emplace_back(met.begin() + first, met.begin() + end));
  }
  std::ranges::sort(found, {}, [](const std::vector<int>& parts) {
    return std::pair(parts[0], -std::ssize(parts));
  });
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return found;
}

}  // namespace relc::importance
