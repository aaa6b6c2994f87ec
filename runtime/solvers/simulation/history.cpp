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
  std::vector<double> key;
  for (std::size_t i = 0; i < rules.query.quantity.keys.size(); ++i)
    key.push_back(path.value(Rules::kFirstKey + i));
  by_key[key] += static_cast<double>(rate * weight);
}

bool follow(Bench& bench, Time until, Earnings& earnings, double most_events) {
  Path& path = bench.path;
  for (double next_look = bench.dice.events + 16; bench.is_within(most_events);) {
    const Time before = path.now();
    const bool is_due = path.wait(until, bench.dice);
    earnings.add(bench.rules, path, path.now() - before);
    if (!is_due) return true;
    path.fire(bench.dice);
    if (bench.dice.events < next_look || path.is_stopped()) continue;
    next_look = 2 * bench.dice.events;
    if (until == kNever && bench.foresight.fate_in(path.state()).is_sealed) {
      earnings.add(bench.rules, path, kNever);
      return true;
    }
  }
  return false;
}

double flow_of(const Path& path, Bench& bench) {
  const auto lumps_after = [&](const auto& force) {
    bench.branch = path;
    force();
    bench.branch.fire(bench.dice);
    return bench.branch.earned() - path.earned();
  };
  if (bench.rules.is_discrete()) return lumps_after([&] { bench.branch.force(bench.dice); });
  double flow = 0;
  for (std::size_t place = 0; place < path.rates().size(); ++place) {
    if (path.rates()[place] > 0)
      flow += path.rates()[place] * lumps_after([&] { bench.branch.force_rate(place); });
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
  for (const auto& [own_key, amount] : earnings.by_key) {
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

void throw_too_long(const Runner& runner, std::string_view what) {
  throw LimitError(
      fmt::format("this is out of reach of simulation: a run takes more than {} events {}",
                  format_number(std::floor(runner.longest_run())), what),
      "raise the limit with --max-events");
}

}  // namespace relc::simulation
