#include "runtime/solvers/simulation/history.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/support/base/numbers.h"

namespace relc::simulation {

void Earnings::add(const Rules& rules, const Path& path, Time weight) {
  const double rate = path.value(Rules::kRate);
  if (rate == 0 || weight == 0) return;
  total += rate * weight;
  if (rules.query.quantity.keys.empty()) return;
  keyed = &rules.query.quantity;
  std::vector<double> key;
  for (std::size_t i = 0; i < rules.query.quantity.keys.size(); ++i)
    key.push_back(path.value(Rules::kFirstKey + i));
  by_key[key] += static_cast<double>(rate * weight);
}

namespace {

// The time from `start` to `end`, each moment counting as much as it is worth.
Time discounted_span(const Rules& rules, Time start, Time end) {
  const double rate = rules.query.quantity.discount_rate;
  if (rate == 0) return end - start;
  return std::exp(-rate * start) * std::expm1(-rate * (end - start)) /
         (rules.is_discrete() ? std::expm1(-rate) : -rate);
}

// The path counts its lumps in full, so the discount is taken off the earnings.
void fire_discounted(Bench& bench, Earnings& earnings) {
  const double rate = bench.rules.query.quantity.discount_rate;
  const double before = bench.path.earned();
  bench.path.fire(bench.dice);
  if (rate == 0 || bench.path.earned() == before) return;
  const Time date = bench.path.now() - (bench.rules.is_discrete() ? 1 : 0);
  earnings.total += (bench.path.earned() - before) * std::expm1(-rate * date);
}

}  // namespace

bool follow(Bench& bench, Time until, Earnings& earnings, double most_events) {
  Path& path = bench.path;
  for (double next_look = bench.dice.events + 16; bench.is_within(most_events);) {
    const Time before = path.now();
    const bool is_due = path.wait(until, bench.dice);
    earnings.add(bench.rules, path, discounted_span(bench.rules, before, path.now()));
    if (!is_due) return true;
    fire_discounted(bench, earnings);
    if (bench.dice.events < next_look || path.is_stopped()) continue;
    next_look = 2 * bench.dice.events;
    if (until == kNever && bench.foresight.fate_in(path.state()).is_sealed) {
      earnings.add(bench.rules, path, kNever);
      return true;
    }
  }
  return false;
}

bool step_on(Bench& bench, Time until, Earnings& earnings, double most_events) {
  if (!bench.is_within(most_events)) return false;
  const Time before = bench.path.now();
  const bool is_due = bench.path.wait(until, bench.dice);
  earnings.add(bench.rules, bench.path, bench.path.now() - before);
  if (is_due) bench.path.fire(bench.dice);
  return is_due;
}

std::vector<std::uint32_t> come_back(Bench& bench, std::span<const std::vector<double>> goals,
                                     Time until, Earnings& earnings, double most_events) {
  const std::vector<double>& state = bench.path.state();
  std::vector<std::uint32_t> away = bench.foresight.entries_away(state, goals);
  while (!away.empty() && step_on(bench, until, earnings, most_events)) {
    std::erase_if(away, [&](std::uint32_t entry) {
      return std::ranges::any_of(goals,
                                 [&](const auto& goal) { return goal[entry] == state[entry]; });
    });
  }
  return away;
}

double flow_of(const Path& path, Bench& bench) {
  const Rules& rules = bench.rules;
  if (rules.is_discrete()) {
    bench.branch = path;
    bench.branch.force(bench.dice);
    bench.branch.fire(bench.dice);
    return bench.branch.earned() - path.earned();
  }
  const auto lumps_of = [&](std::uint32_t rule) {
    bench.branch = path;
    bench.branch.fire_alone(rules.rules[rule], bench.dice);
    return bench.branch.earned() - path.earned();
  };
  double flow = 0;
  for (std::size_t place = 0; place < path.rates().size(); ++place) {
    if (path.rates()[place] > 0) flow += path.rates()[place] * lumps_of(rules.rates[place]);
  }
  for (std::size_t place = 0; place < rules.clocks.size() && !path.is_stopped(); ++place) {
    const ClockLaw* clock = path.law_with_hazard(place);
    const double pace =
        clock != nullptr ? path.clock_speed(place) * lumps_of(rules.clocks[place]) : 0;
    if (pace == 0) continue;
    flow += pace * clock->law->hazard(path.clock_age(place)).value;
    bench.greatest_flow = std::max(bench.greatest_flow, std::abs(pace) * clock->steepness);
  }
  return flow;
}

Extremes::Extremes(const Rules& rules) {
  const Quantity& quantity = rules.query.quantity;
  const model::TermPool& pool = *rules.query.model.terms;
  const auto bounded = [](double size) { return std::isfinite(size) ? size : 1; };
  rate = quantity.keys.empty()
             ? bounded(pool[quantity.rate].range.high - pool[quantity.rate].range.low)
             : 1;
  lump = pool.is_constant(quantity.works) ? 0 : 1;
  for (const TermId amount : quantity.amounts)
    lump = std::max(lump, bounded(std::max(pool[amount].range.high, -pool[amount].range.low)));
}

void score(Tally& tally, std::size_t slot, const Earnings& earnings, double lumps, Time scale) {
  tally.slot(slot).add(static_cast<double>((earnings.total + lumps) * scale));
  const bool regroups = earnings.keyed != nullptr && earnings.keyed->regroup;
  const ByKey regrouped = regroups ? earnings.keyed->regroup(earnings.by_key) : ByKey();
  for (const auto& [own_key, amount] : regroups ? regrouped : earnings.by_key) {
    std::vector<double> key{static_cast<double>(slot)};
    key.insert(key.end(), own_key.begin(), own_key.end());
    tally.keyed[key].add(static_cast<double>(amount * scale));
  }
}

Estimate slot_estimate(const Runner& runner, const Tally& tally, std::size_t slot, double unseen) {
  if (slot < tally.uncertain_from) unseen = 0;
  Estimate found = runner.estimate(tally.mean(tally.slot_or_zero(slot), unseen), tally, false);
  const auto first = static_cast<double>(slot);
  Interval largest;
  for (auto entry = tally.keyed.lower_bound({first});
       entry != tally.keyed.end() && entry->first[0] == first; ++entry) {
    const Interval own = runner.estimate(tally.mean(entry->second, unseen), tally, false).total;
    found.by_key[{entry->first.begin() + 1, entry->first.end()}] = own;
    if (std::isfinite(own.value))
      largest = {std::max(largest.value, std::abs(own.value)),
                 std::max(largest.half_width, own.half_width)};
  }
  found.method.error = std::max(found.method.error, largest.relative_width());
  if (!runner.rules.query.quantity.keys.empty())
    found.unseen = 3 * unseen / static_cast<double>(tally.runs);
  return found;
}

void widen(const Runner& runner, Estimate& estimate, double share, const std::string& reason) {
  if (share == 0) return;
  const Quantity& quantity = runner.rules.query.quantity;
  const Extremes extremes(runner.rules);
  const double seen = estimate.total.value;
  if (!reason.empty()) {
    estimate.doubt =
        quantity.keys.empty() ? fmt::format("{}; the runs gave {:.2g}", reason, seen) : reason;
  }
  share = std::min(share, 1.0);
  const double greatest = extremes.rate + extremes.lump / runner.outlook.shortest_time();
  estimate.total.half_width += share * std::max(greatest, std::abs(seen));
  for (auto& entry : estimate.by_key) entry.second.half_width += share * greatest;
  estimate.unseen += share * greatest;
  estimate.method.error =
      std::min(std::max(estimate.method.error, estimate.total.relative_width()), 1e300);
}

void throw_too_long(const Runner& runner, std::string_view what) {
  throw LimitError(
      fmt::format("this is out of reach of simulation: a run takes more than {} events {}",
                  format_number(std::floor(runner.longest_run())), what),
      "raise the limit with --max-events");
}

}  // namespace relc::simulation
