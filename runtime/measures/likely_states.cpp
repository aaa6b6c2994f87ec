#include "runtime/measures/likely_states.h"

#include <algorithm>
#include <cmath>

#include "runtime/clocks/clock_variables.h"
#include "runtime/markov/arithmetic.h"

namespace relc::measures {
namespace {

constexpr std::size_t kSmallChain = 150'000;

// A rough pass watches what leaks, since the two ends of the bracket would then look alike.
Bracketed bracketed(const statespace::StateSpace& space, model::TermId term, double greatest,
                    const Horizon& horizon, const markov::Request& asked, bool is_rough) {
  Vector low = space.values_of(term);
  Vector gap(low.size());
  for (const markov::StateIndex state : space.frontier()) {
    low[state] = 0;
    gap[state] = greatest;
  }
  Vector high = gap;
  for (std::size_t state = 0; state < low.size() && !is_rough; ++state) high[state] += low[state];
  markov::Request request = asked;
  request.watched = {low, high};
  const bool is_total = horizon.kind == Horizon::Kind::UpTo;
  const auto solved = (is_total ? markov::accumulated : markov::transient)(
      space.chain(), space.initial(), horizon.times, request);
  Bracketed found{{{}, solved.method}};
  for (std::size_t i = 0; i < horizon.size(); ++i) {
    const double value = markov::dot(solved.value[i], low);
    const double leaked = markov::dot(solved.value[i], gap);
    found.means.value.push_back({value, 0});
    if (horizon.times[i] > 0)
      found.doubt = std::max(found.doubt, value > 0                  ? leaked / value
                                          : space.frontier().empty() ? 0
                                                                     : 1e300);
    if (leaked > 0)
      found.leakage =
          std::max(found.leakage, leaked / greatest / (is_total ? horizon.times[i] : 1));
  }
  return found;
}

}  // namespace

double potential_size(const model::FlatModel& model, const statespace::Group& group) {
  using enum model::Timing::Kind;
  if (clocks::has_event(model, group, After) || clocks::has_event(model, group, Calendar)) return 0;
  double size = 1;
  for (const int variable : group.variables) {
    const model::Order& order = *model.variables[variable].order;
    size *= order.is_finite() ? order.size() : 0;
  }
  return std::isnan(size) ? 0 : size;
}

double growth_needed(const Bracketed& found, double aim) {
  const double known = std::max(-std::log10(std::max(found.leakage, 1e-300)), 0.5);
  return found.doubt <= aim ? 1 : (known + std::log10(found.doubt / aim) + 1) / known;
}

std::optional<Solved<std::vector<Mean>>> mean_on_likely_states(Analysis& analysis,
                                                               statespace::Exploration exploration,
                                                               model::TermId term,
                                                               const Horizon& horizon,
                                                               double tolerance) {
  const model::Range range = analysis.terms()[term].range;
  const double potential = potential_size(analysis.model(), exploration.group);
  const bool is_finite =
      horizon.kind != Horizon::Kind::LongRun && !horizon.is_endless() && !horizon.times.empty();
  if (!is_finite || potential <= kSmallChain ||
      !(range.low >= 0 && range.high > 0 && std::isfinite(range.high)) ||
      exploration.start.size() > kSmallChain || analysis.small_process(exploration, kSmallChain))
    return std::nullopt;

  double exponent = 8;
  for (bool is_rough = true; exponent < 280;) {
    exploration.least_reach = std::pow(10, -exponent);
    const auto space = analysis.space(exploration);
    if (space->frontier().empty() || static_cast<double>(space->size()) > potential / 2)
      return std::nullopt;
    const markov::Request request{analysis.limits(), is_rough ? 0.1 : tolerance / 4};
    Bracketed found = bracketed(*space, term, range.high, horizon, request, is_rough);
    const double aim = tolerance / 4;
    if (found.doubt <= aim && !is_rough) {
      found.means.method.error += found.doubt;
      found.means.method.include({"likely states", 0, 0, ErrorKind::Bound});
      return std::move(found.means);
    }
    const double growth = growth_needed(found, aim);
    is_rough = growth > 2;
    exponent *= std::min(growth, 2.0);
  }
  return std::nullopt;
}

}  // namespace relc::measures
