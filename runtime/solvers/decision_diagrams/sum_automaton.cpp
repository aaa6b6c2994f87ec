#include <algorithm>

#include "runtime/solvers/decision_diagrams/automaton.h"
#include "runtime/solvers/decision_diagrams/partial_sum.h"

namespace relc::decision_diagrams {
namespace {

// The least and the most that the addends still to come can add.
struct Remainder {
  PartialSum least;
  PartialSum most;
};

std::vector<Remainder> remainders_after(const std::vector<std::vector<double>>& addends) {
  std::vector<Remainder> after(addends.size());
  for (std::size_t i = addends.size() - 1; i > 0; --i) {
    double least = kInfinity;
    double most = -kInfinity;
    for (const double term : addends[i]) {
      least = std::fmin(least, term);
      most = std::fmax(most, term);
    }
    after[i - 1] = {after[i].least + least, after[i].most + most};
  }
  return after;
}

struct OpenSum {
  PartialSum sum;
  std::size_t entry;  // of the layer
};

// `open` is made of rising runs, which end at `ends`.
void merge_runs(std::vector<OpenSum>& open, std::vector<std::size_t> ends,
                std::vector<OpenSum>& spare) {
  const auto by_sum = [](const OpenSum& a, const OpenSum& b) { return a.sum.sum < b.sum.sum; };
  while (ends.size() > 1) {
    spare.resize(open.size());
    std::vector<std::size_t> merged_ends;
    for (std::size_t run = 0, start = 0; run < ends.size(); run += 2) {
      const std::size_t end = ends[std::min(run + 1, ends.size() - 1)];
      std::merge(open.begin() + start, open.begin() + ends[run], open.begin() + ends[run],
                 open.begin() + end, spare.begin() + start, by_sum);
      merged_ends.push_back(start = end);
    }
    open.swap(spare);
    ends = std::move(merged_ends);
  }
}

}  // namespace

Automaton sum_automaton(const std::vector<std::vector<double>>& addends, std::optional<double> cut,
                        ValueTable& values, WorkMeter& meter, std::size_t most_states) {
  const std::vector<Remainder> after = remainders_after(addends);
  const auto result = [&](const PartialSum& sum, std::size_t i) -> std::optional<Edge> {
    const bool is_final = i + 1 == addends.size() || std::isnan(sum.sum);
    if (!cut) return is_final ? std::optional(terminal(values.id_of(sum.value()))) : std::nullopt;
    if ((sum + after[i].least).value() >= *cut) return kTrueEdge;
    if (is_final || (sum + after[i].most).value() < *cut) return kFalseEdge;
    return std::nullopt;
  };

  Automaton layers(addends.size());
  std::vector<PartialSum> states(1);  // rising
  std::vector<OpenSum> open;
  std::vector<OpenSum> spare;
  for (std::size_t i = 0; i < addends.size(); ++i) {
    const std::size_t arity = addends[i].size();
    if (states.size() > most_states) return {};
    meter.count_states(states.size());
    meter.reserve(states.size() * arity * 3 * sizeof(OpenSum));
    layers[i].resize(states.size() * arity);
    open.clear();
    std::vector<std::size_t> run_ends;
    for (std::size_t reading = 0; reading < arity; ++reading) {
      for (std::size_t state = 0; state < states.size(); ++state) {
        const OpenSum next{states[state] + addends[i][reading], state * arity + reading};
        if (const auto edge = result(next.sum, i)) {
          layers[i][next.entry] = *edge;
        } else {
          open.push_back(next);
        }
      }
      run_ends.push_back(open.size());
      meter.step(states.size());
    }
    merge_runs(open, std::move(run_ends), spare);
    states.clear();
    for (const OpenSum& next : open) {
      if (states.empty() || !states.back().matches(next.sum)) states.push_back(next.sum);
      layers[i][next.entry] = states.size() - 1;
    }
  }
  return layers;
}

}  // namespace relc::decision_diagrams
