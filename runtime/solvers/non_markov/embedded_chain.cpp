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

// Stands for the length of a stay that takes no time.
constexpr double kNoTime = 1e-60;

}  // namespace

EmbeddedChain::Shares EmbeddedChain::shares_of(const Stay& stay) {
  Shares shares{Vector(stay.states().size(), 1), {}};
  Method method{.kind = ErrorKind::Bound};
  const auto mass_of = [&](const densities::Profile& measure) {
    const double mass = measure.mass();
    method = {"quadrature", 0, std::max(method.error, densities::error_of(mass, measure.error))};
    return mass;
  };
  const auto mean = stay.is_plain() ? stay.clocks()[0].plain_mean() : std::nullopt;
  if (mean) {
    shares.of_states[0] = mean->value;
    method = mean->method;
  }
  if (!stay.clocks().empty() && (mean ? mean->value : stay.end()) == kInfinity) {
    throw Unsolvable(fmt::format("no numerical method fits this question: the law of a transition "
                                 "may never end{}",
                                 jumps_.where(stay.states()[0])),
                     "ask about a finite time");
  }
  for (std::size_t inner = 0; !mean && !stay.clocks().empty() && inner < stay.states().size();
       ++inner)
    shares.of_states[inner] = mass_of(stay.presence(inner, kInfinity));
  for (const Stay::Source& source : stay.sources()) {
    const Firing& firing = jumps_.firings()[source.firing];
    shares.of_sources.push_back(firing.clock < 0 ? firing.rate * shares.of_states[source.inner]
                                : stay.is_plain()
                                    ? 1
                                    : mass_of(stay.firing_ages({{source, 1}}, kInfinity)));
  }
  shares.has_density = std::ranges::any_of(stay.exits(), [&](const Stay::Exit& exit) {
    const int clock = jumps_.firings()[exit.source.firing].clock;
    return clock < 0 || stay.clocks()[clock].shape().has_density;
  });
  const double length = markov::sum(shares.of_states);
  shares.is_instant = length == 0;
  shares.length = shares.is_instant ? kNoTime : length;
  for (Vector* entries : {&shares.of_states, &shares.of_sources}) {
    for (double& entry : *entries) entry /= shares.length;
  }
  if (!stay.exits().empty())
    longest_mean_ =
        std::max(longest_mean_, stay.clocks().empty() ? 1 / stay.leaving_rate() : length);
  method.error = std::max(0.0, method.error - method_.error);
  method_.include(method);
  return shares;
}

EmbeddedChain::EmbeddedChain(const Jumps& jumps, const Stays& stays, const Limits& limits)
    : jumps_(jumps), stays_(stays), limits_(limits) {
  markov::ChainBuilder builder(stays.list.size(), false);
  for (std::size_t index = 0; index < stays.list.size(); ++index) {
    const Stay& stay = stays.list[index];
    const Shares& shares = shares_.emplace_back(shares_of(stay));
    std::size_t source = 0;
    for (const Stay::Exit& exit : stay.exits()) {
      while (stay.sources()[source].firing != exit.source.firing) ++source;
      const double rate = shares.of_sources[source] * exit.chance;
      const std::size_t target = stays.by_entry.at(exit.to);
      if (rate > 0 && target != index) builder.add(target, rate);
    }
    builder.end_row();
  }
  chain_ = builder.take();
  method_.error *= 2 * std::min<double>(stays.list.size(), 16);

  const markov::Classes classes = markov::find_classes(chain_, stays.initial);
  for (std::size_t c = 0; c < classes.count(); ++c) {
    const auto is_instant = [&](StateIndex stay) { return shares_[stay].is_instant; };
    if (!classes.closed[c] || !std::ranges::all_of(classes.members(c), is_instant)) continue;
    throw Error("transitions that take no time follow one another without end" +
                jumps.where(stays.list[classes.members(c)[0]].states()[0]));
  }
}

