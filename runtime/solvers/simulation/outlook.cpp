#include "runtime/solvers/simulation/outlook.h"

#include <algorithm>
#include <bitset>

#include "runtime/model/flat/slice.h"
#include "runtime/support/base/numbers.h"

namespace relc::simulation {
namespace {

constexpr std::size_t kMostGraphStates = 256;
using StateSet = std::bitset<kMostGraphStates>;

// By state, those that it leads to, itself included.
std::vector<StateSet> closure_of(std::vector<StateSet> next) {
  for (std::size_t state = 0; state < next.size(); ++state) next[state].set(state);
  for (std::size_t via = 0; via < next.size(); ++via) {
    for (StateSet& reached : next) {
      if (reached[via]) reached |= next[via];
    }
  }
  return next;
}

// From a few draws, since a law's own mean may be costly or infinite.
double typical_time(const distributions::Sampler& sampler) {
  constexpr int kDraws = 16;
  distributions::Random random(0, 0, 0);
  double total = 0;
  for (int i = 0; i < kDraws; ++i) {
    const double time = sampler.draw(random);
    total += std::isfinite(time) ? std::max(time, 0.0) : 0;
  }
  return total / kDraws;
}

}  // namespace

Outlook::Outlook(const Rules& rules)
    : rules_(rules), shortest_time_(kInfinity), shortest_law_(kInfinity) {
  std::vector<std::vector<std::uint32_t>> writers(rules.variables.size());
  for (std::uint32_t number = 0; number < rules.rules.size(); ++number) {
    const Rule& rule = rules.rules[number];
    for (const Change& change : rule.changes) writers[change.entry].push_back(number);
    const double wait = waits_.emplace_back(mean_wait(rule));
    if (wait > 0) shortest_time_ = std::min(shortest_time_, wait);
    if (wait > 0 && rule.kind == Trigger::After) shortest_law_ = std::min(shortest_law_, wait);
    // A clock remembers when it was started, and a rate does not.
    if ((rule.kind == Trigger::After || rule.kind == Trigger::Calendar) && wait < kInfinity)
      settling_time_ = std::max(settling_time_, wait);
  }
  for (std::uint32_t entry = 0; entry < writers.size(); ++entry) {
    const model::Order& order = *rules.query.model.variables[rules.variables[entry]].order;
    const bool is_small =
        order.size() > 0 && static_cast<std::size_t>(order.size()) <= kMostGraphStates;
    graphs_.push_back(is_small ? graph_of(entry, moves_of(entry, writers[entry]))
                               : Graph{.has_one_fate = !writers[entry].empty()});
  }
}

double Outlook::mean_wait(const Rule& rule) {
  const model::Timing& timing = rule.event->timing;
  const auto greatest = [&](TermId id) {
    const double high = (*rules_.query.model.terms)[id].range.high;
    return std::isfinite(high) ? std::max(high, 0.0) : 1;
  };
  if (rule.kind == Trigger::Instant) return 0;
  if (rule.kind == Trigger::Calendar) return std::max(timing.first, timing.period);
  if (rule.kind != Trigger::After) return 1 / greatest(timing.intensity);
  double longest = 0;
  for (std::size_t i = 0; i < timing.law.laws.size(); ++i)
    longest = std::max(longest, typical_time(rules_.samplers[rule.first_law + i]));
  return longest == 0 ? 0 : longest / greatest(timing.speed);
}

std::vector<Outlook::Move> Outlook::moves_of(std::uint32_t entry,
                                             const std::vector<std::uint32_t>& writers) const {
  const model::FlatModel& model = rules_.query.model;
  const model::Variable& variable = model.variables[rules_.variables[entry]];
  model::TermPool& pool = *model.terms;
  const double last = variable.order->size() - 1;
  std::vector<Move> moves;
  for (const std::uint32_t number : writers) {
    if (waits_[number] == kInfinity) continue;
    const Rule& rule = rules_.rules[number];
    const Change& change = *std::ranges::find(rule.changes, entry, &Change::entry);
    std::vector<TermId> terms(&rules_.roots[change.first_outcome],
                              &rules_.roots[change.first_outcome] + 2 * change.outcome_count);
    terms.push_back(rule.event->guard);
    const int source =
        rule.event->component == rules_.variables[entry] ? rule.event->source.value_or(-1) : -1;
    for (int from = std::max(source, 0); from <= (source < 0 ? last : source); ++from) {
      const auto there = model::substitute(pool, terms, {{variable.term, pool.constant(from)}});
      for (std::size_t i = 0; i + 1 < there.size() && there.back() != model::TermPool::kZero;
           i += 2) {
        const model::Range range = pool[there[i + 1]].range;
        if (there[i] == model::TermPool::kZero || range.low > last || range.high < 0) continue;
        for (auto to = static_cast<int>(std::max(range.low, 0.0)); to <= std::min(range.high, last);
             ++to) {
          if (to != from)
            moves.push_back({number, static_cast<std::size_t>(from), static_cast<std::size_t>(to)});
        }
      }
    }
  }
  return moves;
}

// A class that is left takes the wait for its quickest exit. Within a class that is not, one long
// stay only makes the other states rare, so it is the second longest that sets the rate.
Outlook::Graph Outlook::graph_of(std::uint32_t entry, const std::vector<Move>& moves) {
  const model::Variable& variable = rules_.query.model.variables[rules_.variables[entry]];
  const std::size_t size = variable.order->size();
  std::vector<StateSet> next(size);
  for (const Move& move : moves) next[move.from].set(move.to);
  const std::vector<StateSet> reach = closure_of(next);
  StateSet possible;
  for (const auto& start : variable.initial) possible |= reach[start.first];
  for (const auto& start : rules_.query.from) {
    if (rules_.variables[entry] < std::ssize(start.first))
      possible |= reach[start.first[rules_.variables[entry]]];
  }

  Graph graph{std::vector<bool>(size), std::vector<std::vector<std::uint32_t>>(size)};
  std::vector<double> stay(size, kInfinity);
  std::vector<double> exit_wait(size, kInfinity);
  for (const Move& move : moves) {
    stay[move.from] = std::min(stay[move.from], waits_[move.rule]);
    for (std::size_t state = 0; !reach[move.to][move.from] && state < size; ++state) {
      if (!reach[state][move.from] || !reach[move.from][state]) continue;
      if (graph.exits[state].empty() || graph.exits[state].back() != move.rule)
        graph.exits[state].push_back(move.rule);
      exit_wait[state] = std::min(exit_wait[state], waits_[move.rule]);
    }
  }
  std::vector<double> lasting_stays{0, 0};
  double passing_time = 0;
  std::optional<std::size_t> fate;
  for (std::size_t state = 0; state < size; ++state) {
    graph.is_absorbing[state] = next[state].none();
    if (!possible[state]) continue;
    if (!graph.exits[state].empty()) {
      passing_time = std::max(passing_time, exit_wait[state]);
      continue;
    }
    graph.has_one_fate = graph.has_one_fate && reach[state][fate.value_or(state)];
    fate = state;
    if (stay[state] < kInfinity) lasting_stays.push_back(stay[state]);
  }
  std::ranges::sort(lasting_stays, std::greater());
  settling_time_ = std::max({settling_time_, passing_time, lasting_stays[1]});
  return graph;
}

bool Outlook::is_only_fate(const std::vector<double>& state) const {
  for (std::size_t entry = 0; entry < state.size(); ++entry) {
    const Graph& graph = graphs_[entry];
    if (!graph.has_one_fate ||
        (!graph.exits.empty() && !graph.exits[static_cast<std::size_t>(state[entry])].empty()))
      return false;
  }
  return true;
}

Foresight::Fate Foresight::fate_in(const std::vector<double>& state) {
  constexpr std::size_t kMostKept = 256;
  const model::FlatModel& model = rules_.query.model;
  std::vector<std::pair<TermId, double>> fixed;
  for (std::size_t entry = 0; entry < state.size(); ++entry) {
    const model::Variable& variable = model.variables[rules_.variables[entry]];
    const std::vector<bool>& is_absorbing = outlook_.graphs_[entry].is_absorbing;
    if (variable.initial_law ||
        (!is_absorbing.empty() && is_absorbing[static_cast<std::size_t>(state[entry])]))
      fixed.emplace_back(variable.term, state[entry]);
  }
  if (!pool_ || roots_by_fixed_.size() > kMostKept) {
    pool_ = *model.terms;
    pool_->exact_values = nullptr;
    roots_by_fixed_.clear();
  }
  std::vector<TermId>& roots = roots_by_fixed_[fixed];
  if (roots.empty()) {
    std::unordered_map<TermId, TermId> values;
    for (const auto& [term, value] : fixed) values[term] = pool_->constant(value);
    roots = model::substitute(*pool_, rules_.roots, values);
  }

  const auto is_dead = [&](const Rule& rule) {
    return roots[rule.pace] == model::TermPool::kZero ||
           roots[rule.speed] == model::TermPool::kZero;
  };
  Fate fate;
  fate.is_sealed = pool_->is_constant(roots[Rules::kRate]) &&
                   pool_->is_constant(roots[Rules::kWorks]) &&
                   pool_->is_constant(roots[Rules::kStop]) &&
                   std::ranges::all_of(rules_.rules, [&](const Rule& rule) {
                     return roots[rule.amount] == model::TermPool::kZero || is_dead(rule);
                   });
  for (std::size_t key = 0; key < rules_.query.quantity.keys.size(); ++key)
    fate.is_sealed = fate.is_sealed && (roots[Rules::kRate] == model::TermPool::kZero ||
                                        pool_->is_constant(roots[Rules::kFirstKey + key]));
  for (std::uint32_t entry = 0; entry < state.size() && !fate.is_sealed; ++entry) {
    const auto& exits = outlook_.graphs_[entry].exits;
    if (!exits.empty() &&
        !std::ranges::all_of(exits[static_cast<std::size_t>(state[entry])],
                             [&](std::uint32_t number) { return is_dead(rules_.rules[number]); }))
      fate.unsettled_entry = entry;
  }
  return fate;
}

}  // namespace relc::simulation
