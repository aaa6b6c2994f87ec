#include "runtime/solvers/simulation/outlook.h"

#include <algorithm>

#include "runtime/model/flat/slice.h"
#include "runtime/support/base/numbers.h"

namespace relc::simulation {
namespace {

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

Outlook::Graph::Graph(std::size_t size, std::vector<Move> all_moves)
    : moves(std::move(all_moves)), reach(size) {
  for (const Move& move : moves) reach[move.from].set(move.to);
  for (std::size_t state = 0; state < size; ++state) reach[state].set(state);
  for (std::size_t via = 0; via < size; ++via) {
    for (StateSet& reached : reach) {
      if (reached[via]) reached |= reach[via];
    }
  }
  for (std::size_t state = 0; state < size; ++state) {
    for (std::size_t later = 0; later < size; ++later) {
      if (reach[state][later] && !reach[later][state]) is_passing.set(state);
    }
  }
}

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
    if (is_small) {
      study(entry, graphs_.emplace_back(order.size(), moves_of(entry, writers[entry])));
    } else {
      graphs_.emplace_back(0, std::vector<Move>()).has_one_fate = !writers[entry].empty();
    }
  }
}

double Outlook::mean_wait(const Rule& rule) {
  const model::Timing& timing = rule.event->timing;
  const auto greatest = [&](TermId id) {
    const double high = (*rules_.query.model.terms)[id].range.high;
    return std::isfinite(high) ? std::max(high, 0.0) : 1;
  };
  double& longest = mean_times_.emplace_back(std::max(timing.first, timing.period));
  if (rule.kind == Trigger::Instant) return 0;
  if (rule.kind == Trigger::Calendar) return longest;
  if (rule.kind != Trigger::After) return 1 / greatest(timing.intensity);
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
void Outlook::study(std::uint32_t entry, Graph& graph) {
  const model::Variable& variable = rules_.query.model.variables[rules_.variables[entry]];
  const std::size_t size = variable.order->size();
  const std::vector<StateSet>& reach = graph.reach;
  StateSet possible;
  for (const auto& start : variable.initial) possible |= reach[start.first];
  for (const auto& start : rules_.query.from) {
    if (rules_.variables[entry] < std::ssize(start.first))
      possible |= reach[start.first[rules_.variables[entry]]];
  }

  std::vector<double>& stay = graph.stays = std::vector(size, kInfinity);
  std::vector<double> exit_wait(size, kInfinity);
  for (const Move& move : graph.moves) {
    stay[move.from] = std::min(stay[move.from], waits_[move.rule]);
    for (std::size_t state = 0; !reach[move.to][move.from] && state < size; ++state) {
      if (!reach[state][move.from] || !reach[move.from][state]) continue;
      exit_wait[state] = std::min(exit_wait[state], waits_[move.rule]);
    }
  }
  std::vector<double> lasting_stays{0, 0};
  double passing_time = 0;
  std::optional<std::size_t> fate;
  for (std::size_t state = 0; state < size; ++state) {
    if (!possible[state]) continue;
    if (graph.is_passing[state]) {
      passing_time = std::max(passing_time, exit_wait[state]);
      continue;
    }
    graph.has_one_fate = graph.has_one_fate && reach[state][fate.value_or(state)];
    fate = state;
    if (stay[state] < kInfinity) lasting_stays.push_back(stay[state]);
  }
  std::ranges::sort(lasting_stays, std::greater());
  settling_time_ = std::max({settling_time_, passing_time, lasting_stays[1]});
}

double Outlook::least_stay(std::uint32_t entry, double position) const {
  const std::vector<double>& stays = graphs_[entry].stays;
  const double stay = stays.empty() ? 0 : stays[static_cast<std::size_t>(position)];
  return std::isinf(stay) ? 0 : stay;
}

bool Foresight::is_only_fate(const std::vector<double>& state) {
  const Prospect& prospect = prospect_in(state);
  for (std::uint32_t entry = 0; entry < state.size(); ++entry) {
    const Outlook::Graph& graph = graph_in(&prospect, entry);
    if (!outlook_.graphs_[entry].has_one_fate ||
        (!graph.reach.empty() && graph.is_passing[static_cast<std::size_t>(state[entry])]))
      return false;
  }
  return true;
}

bool Foresight::is_dead(const Prospect& prospect, const Rule& rule) {
  return prospect.roots[rule.pace] == model::TermPool::kZero ||
         prospect.roots[rule.speed] == model::TermPool::kZero;
}

const Outlook::Graph& Foresight::graph_in(const Prospect* prospect, std::uint32_t entry) const {
  return prospect != nullptr && prospect->graphs.contains(entry) ? prospect->graphs.at(entry)
                                                                 : outlook_.graphs_[entry];
}

const Foresight::Prospect& Foresight::prospect_of(const Fixed& fixed) {
  const auto [known, is_new] = prospects_.try_emplace(fixed);
  Prospect& prospect = known->second;
  if (!is_new) return prospect;
  std::unordered_map<TermId, TermId> values;
  for (const auto& [term, value] : fixed) values[term] = pool_.value().constant(value);
  prospect.roots = model::substitute(pool_.value(), rules_.roots, values);
  for (std::uint32_t entry = 0; entry < outlook_.graphs_.size(); ++entry) {
    const Outlook::Graph& whole = outlook_.graphs_[entry];
    const auto is_lost = [&](const Outlook::Move& move) {
      return is_dead(prospect, rules_.rules[move.rule]);
    };
    if (std::ranges::none_of(whole.moves, is_lost)) continue;
    std::vector<Outlook::Move> left = whole.moves;
    std::erase_if(left, is_lost);
    prospect.graphs.try_emplace(entry, whole.reach.size(), std::move(left));
  }
  return prospect;
}

const Foresight::Prospect& Foresight::prospect_in(const std::vector<double>& state) {
  constexpr std::size_t kMostKept = 256;
  const model::FlatModel& model = rules_.query.model;
  if (!pool_ || prospects_.size() > kMostKept) {
    pool_ = *model.terms;
    pool_->keeps_exact = false;
    prospects_.clear();
  }
  Fixed fixed;
  std::vector<bool> is_fixed(state.size());
  for (const Prospect* prospect = nullptr;; prospect = &prospect_of(fixed)) {
    const std::size_t count = fixed.size();
    for (std::uint32_t entry = 0; entry < state.size(); ++entry) {
      if (is_fixed[entry]) continue;
      const model::Variable& variable = model.variables[rules_.variables[entry]];
      const auto& reach = graph_in(prospect, entry).reach;
      is_fixed[entry] =
          variable.initial_law ||
          (!reach.empty() && reach[static_cast<std::size_t>(state[entry])].count() == 1);
      if (is_fixed[entry]) fixed.emplace_back(variable.term, state[entry]);
    }
    if (prospect != nullptr && fixed.size() == count) return *prospect;
  }
}

std::vector<std::uint32_t> Foresight::entries_away(const std::vector<double>& state,
                                                   std::span<const std::vector<double>> goals) {
  const Prospect& prospect = prospect_in(state);
  std::vector<std::uint32_t> away;
  for (std::uint32_t entry = 0; entry < state.size(); ++entry) {
    const Outlook::Graph& graph = graph_in(&prospect, entry);
    const auto is_there = [&](const auto& goal) { return goal[entry] == state[entry]; };
    const auto may_be_reached = [&](const auto& goal) {
      return graph.reach.empty() ? graph.has_one_fate
                                 : graph.reach[static_cast<std::size_t>(state[entry])]
                                              [static_cast<std::size_t>(goal[entry])];
    };
    if (std::ranges::none_of(goals, is_there) && std::ranges::any_of(goals, may_be_reached))
      away.push_back(entry);
  }
  return away;
}

Foresight::Fate Foresight::fate_in(const std::vector<double>& state) {
  const Prospect& prospect = prospect_in(state);
  const std::vector<TermId>& roots = prospect.roots;
  const model::TermPool& pool = pool_.value();
  Fate fate;
  fate.is_sealed = pool.is_constant(roots[Rules::kRate]) &&
                   pool.is_constant(roots[Rules::kWorks]) &&
                   pool.is_constant(roots[Rules::kStop]) &&
                   std::ranges::all_of(rules_.rules, [&](const Rule& rule) {
                     return roots[rule.amount] == model::TermPool::kZero || is_dead(prospect, rule);
                   });
  for (std::size_t key = 0; key < rules_.query.quantity.keys.size(); ++key)
    fate.is_sealed = fate.is_sealed && (roots[Rules::kRate] == model::TermPool::kZero ||
                                        pool.is_constant(roots[Rules::kFirstKey + key]));
  for (std::uint32_t entry = 0; entry < state.size() && !fate.is_sealed; ++entry) {
    const Outlook::Graph& graph = graph_in(&prospect, entry);
    if (!graph.reach.empty() && graph.is_passing[static_cast<std::size_t>(state[entry])])
      fate.unsettled_entry = entry;
  }
  return fate;
}

}  // namespace relc::simulation