Solved<Vector> EmbeddedChain::spread(const Solved<Vector>& by_stay, Of what) const {
  Solved<Vector> solved{Vector(what == Of::States ? jumps_.size() : jumps_.firings().size()),
                        method_};
  solved.method.include(by_stay.method);
  for (std::size_t index = 0; index < shares_.size(); ++index) {
    const Stay& stay = stays_.list[index];
    const Vector& shares =
        what == Of::States ? shares_[index].of_states : shares_[index].of_sources;
    for (std::size_t i = 0; i < shares.size(); ++i) {
      if (shares[i] == 0) continue;
      solved.value[what == Of::States ? stay.states()[i] : stay.sources()[i].firing] +=
          by_stay.value[index] * shares[i];
    }
  }
  return solved;
}

Solved<Vector> EmbeddedChain::long_run(Of what) const {
  return spread(markov::long_run(chain_, stays_.initial, {limits_, 1e-12}), what);
}

Solved<Vector> EmbeddedChain::total(Of what) const {
  return spread(markov::total_sojourn(chain_, stays_.initial, {limits_, 1e-12}), what);
}

Vector EmbeddedChain::exit_moments(std::size_t index, int power, double& error) const {
  const Stay& stay = stays_.list[index];
  Vector moments;
  for (const Stay::Exit& exit : stay.exits()) {
    if (stay.clocks().empty()) {
      moments.push_back(jumps_.firings()[exit.source.firing].rate * exit.chance *
                        std::tgamma(power + 1) / std::pow(stay.leaving_rate(), power));
      continue;
    }
    const densities::Profile ages = stay.firing_ages({{exit.source, exit.chance}}, kInfinity);
    const densities::Profile weighted = densities::weighted(
        ages, [&](double age) { return std::pow(age, power); }, stay.end(), limits_);
    moments.push_back(weighted.mass() / shares_[index].length);
    error = std::max(error, densities::error_of(weighted.mass(), weighted.error));
  }
  return moments;
}

Solved<Vector> EmbeddedChain::stopping_moments(int order) const {
  const std::size_t count = stays_.list.size();
  Solved<Vector> solved{{}, method_};
  double worst = 0;
  std::vector<std::vector<Vector>> kernels(1);  // by power and stay
  std::vector<Vector> sums;                     // by power: v times the length of each stay
  for (int k = 0; k <= order; ++k) {
    Vector source = k == 0 ? stays_.initial : Vector(count);
    if (k > 0) kernels.emplace_back();
    for (std::size_t stay = 0; k > 0 && stay < count; ++stay) {
      kernels[k].push_back(exit_moments(stay, k, worst));
      const std::vector<Stay::Exit>& exits = stays_.list[stay].exits();
      double ways = 1;
      for (int l = 1; l <= k; ++l) {
        ways = ways * (k - l + 1) / l;
        for (std::size_t i = 0; i < exits.size(); ++i)
          source[stays_.by_entry.at(exits[i].to)] += ways * sums[k - l][stay] * kernels[l][stay][i];
      }
    }
    // Whatever enters the system of equations ends in a stopped state.
    const double mass = solved.value.emplace_back(markov::sum(source));
    if (!std::isfinite(mass)) throw LimitError("this moment is above 1e308");
    if (mass == 0) source = stays_.initial;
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

std::vector<bool> EmbeddedChain::passing_states() const {
  const markov::Classes classes = markov::find_classes(chain_, stays_.initial);
  std::vector<bool> passing(jumps_.size());
  for (StateIndex index = 0; index < chain_.size(); ++index) {
    if (!classes.is_transient(index)) continue;
    for (const StateIndex state : stays_.list[index].states()) passing[state] = true;
  }
  return passing;
}

bool EmbeddedChain::is_lattice() const {
  const markov::Classes classes = markov::find_classes(chain_, stays_.initial);
  const auto is_fixed = [&](StateIndex stay) {
    return !shares_[stay].has_density && !stays_.list[stay].clocks().empty();
  };
  for (std::size_t c = 0; c < classes.count(); ++c) {
    if (classes.closed[c] && std::ranges::all_of(classes.members(c), is_fixed)) return true;
  }
  return false;
}

}  // namespace relc::non_markov
