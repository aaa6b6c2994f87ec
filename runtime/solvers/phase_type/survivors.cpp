#include "runtime/solvers/phase_type/survivors.h"

#include <algorithm>

#include "runtime/solvers/phase_type/wide_transient.h"
#include "runtime/support/base/numbers.h"

namespace relc::phase_type {
namespace {

// A stretch of time is cut short where less than this would survive it.
constexpr double kLeastSurvival = 1e-120;
constexpr int kMostStretches = 20'000;

// Gives the mass that was alive.
double keep_alive(Vector& masses, const Vector& alive) {
  const double total = markov::dot(masses, alive);
  for (std::size_t i = 0; i < masses.size() && total > 0; ++i) masses[i] *= alive[i] / total;
  return total;
}

// Once every entry is within a factor of the limit's, it stays so.
double distance_to(const Vector& limit, const Vector& masses) {
  double worst = 0;
  for (std::size_t i = 0; i < limit.size(); ++i) {
    if (masses[i] != limit[i]) worst = std::max(worst, std::abs(masses[i] / limit[i] - 1));
  }
  return worst;
}

// Whether a state whose chance has underflowed could outlast the others, which die at the rate
// `decay`, and so come to matter.
bool may_have_lost_survivors(const Chain& chain, const markov::Classes& classes,
                             const Vector& alive, const Vector& masses, double decay) {
  constexpr double kLeastAccurate = 1e-290 / kLeastSurvival;
  return std::ranges::any_of(classes.states, [&](StateIndex i) {
    if (alive[i] == 0 || masses[i] > kLeastAccurate) return false;
    double leaving = 0;
    for (std::size_t move = chain.row_start[i]; move < chain.row_start[i + 1]; ++move)
      leaving +=
          classes.of_state[chain.target[move]] != classes.of_state[i] ? chain.weight[move] : 0;
    return (chain.discrete ? -std::log1p(-std::min(leaving, 1.0)) : leaving) < 4 * decay;
  });
}

[[noreturn]] void throw_too_unlikely() {
  throw LimitError("the chance of lasting until this time is too small to condition on",
                   "ask about an earlier time");
}

std::optional<Solved<Vector>> wide_survivors_at(const Chain& chain, const Vector& initial,
                                                const Vector& alive, double time,
                                                const Limits& limits) {
  auto found = wide_transient(chain, initial, time, limits);
  if (!found) throw_too_unlikely();
  markov::Wide total;
  for (std::size_t i = 0; i < alive.size(); ++i) total += found->value[i] *= alive[i];
  if (total == 0) return std::nullopt;
  Solved<Vector> shares{{}, found->method};
  shares.method.error *= 2;
  for (const markov::Wide mass : found->value) shares.value.push_back((mass / total).to_double());
  return shares;
}

}  // namespace

Solved<markov::Decay> limit_of_survivors(const Chain& chain, const Vector& start,
                                         const Vector& alive, const markov::Request& request) {
  const markov::Classes classes = markov::find_classes(chain, start);
  const auto lasts = [&](StateIndex i) { return alive[i] > 0 && classes.is_recurrent(i); };
  auto decay = std::ranges::any_of(classes.states, lasts)
                   ? std::nullopt
                   : markov::slowest_decay(chain, classes, request);
  if (!decay) {
    Solved<Vector> limit = markov::long_run(chain, start, request);
    keep_alive(limit.value, alive);
    limit.method.error *= 2;
    return {{std::move(limit.value)}, std::move(limit.method)};
  }
  // Nothing survives for ever where every state is left at once.
  if (chain.discrete && decay->value.rate >= 1 - decay->value.rate_error) decay->value = {{}, 1, 0};
  return std::move(*decay);
}

std::optional<Solved<Vector>> survivors_at(const Chain& chain, Vector initial, const Vector& alive,
                                           double time, markov::Request request) {
  if (keep_alive(initial, alive) == 0) return std::nullopt;
  const auto limit_from = [&](const Vector& start) -> std::optional<Solved<Vector>> {
    auto found = limit_of_survivors(chain, start, alive, request);
    if (found.value.shape.empty()) return std::nullopt;
    return Solved<Vector>{std::move(found.value.shape), std::move(found.method)};
  };
  if (time == kInfinity) return limit_from(initial);
  if (!request.watched.empty()) request.watched.emplace_back(alive);
  const markov::Classes classes = markov::find_classes(chain, initial);
  const double whole_time = time;
  Solved<Vector> now{initial, {"closed form", chain.size(), 0, ErrorKind::Bound}};
  std::optional<Solved<Vector>> limit;
  double stretch = time;
  for (int stretches = 0; time > 0;) {
    request.limits.check_time();
    stretch = std::min(stretch, time);
    auto later = markov::transient(chain, now.value, Vector{stretch}, request);
    const double survival = keep_alive(later.value[0], alive);
    if (survival < kLeastSurvival && !(chain.discrete && stretch == 1)) {
      stretch = chain.discrete ? std::ceil(stretch / 4) : stretch / 4;
      request.watched.clear();  // any entry may matter later
      continue;
    }
    if (survival == 0) return std::nullopt;
    if (stretches == 0) now.method.name.clear();
    now.value = std::move(later.value[0]);
    later.method.error *= 2;
    now.method.include(later.method);
    time -= stretch;
    if (time == 0) break;
    if (stretches == 0) limit = limit_from(now.value);
    if (const double distance = limit ? distance_to(limit->value, now.value) : kInfinity;
        distance < request.tolerance / 4) {
      limit->method.error += 2 * distance;
      now.method.include(limit->method);
      return Solved<Vector>{std::move(limit->value), std::move(now.method)};
    }
    if (++stretches == kMostStretches ||
        may_have_lost_survivors(chain, classes, alive, now.value, -std::log(survival) / stretch))
      return wide_survivors_at(chain, initial, alive, whole_time, request.limits);
  }
  return now;
}

}  // namespace relc::phase_type
