#include <algorithm>
#include <array>

#include "runtime/solvers/decision_diagrams/automaton.h"
#include "runtime/support/base/diagnostic.h"

namespace relc::decision_diagrams {
namespace {

// Nodes that are joined have the same label.
using Label = std::uint8_t;
constexpr Label kSourceLabel = 0;
constexpr Label kSinkLabel = 1;
constexpr Label kFirstPlainLabel = 2;
constexpr std::size_t kWidestFrontier = 250;

// How the frontier changes as one edge is read.
struct FrontierStep {
  std::vector<Label> entering;       // the labels of the nodes that join its end
  std::array<std::size_t, 2> ends;   // the places of the edge's nodes
  std::vector<std::size_t> staying;  // the places of the nodes that have further edges
  std::array<bool, 2> has_entered;   // the source, the sink
};

std::vector<FrontierStep> frontier_steps(const model::Network& network) {
  std::vector<int> unread(network.node_count);
  for (const auto& [a, b] : network.edges) {
    ++unread[a];
    ++unread[b];
  }
  std::vector<FrontierStep> steps;
  std::vector<int> frontier;
  std::array<bool, 2> has_entered{};
  for (const auto& [a, b] : network.edges) {
    FrontierStep& step = steps.emplace_back();
    const auto place_of = [&](int node) {
      --unread[node];
      const std::size_t place = std::ranges::find(frontier, node) - frontier.begin();
      if (place < frontier.size()) return place;
      frontier.push_back(node);
      Label label = kFirstPlainLabel + place;
      if (node == network.source) label = kSourceLabel;
      if (node == network.sink) label = kSinkLabel;
      if (label < kFirstPlainLabel) has_entered[label] = true;
      step.entering.push_back(label);
      return place;
    };
    step.ends = {place_of(a), place_of(b)};
    step.has_entered = has_entered;
    if (frontier.size() > kWidestFrontier) {
      throw LimitError("this network is too densely meshed to be solved exactly");
    }
    for (std::size_t place = 0; place < frontier.size(); ++place) {
      if (unread[frontier[place]] > 0) step.staying.push_back(place);
    }
    std::erase_if(frontier, [&](int node) { return unread[node] == 0; });
  }
  return steps;
}

// The state once the finished nodes have left, with the labels renumbered as they first appear.
Edge settled(const FrontierStep& step, std::span<const Label> labels, RowNumbers<Label>& states) {
  std::array<Label, 256> renamed{};
  std::array<Label, 256> row;
  std::array<bool, 2> is_lost = step.has_entered;
  Label next_label = kFirstPlainLabel;
  for (std::size_t i = 0; i < step.staying.size(); ++i) {
    const Label label = labels[step.staying[i]];
    if (label < kFirstPlainLabel) {
      is_lost[label] = false;
      row[i] = label;
    } else {
      if (renamed[label] == 0) renamed[label] = next_label++;
      row[i] = renamed[label];
    }
  }
  if (is_lost[kSourceLabel] || is_lost[kSinkLabel]) return kFalseEdge;
  return states.number_of(std::span(row).first(step.staying.size()));
}

RowNumbers<Label> pruned(const RowNumbers<Label>& states, const std::vector<bool>& is_kept,
                         std::vector<Edge>& layer) {
  RowNumbers<Label> kept;
  std::vector<Edge> targets(states.size(), kUnknownEdge);
  for (std::uint32_t state = 0; state < states.size(); ++state) {
    if (is_kept[state]) targets[state] = kept.number_of(states[state]);
  }
  for (Edge& edge : layer) edge = is_terminal(edge) ? edge : targets[edge];
  return kept;
}

}  // namespace

Automaton frontier_automaton(const model::Network& network, WorkMeter& meter,
                             const Pruning& pruning) {
  Automaton layers;
  RowNumbers<Label> states;
  states.number_of({});
  std::vector<Label> labels;
  for (const FrontierStep& step : frontier_steps(network)) {
    std::vector<Edge>& layer = layers.emplace_back();
    RowNumbers<Label> next_states;
    meter.count_states(states.size());
    for (std::uint32_t state = 0; state < states.size(); ++state) {
      labels.assign(states[state].begin(), states[state].end());
      labels.insert(labels.end(), step.entering.begin(), step.entering.end());
      layer.push_back(settled(step, labels, next_states));
      const Label kept = std::min(labels[step.ends[0]], labels[step.ends[1]]);
      const Label lost = std::max(labels[step.ends[0]], labels[step.ends[1]]);
      if (kept == lost) {
        layer.push_back(layer.back());
      } else if (lost == kSinkLabel) {
        layer.push_back(kTrueEdge);
      } else {
        std::ranges::replace(labels, lost, kept);
        layer.push_back(settled(step, labels, next_states));
      }
      meter.step(2);
    }
    states = pruning
                 ? pruned(next_states, pruning(layers.size() - 1, layer, next_states.size()), layer)
                 : std::move(next_states);
  }
  std::ranges::replace_if(
      layers.back(), [](Edge edge) { return !is_terminal(edge); }, kFalseEdge);
  return layers;
}

}  // namespace relc::decision_diagrams
