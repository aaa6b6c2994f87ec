// The frontier method (Sekine and Imai 1995; for directed edges Maehara, Suzuki and Ishihata 2017).

#include <algorithm>
#include <array>
#include <map>

#include "runtime/solvers/decision_diagrams/automaton.h"
#include "runtime/support/base/diagnostic.h"

namespace relc::decision_diagrams {
namespace {

// How the frontier changes as one edge is read.
struct FrontierStep {
  enum class Role { Plain, Source, Sink };
  std::vector<Role> entering;        // of the nodes that join its end
  std::array<std::size_t, 2> ends;   // the places of the edge's nodes
  std::vector<std::size_t> staying;  // the places of the nodes that have further edges
  // For each of those: whether an edge that is still unread leaves it, and whether one enters it.
  std::vector<std::array<bool, 2>> has_unread;
  bool has_source = false;  // has entered
  bool has_sinks = false;   // all have
};

std::vector<FrontierStep> frontier_steps(const model::Network& network, std::size_t widest) {
  using Role = FrontierStep::Role;
  std::vector<Role> roles(network.node_count, Role::Plain);
  roles[network.source] = Role::Source;
  roles[network.sink] = Role::Sink;
  for (const int sink : network.further_sinks) roles[sink] = Role::Sink;
  std::vector<std::array<int, 2>> unread(network.node_count);
  for (const auto& [from, to] : network.edges) {
    ++unread[from][0];
    ++unread[to][1];
  }
  const auto is_finished = [&](int node) { return unread[node][0] + unread[node][1] == 0; };
  std::vector<FrontierStep> steps;
  std::vector<int> frontier;
  std::map<Role, std::size_t> entered;
  for (const auto& [from, to] : network.edges) {
    FrontierStep& step = steps.emplace_back();
    const auto place_of = [&](int node, int side) {
      --unread[node][side];
      const std::size_t place = std::ranges::find(frontier, node) - frontier.begin();
      if (place < frontier.size()) return place;
      frontier.push_back(node);
      ++entered[step.entering.emplace_back(roles[node])];
      return place;
    };
    step.ends = {place_of(from, 0), place_of(to, 1)};
    step.has_source = entered[Role::Source] > 0;
    step.has_sinks = entered[Role::Sink] > network.further_sinks.size();
    if (frontier.size() > widest)
      throw LimitError("this network is too densely meshed to be solved exactly");
    for (std::size_t place = 0; place < frontier.size(); ++place) {
      const int node = frontier[place];
      if (is_finished(node)) continue;
      step.staying.push_back(place);
      step.has_unread.push_back({unread[node][0] > 0, unread[node][1] > 0});
    }
    std::erase_if(frontier, is_finished);
  }
  return steps;
}

// Undirected edges: nodes that are joined have the same label, which is odd if an end is among
// them.
struct Partition {
  using Word = std::uint16_t;
  static constexpr std::size_t kWidest = 250;

  static Word entering(FrontierStep::Role role, std::size_t place) {
    return 2 * place + (role == FrontierStep::Role::Plain ? 0 : 1);
  }

  // True if the edge completes the connection.
  static bool join(const FrontierStep& step, std::vector<Word>& labels) {
    const Word one = labels[step.ends[0]];
    const Word other = labels[step.ends[1]];
    const Word both = one | (other & 1);
    bool are_all_joined = (one & other & 1) == 1 && step.has_source && step.has_sinks;
    for (Word& label : labels) {
      if (label == one || label == other) label = both;
      are_all_joined &= label == both || label % 2 == 0;
    }
    return are_all_joined;
  }

  // Once the finished nodes have left, with the labels renumbered as they first appear.
  static Edge settled(const FrontierStep& step, std::span<const Word> labels,
                      RowNumbers<Word>& states) {
    std::array<std::uint8_t, kWidest> numbers{};  // from 1
    std::array<Word, kWidest> row;
    std::uint8_t count = 0;
    for (std::size_t i = 0; i < step.staying.size(); ++i) {
      const Word label = labels[step.staying[i]];
      std::uint8_t& number = numbers[label / 2];
      if (number == 0) number = ++count;
      row[i] = 2 * (number - 1) + label % 2;
    }
    for (const std::size_t end : step.ends) {
      if (labels[end] % 2 == 1 && numbers[labels[end] / 2] == 0) return kFalseEdge;
    }
    return states.number_of(std::span(row).first(step.staying.size()));
  }
};

// Directed edges: a node is reached from the source, or reaches the sink, or else has a bit for the
// place of each such other node that it reaches.
struct Reach {
  using Word = std::uint64_t;
  static constexpr std::size_t kWidest = 62;
  static constexpr Word kFromSource = Word{1} << kWidest;
  static constexpr Word kToSink = kFromSource << 1;

