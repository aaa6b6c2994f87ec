#include "runtime/solvers/decision_diagrams/truncation.h"

#include <cmath>
#include <utility>

#include "runtime/solvers/decision_diagrams/doubt.h"
#include "runtime/support/base/numbers.h"

namespace relc::decision_diagrams {
namespace {

template <std::size_t kOperands, class Shortcut>
Edge swept(LevelSweep<kOperands>& sweep, std::array<Edge, kOperands> call,
           const Shortcut& shortcut) {
  const auto standard_shortcut = [&](std::array<Edge, kOperands>& operands) {
    for (Edge& edge : operands) edge = is_unknown(edge) ? kUnknownEdge : edge;
    return shortcut(operands);
  };
  std::optional<Edge> result = standard_shortcut(call);
  if (!result) sweep.start(call);
  while (!result) result = sweep.advance(standard_shortcut);
  return *result;
}

// How far the true sum may lie below and above that of the rounded addends.
struct Slack {
  double below = 0;
  double above = 0;
};

// Rounds down to a grid on which the sums take about `width` values. None if an addend is infinite.
std::optional<Slack> round_down(std::vector<std::vector<double>>& addends, std::size_t width) {
  double spread = 0;
  double magnitude = 0;
  for (const std::vector<double>& terms : addends) {
    double least = kInfinity;
    double most = -kInfinity;
    for (const double term : terms) {
      least = std::fmin(least, term);
      most = std::fmax(most, term);
    }
    spread += most - least;
    magnitude += std::max(-least, most);
  }
  if (!std::isnormal(spread / static_cast<double>(width))) return std::nullopt;
  const double grid = std::ldexp(2, std::ilogb(spread / static_cast<double>(width)));
  const double rounding = 8 * kRoundoff * magnitude * static_cast<double>(addends.size());
  Slack slack{rounding, rounding};
  for (std::vector<double>& terms : addends) {
    double most_lost = 0;
    for (double& term : terms) {
      const double rounded = std::floor(term / grid) * grid;
      most_lost = std::fmax(most_lost, term - rounded);
      term = rounded;
    }
    slack.above += most_lost;
  }
  return slack;
}

Automaton unknown_automaton(const std::vector<std::vector<double>>& addends) {
  Automaton layers(addends.size());
  layers[0].assign(addends[0].size(), kUnknownEdge);
  return layers;
}

}  // namespace

Truncation::Truncation(Mdd& mdd, ValueTable& values, Beam beam, WorkMeter& meter)
    : mdd_(mdd),
      values_(values),
      beam_(std::move(beam)),
      meter_(meter),
      pairs_(mdd, meter, &beam_),
      triples_(mdd, meter, &beam_) {}

Truncation::Bounds Truncation::bounds_of(Edge f) {
  if ((f & 1) != 0) {
    const Bounds plain = bounds_of(f ^ 1);
    return {plain.of_true, plain.of_false, plain.has_doubts};
  }
  if (is_terminal(f))
    return {1, f == kFalseEdge ? 0 : is_doubtful(f) ? doubt_of(f) : 1, is_doubtful(f)};
  const std::size_t place = f / 6;  // a node takes at least three words
  if (place >= bounds_.size()) {
    meter_.reserve(mdd_.edge_limit() / 3 * sizeof(Bounds));
    bounds_.resize(mdd_.edge_limit() / 6 + 1);
  }
  if (bounds_[place].of_false >= 0) return bounds_[place];
  const std::vector<double>& chances = beam_.branch_chances[mdd_.level(f)];
  Bounds sum{0};
  for (std::uint32_t branch = 0; branch < chances.size(); ++branch) {
    const Bounds below = bounds_of(mdd_.child(f, branch));
    sum.of_false += chances[branch] * below.of_false;
    sum.of_true += chances[branch] * below.of_true;
    sum.has_doubts |= below.has_doubts;
  }
  return bounds_[place] = sum;
}

Edge Truncation::bound_on_both(Edge f, Edge g) {
  const Bounds first = bounds_of(f);
  const Bounds second = bounds_of(g);
  const double of_true = std::min(first.of_true, second.of_true);
  const double of_false = first.of_false + second.of_false;
  return of_true <= of_false ? false_but_for(of_true) : false_but_for(of_false) ^ 1;
}

// Equal edges need not be equal functions, as they may differ where they have no value.
Edge Truncation::both(Edge f, Edge g) {
  beam_.stand_in = [this](std::span<const Edge> call) { return bound_on_both(call[0], call[1]); };
  const Edge result =
      swept(pairs_, {f, g}, [this](std::array<Edge, 2>& call) -> std::optional<Edge> {
        if (call[0] > call[1]) std::swap(call[0], call[1]);
        if (call[0] == kFalseEdge || call[1] == kFalseEdge) return kFalseEdge;
        if (call[0] == kTrueEdge || call[1] == kTrueEdge) return call[0] ^ call[1] ^ kTrueEdge;
        if (is_terminal(call[1])) return bound_on_both(call[0], call[1]);
        if (call[0] == call[1] && !bounds_of(call[0]).has_doubts) return call[0];
        return std::nullopt;
      });
  beam_.stand_in = nullptr;
  return result;
}

Edge Truncation::without_doubts(Edge f) {
  if (!bounds_of(f).has_doubts) return f;
  return mdd_.combine(
      f, f, [](ValueId id, ValueId) { return is_doubtful(terminal(id)) ? kUnknownValue : id; });
}

Edge Truncation::choose(Edge condition, Edge then_edge, Edge else_edge) {
  return swept(triples_, {condition, then_edge, else_edge},
               [](const std::array<Edge, 3>& call) -> std::optional<Edge> {
                 if (call[0] == kTrueEdge || call[1] == call[2]) return call[1];
                 if (call[0] == kFalseEdge) return call[2];
                 return call[0] == kUnknownEdge ? std::optional(kUnknownEdge) : std::nullopt;
               });
}

Edge Truncation::combine(Edge f, Edge g, const Mdd::Operation& operation) {
  return swept(pairs_, {f, g}, [&](const std::array<Edge, 2>& call) -> std::optional<Edge> {
    if (call[0] == kUnknownEdge || call[1] == kUnknownEdge) return kUnknownEdge;
    if (!is_terminal(call[0]) || !is_terminal(call[1])) return std::nullopt;
    return terminal(operation(value_id(call[0]), value_id(call[1])));
  });
}

// The links count as independent in judging which states of the frontier are likely.
Edge Truncation::connected(const model::Network& network, const std::vector<Edge>& links) {
  std::vector<double> masses{1};
  const auto likeliest = [&](std::size_t link, const std::vector<Edge>& layer, std::size_t count) {
    const double works = 1 - bounds_of(links[link]).of_false;
    const double fails = bounds_of(links[link]).of_false;
    std::vector<double> next(count);
    for (std::size_t entry = 0; entry < layer.size(); ++entry) {
      if (!is_terminal(layer[entry]))
        next[layer[entry]] += masses[entry / 2] * (entry % 2 == 1 ? works : fails);
    }
    std::vector<bool> is_kept = heaviest(next, beam_.width);
    masses.clear();
    for (std::size_t state = 0; state < count; ++state) {
      if (is_kept[state]) masses.push_back(next[state]);
    }
    beam_.has_dropped |= masses.size() < count;
    return is_kept;
  };
  Automaton automaton = frontier_automaton(network, meter_, likeliest);
  std::vector<std::vector<ValueId>> readings(links.size(), {0, 1});
  for (std::size_t link = 0; link < links.size(); ++link) {
    for (const ValueId id : mdd_.values_of(links[link])) {
      if (id > 1) readings[link].push_back(id);
    }
    const std::vector<Edge> layer = std::exchange(automaton[link], {});
    for (std::size_t entry = 0; entry < layer.size(); entry += 2) {
      automaton[link].insert(automaton[link].end(), {layer[entry], layer[entry + 1]});
      automaton[link].insert(automaton[link].end(), readings[link].size() - 2, kUnknownEdge);
    }
  }
  return run_on_diagrams(automaton, mdd_, links, readings, meter_);
}

// Too many partial sums are merged by rounding, which leaves the result unknown only near the cut.
Automaton Truncation::sum(std::vector<std::vector<double>> addends, std::optional<double> cut) {
  Automaton layers = sum_automaton(addends, std::nullopt, values_, meter_, beam_.width);
  std::optional<Slack> slack = Slack{};
  if (layers.empty()) {
    beam_.has_dropped = true;
    slack = cut ? round_down(addends, beam_.width) : std::nullopt;
    if (!slack) return unknown_automaton(addends);
    layers = sum_automaton(addends, std::nullopt, values_, meter_);
  }
  const auto result = [&](Edge end) {
    const double total = values_[value_id(end)];
    if (!cut) return std::isnan(total) ? kUnknownEdge : end;
    if (total - slack->below >= *cut) return kTrueEdge;
    return total + slack->above < *cut ? kFalseEdge : kUnknownEdge;
  };
  for (std::vector<Edge>& layer : layers) {
    for (Edge& edge : layer) edge = is_terminal(edge) ? result(edge) : edge;
  }
  return layers;
}

}  // namespace relc::decision_diagrams
