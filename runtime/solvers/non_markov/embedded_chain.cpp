#include "runtime/solvers/non_markov/embedded_chain.h"

#include <fmt/core.h>

#include "runtime/model/densities/tabulate.h"
#include "runtime/solvers/markov/arithmetic.h"
#include "runtime/solvers/markov/builder.h"
#include "runtime/solvers/markov/graph.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/unsolvable.h"

namespace relc::non_markov {
namespace {

// Stands for the length of a regeneration period that takes no time.
constexpr double kNoTime = 1e-60;

}  // namespace

EmbeddedChain::Shares EmbeddedChain::shares_of(const RegenerationPeriod& period) {
  Shares shares{Vector(period.states().size(), 1), {}};
  Method method{.kind = ErrorKind::Bound};
  const auto mass_of = [&](const densities::Profile& measure) {
    const double mass = measure.mass();
    method = {"quadrature", 0, std::max(method.error, densities::error_of(mass, measure.error))};
    return mass;
  };
  const auto mean = period.is_plain() ? period.clocks()[0].plain_mean() : std::nullopt;
  if (mean) {
    shares.of_states[0] = mean->value;
    method = mean->method;
  }
  if (!period.clocks().empty() && (mean ? mean->value : period.end()) == kInfinity) {
    throw Unsolvable(fmt::format("no numerical method fits this question: the law of a transition "
                                 "may never end{}",
                                 jumps_.where(period.states()[0])),
                     "ask about a finite time");
  }
  for (std::size_t inner = 0; !mean && !period.clocks().empty() && inner < period.states().size();
       ++inner)
    shares.of_states[inner] = mass_of(period.presence(inner, kInfinity));
  for (const RegenerationPeriod::Source& source : period.sources()) {
    const Firing& firing = jumps_.firings()[source.firing];
    shares.of_sources.push_back(firing.clock < 0 ? firing.rate * shares.of_states[source.inner]
                                : period.is_plain()
                                    ? 1
                                    : mass_of(period.firing_ages({{source, 1}}, kInfinity)));
  }
  shares.has_density =
      std::ranges::any_of(period.exits(), [&](const RegenerationPeriod::Exit& exit) {
        const int clock = jumps_.firings()[exit.source.firing].clock;
        return clock < 0 || period.clocks()[clock].shape().has_density;
      });
  const double length = markov::sum(shares.of_states);
  shares.is_instant = length == 0;
  shares.length = shares.is_instant ? kNoTime : length;
  for (Vector* entries : {&shares.of_states, &shares.of_sources}) {
    for (double& entry : *entries) entry /= shares.length;
  }
  if (!period.exits().empty())
    longest_mean_ =
        std::max(longest_mean_, period.clocks().empty() ? 1 / period.leaving_rate() : length);
  method.error = std::max(0.0, method.error - method_.error);
  method_.include(method);
  return shares;
}

EmbeddedChain::EmbeddedChain(const Jumps& jumps, const RegenerationPeriods& periods,
                             const Limits& limits)
    : jumps_(jumps), periods_(periods), limits_(limits) {
  markov::ChainBuilder builder(periods.list.size(), false);
  for (std::size_t index = 0; index < periods.list.size(); ++index) {
    const RegenerationPeriod& period = periods.list[index];
    const Shares& shares = shares_.emplace_back(shares_of(period));
    std::size_t source = 0;
    for (const RegenerationPeriod::Exit& exit : period.exits()) {
      while (period.sources()[source].firing != exit.source.firing) ++source;
      const double rate = shares.of_sources[source] * exit.chance;
      const std::size_t target = periods.by_entry.at(exit.to);
      if (rate > 0 && target != index) builder.add(target, rate);
    }
    builder.end_row();
  }
  chain_ = builder.take();
  method_.error *= 2 * std::min<double>(periods.list.size(), 16);

  const markov::Classes classes = markov::find_classes(chain_, periods.initial);
  for (std::size_t c = 0; c < classes.count(); ++c) {
    const auto is_instant = [&](StateIndex period) { return shares_[period].is_instant; };
    if (!classes.closed[c] || !std::ranges::all_of(classes.members(c), is_instant)) continue;
    throw Error("transitions that take no time follow one another without end" +
                jumps.where(periods.list[classes.members(c)[0]].states()[0]));
  }
}

Solved<Vector> EmbeddedChain::spread(const Solved<Vector>& by_period, Of what) const {
  Solved<Vector> solved{Vector(what == Of::States ? jumps_.size() : jumps_.firings().size()),
                        method_};
  solved.method.include(by_period.method);
  for (std::size_t index = 0; index < shares_.size(); ++index) {
    const RegenerationPeriod& period = periods_.list[index];
    const Vector& shares =
        what == Of::States ? shares_[index].of_states : shares_[index].of_sources;
    for (std::size_t i = 0; i < shares.size(); ++i) {
      if (shares[i] == 0) continue;
      solved.value[what == Of::States ? period.states()[i] : period.sources()[i].firing] +=
          by_period.value[index] * shares[i];
    }
  }
  return solved;
}

Solved<Vector> EmbeddedChain::long_run(Of what) const {
  return spread(markov::long_run(chain_, periods_.initial, {limits_, 1e-12}), what);
}

Solved<Vector> EmbeddedChain::total(Of what) const {
  return spread(markov::total_sojourn(chain_, periods_.initial, {limits_, 1e-12}), what);
}

Vector EmbeddedChain::exit_moments(std::size_t index, int power, double& error) const {
  const RegenerationPeriod& period = periods_.list[index];
  Vector moments;
  for (const RegenerationPeriod::Exit& exit : period.exits()) {
    if (period.clocks().empty()) {
      moments.push_back(jumps_.firings()[exit.source.firing].rate * exit.chance *
                        std::tgamma(power + 1) / std::pow(period.leaving_rate(), power));
      continue;
    }
    const densities::Profile ages = period.firing_ages({{exit.source, exit.chance}}, kInfinity);
    const densities::Profile weighted = densities::weighted(
        ages, [&](double age) { return std::pow(age, power); }, period.end(), limits_);
    moments.push_back(weighted.mass() / shares_[index].length);
    error = std::max(error, densities::error_of(weighted.mass(), weighted.error));
  }
  return moments;
}

Solved<Vector> EmbeddedChain::stopping_moments(int order) const {
  const std::size_t count = periods_.list.size();
  Solved<Vector> solved{{}, method_};
  double worst = 0;
  std::vector<std::vector<Vector>> kernels(1);  // by power and period
  std::vector<Vector> sums;                     // by power: v times the length of each period
  for (int k = 0; k <= order; ++k) {
    Vector source = k == 0 ? periods_.initial : Vector(count);
    if (k > 0) kernels.emplace_back();
    for (std::size_t period = 0; k > 0 && period < count; ++period) {
      kernels[k].push_back(exit_moments(period, k, worst));
      const std::vector<RegenerationPeriod::Exit>& exits = periods_.list[period].exits();
      double ways = 1;
      for (int l = 1; l <= k; ++l) {
        ways = ways * (k - l + 1) / l;
        for (std::size_t i = 0; i < exits.size(); ++i)
          source[periods_.by_entry.at(exits[i].to)] +=
              ways * sums[k - l][period] * kernels[l][period][i];
      }
    }
    // Whatever enters the system of equations ends in a stopped state.
    const double mass = solved.value.emplace_back(markov::sum(source));
    if (!std::isfinite(mass)) throw LimitError("this moment is above 1e308");
    if (mass == 0) source = periods_.initial;
    for (double& entry : source) entry /= mass == 0 ? 1 : mass;
    auto times = markov::total_sojourn(chain_, source, {limits_, 1e-13});
    for (double& time : times.value) time = std::isinf(time) ? 0 : time * mass;
    sums.push_back(std::move(times.value));
    solved.method.include(times.method);
  }
  solved.method.include({"quadrature", 0, order * (worst + method_.error)});
  return solved;
}

double EmbeddedChain::longest_unsettled_time() const {
  const auto count = static_cast<double>(chain_.size());
  const auto times =
      markov::total_sojourn(chain_, Vector(chain_.size(), 1 / count), {limits_, 1e-3});
  double sum = 0;
  for (const double time : times.value) sum += std::isinf(time) ? 0 : time;
  return sum * count;
}

std::vector<bool> EmbeddedChain::transient_states() const {
  const markov::Classes classes = markov::find_classes(chain_, periods_.initial);
  std::vector<bool> transient(jumps_.size());
  for (StateIndex index = 0; index < chain_.size(); ++index) {
    if (!classes.is_transient(index)) continue;
    for (const StateIndex state : periods_.list[index].states()) transient[state] = true;
  }
  return transient;
}

bool EmbeddedChain::is_lattice() const {
  const markov::Classes classes = markov::find_classes(chain_, periods_.initial);
  const auto is_fixed = [&](StateIndex period) {
    return !shares_[period].has_density && !periods_.list[period].clocks().empty();
  };
  for (std::size_t c = 0; c < classes.count(); ++c) {
    if (classes.closed[c] && std::ranges::all_of(classes.members(c), is_fixed)) return true;
  }
  return false;
}

}  // namespace relc::non_markov