  static Word entering(FrontierStep::Role role, std::size_t /*place*/) {
    if (role == FrontierStep::Role::Plain) return 0;
    return role == FrontierStep::Role::Source ? kFromSource : kToSink;
  }

  static bool join(const FrontierStep& step, std::vector<Word>& reach) {
    const auto [from, to] = step.ends;
    if (reach[from] == kFromSource && reach[to] == kToSink) return true;
    if (reach[from] == kToSink || reach[to] == kFromSource) return false;
    const bool is_fed = reach[from] == kFromSource;
    const Word beyond = reach[to] == kToSink ? kToSink : reach[to] | Word{1} << to;
    for (std::size_t place = 0; place < reach.size(); ++place) {
      if (is_fed) {
        if ((beyond >> place & 1) != 0) reach[place] = kFromSource;
      } else if (place == from || (reach[place] >> from & 1) != 0) {
        reach[place] = beyond == kToSink ? kToSink : reach[place] | beyond;
      }
    }
    return false;
  }

  // What no unread edge could make use of is forgotten.
  static Edge settled(const FrontierStep& step, std::span<const Word> reach,
                      RowNumbers<Word>& states) {
    std::array<Word, kWidest> row;
    Word marks = 0;
    for (std::size_t i = 0; i < step.staying.size(); ++i) {
      const Word own = reach[step.staying[i]];
      const bool is_of_use = step.has_unread[i][own == kFromSource ? 0 : 1];
      row[i] = is_of_use && own >= kFromSource ? own : 0;
      marks |= row[i];
      for (std::size_t j = 0; j < step.staying.size() && is_of_use && own < kFromSource; ++j) {
        const std::size_t place = step.staying[j];
        if (j != i && step.has_unread[j][0] && reach[place] < kFromSource)
          row[i] |= (own >> place & 1) << j;
      }
    }
    if ((step.has_source && (marks & kFromSource) == 0) || (step.has_sinks && marks < kToSink))
      return kFalseEdge;
    return states.number_of(std::span(row).first(step.staying.size()));
  }
};

template <class Word>
RowNumbers<Word> pruned(const RowNumbers<Word>& states, const std::vector<bool>& is_kept,
                        std::vector<Edge>& layer) {
  RowNumbers<Word> kept;
  std::vector<Edge> targets(states.size(), kUnknownEdge);
  for (std::uint32_t state = 0; state < states.size(); ++state) {
    if (is_kept[state]) targets[state] = kept.number_of(states[state]);
  }
  for (Edge& edge : layer) edge = is_terminal(edge) ? edge : targets[edge];
  return kept;
}

template <class Frontier>
Automaton automaton_over(const model::Network& network, WorkMeter& meter, const Pruning& pruning) {
  using Word = typename Frontier::Word;
  Automaton layers;
  RowNumbers<Word> states;
  states.number_of({});
  std::vector<Word> row;
  for (const FrontierStep& step : frontier_steps(network, Frontier::kWidest)) {
    std::vector<Edge>& layer = layers.emplace_back();
    RowNumbers<Word> next_states;
    meter.count_states(states.size());
    for (std::uint32_t state = 0; state < states.size(); ++state) {
      row.assign(states[state].begin(), states[state].end());
      for (const FrontierStep::Role role : step.entering)
        row.push_back(Frontier::entering(role, row.size()));
      layer.push_back(Frontier::settled(step, row, next_states));
      layer.push_back(Frontier::join(step, row) ? kTrueEdge
                                                : Frontier::settled(step, row, next_states));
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

}  // namespace

Automaton frontier_automaton(const model::Network& network, WorkMeter& meter,
                             const Pruning& pruning) {
  return network.is_directed ? automaton_over<Reach>(network, meter, pruning)
                             : automaton_over<Partition>(network, meter, pruning);
}

}  // namespace relc::decision_diagrams
