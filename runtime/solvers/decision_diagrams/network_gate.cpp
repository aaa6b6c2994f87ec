#include "runtime/solvers/decision_diagrams/network_gate.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "runtime/model/flat/operations.h"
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

void reduce_series_and_parallel(Circuit& circuit, Links& links, const model::Network& network) {
  std::vector<bool> is_end(links.size());
  is_end[network.source] = is_end[network.sink] = true;
  for (const int sink : network.further_sinks) is_end[sink] = true;
  auto waiting = first_numbers<int>(links.size());
  while (!waiting.empty()) {
    const int node = waiting.back();
    waiting.pop_back();
    if (is_end[node] || links[node].size() > 2) continue;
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

// The truth of each directed edge that may matter, by its start and its end.
using Arcs = std::map<std::pair<int, int>, Wire>;

Arcs arcs_of(Circuit& circuit, const model::Network& network, const std::vector<Wire>& truths) {
  Arcs arcs;
  for (std::size_t i = 0; i < truths.size(); ++i) {
    const auto [from, to] = network.edges[i];
    if (from == network.sink || to == network.source || truths[i] == kFalseWire) continue;
    const auto [arc, is_new] = arcs.try_emplace({from, to}, truths[i]);
    if (!is_new) arc->second = circuit.any({arc->second, truths[i]});
  }
  return arcs;
}

}  // namespace

Wire network_gate(Circuit& circuit, const model::Network& network,
                  const std::vector<Wire>& edge_truths) {
  const auto may_hold = [](Wire truth) { return truth != kFalseWire; };
  if (model::best_path_level(network, mapped<double>(edge_truths, may_hold)) == 0)
    return kFalseWire;
  Links links(network.node_count);
  const Arcs arcs = network.is_directed ? arcs_of(circuit, network, edge_truths) : Arcs();
  for (const auto& [ends, truth] : arcs) add_link(circuit, links, ends.first, ends.second, truth);
  if (!network.is_directed) {
    for (std::size_t i = 0; i < edge_truths.size(); ++i)
      add_link(circuit, links, network.edges[i].first, network.edges[i].second, edge_truths[i]);
    reduce_series_and_parallel(circuit, links, network);
  }
  const std::vector<int> nodes = narrowest_sweep(links, network.source, network.sink);
  if (nodes.size() == 2) return links[network.source].at(network.sink);

  std::vector<int> place(links.size());
  for (std::size_t i = 0; i < nodes.size(); ++i) place[nodes[i]] = i;
  model::Network ordered{static_cast<int>(nodes.size()), place[network.source],
                         place[network.sink]};
  for (const int sink : network.further_sinks) ordered.further_sinks.push_back(place[sink]);
  ordered.is_directed = network.is_directed;
  std::vector<Wire> truths;
  const auto add_edge = [&](int from, int to) {
    if (network.is_directed && !arcs.contains({from, to})) return;
    ordered.edges.emplace_back(place[from], place[to]);
    truths.push_back(network.is_directed ? arcs.at({from, to}) : links[from].at(to));
  };
  for (const int node : nodes) {
    std::map<int, int> earlier;
    for (const auto& [other, truth] : links[node]) {
      if (place[other] < place[node]) earlier[place[other]] = other;
    }
    for (const auto& [other_place, other] : earlier) {
      add_edge(other, node);
      if (network.is_directed) add_edge(node, other);
    }
  }
  return circuit.connected(std::move(ordered), std::move(truths));
}

}  // namespace relc::decision_diagrams
