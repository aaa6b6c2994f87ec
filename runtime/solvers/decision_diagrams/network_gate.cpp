#include "runtime/solvers/decision_diagrams/network_gate.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "runtime/support/base/sequences.h"

namespace relc::decision_diagrams {
namespace {

// For each node, the edge to each of its neighbours.
using Links = std::vector<std::map<int, Wire>>;

void add_link(Circuit& circuit, Links& links, int a, int b, Wire truth) {
  if (a == b || truth == kFalseWire) return;
  if (const auto known = links[a].find(b); known != links[a].end()) {
    truth = circuit.any({known->second, truth});
  }
  links[a][b] = links[b][a] = truth;
}

void reduce_series_and_parallel(Circuit& circuit, Links& links, int source, int sink) {
  auto waiting = first_numbers<int>(links.size());
  while (!waiting.empty()) {
    const int node = waiting.back();
    waiting.pop_back();
    if (node == source || node == sink || links[node].size() > 2) continue;
    const std::vector<std::pair<int, Wire>> ends(links[node].begin(), links[node].end());
    links[node].clear();
    for (const auto& [neighbour, truth] : ends) {
      links[neighbour].erase(node);
      waiting.push_back(neighbour);
    }
    if (ends.size() < 2) continue;
    add_link(circuit, links, ends[0].first, ends[1].first,
             circuit.all({ends[0].second, ends[1].second}));
  }
}

// The nodes that `start` reaches, in some order, and an estimate of the states that it leads to.
struct Sweep {
  std::vector<int> nodes;
  double cost = 0;
};

// Takes the nodes as they are found or, if `greedy`, the one that widens the frontier least.
Sweep sweep_from(const Links& links, int start, bool greedy) {
  enum class Mark { Unseen, Found, Taken };
  std::vector<Mark> marks(links.size(), Mark::Unseen);
  std::vector<std::size_t> untaken(links.size());  // neighbours
  for (std::size_t node = 0; node < links.size(); ++node) untaken[node] = links[node].size();
  const auto widening = [&](int node) {
    int change = untaken[node] > 0 ? 1 : 0;
    for (const auto& [other, truth] : links[node]) {
      if (marks[other] == Mark::Taken && untaken[other] == 1) --change;
    }
    return change;
  };

  Sweep sweep;
  int width = 0;
  std::vector<int> found{start};
  while (!found.empty()) {
    const auto next = greedy ? std::ranges::min_element(found, {}, widening) : found.begin();
    const int node = *next;
    found.erase(next);
    width += widening(node);
    sweep.cost += std::pow(3.0, std::min(width, 500));
    sweep.nodes.push_back(node);
    marks[node] = Mark::Taken;
    for (const auto& [other, truth] : links[node]) {
      --untaken[other];
      if (marks[other] != Mark::Unseen) continue;
      marks[other] = Mark::Found;
      found.push_back(other);
    }
  }
  return sweep;
}

std::vector<int> narrowest_sweep(const Links& links, int source, int sink) {
  Sweep best = sweep_from(links, source, false);
  if (std::ranges::find(best.nodes, sink) == best.nodes.end()) return {};
  std::vector<int> starts{source, sink, best.nodes.back()};
  // More starts are worth a try only while a sweep costs less than the states that it may save.
  const std::size_t count = best.nodes.size();
  const auto more = static_cast<std::size_t>(std::min(best.cost / (100.0 * count), 32.0));
  for (std::size_t i = 0; i < more; ++i) starts.push_back(best.nodes[i * count / more]);
  for (const int start : starts) {
    for (const bool greedy : {false, true}) {
      Sweep sweep = sweep_from(links, start, greedy);
      if (sweep.cost < best.cost) best = std::move(sweep);
    }
  }
  return best.nodes;
}

}  // namespace

Wire network_gate(Circuit& circuit, const model::Network& network,
                  const std::vector<Wire>& edge_truths) {
  Links links(network.node_count);
  for (std::size_t i = 0; i < edge_truths.size(); ++i) {
    add_link(circuit, links, network.edges[i].first, network.edges[i].second, edge_truths[i]);
  }
  reduce_series_and_parallel(circuit, links, network.source, network.sink);
  const std::vector<int> nodes = narrowest_sweep(links, network.source, network.sink);
  if (nodes.empty()) return kFalseWire;
  if (nodes.size() == 2) return links[network.source].at(network.sink);

  std::vector<int> place(links.size());
  for (std::size_t i = 0; i < nodes.size(); ++i) place[nodes[i]] = i;
  model::Network ordered{static_cast<int>(nodes.size()), place[network.source],
                         place[network.sink]};
  std::vector<Wire> truths;
  for (const int node : nodes) {
    std::map<int, Wire> earlier;
    for (const auto& [other, truth] : links[node]) {
      if (place[other] < place[node]) earlier[place[other]] = truth;
    }
    for (const auto& [other_place, truth] : earlier) {
      ordered.edges.emplace_back(other_place, place[node]);
      truths.push_back(truth);
    }
  }
  return circuit.connected(std::move(ordered), std::move(truths));
}

}  // namespace relc::decision_diagrams
