#include "runtime/solvers/simulation/traps.h"

#include <algorithm>
#include <cmath>

#include "runtime/solvers/simulation/history.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/numbers.h"

namespace relc::simulation {
namespace {

constexpr int kWalks = 16;
constexpr int kDeadlockTrials = 4;
constexpr double kEventsPerWalk = 1e5;
constexpr double kLongerStay = 4;

// What the walks saw at one distance.
struct Shell {
  long double time = 0;
  std::map<double, long double> moves;  // by the distance that they lead to
  long double held =
      0;  // the time that those moves lead to, in positions that a variable keeps long
};
using Shells = std::map<double, Shell>;

// The long-run share of time at each distance, up to a factor, and the flow from there inwards.
// Empty if some distances are never left. A move goes on to the next distance that was seen.
std::vector<std::pair<long double, long double>> masses_and_returns(const Shells& shells) {
  std::vector<double> distances;
  for (const auto& shell : shells) distances.push_back(shell.first);
  const std::size_t size = distances.size();
  std::vector<std::map<std::size_t, long double>> inward(size);
  std::vector<std::map<std::size_t, long double>> from_inside(size);
  const auto add = [&](std::size_t from, std::size_t to, long double rate) {
    if (to != from) (to < from ? inward[from][to] : from_inside[to][from]) += rate;
  };
  for (std::size_t from = 0; from < size; ++from) {
    const Shell& shell = shells.at(distances[from]);
    for (const auto& [distance, count] : shell.moves) {
      const auto to =
          distance > distances[from]
              ? std::ranges::lower_bound(distances, distance)
              : std::ranges::upper_bound(distances, std::max(distance, distances[0])) - 1;
      add(from, std::min<std::size_t>(to - distances.begin(), size - 1), count / shell.time);
    }
  }
  std::vector<long double> leaving(size);
  for (std::size_t last = size; --last > 0;) {
    for (const auto& move : inward[last]) leaving[last] += move.second;
    if (leaving[last] == 0) return {};
    for (const auto& [from, entering] : from_inside[last]) {
      for (const auto& [to, rate] : inward[last]) add(from, to, entering * rate / leaving[last]);
    }
  }
  std::vector<std::pair<long double, long double>> found(size);
  found[0].first = 1;
  for (std::size_t place = 1; place < size; ++place) {
    for (const auto& [from, rate] : from_inside[place])
      found[place].second += found[from].first * rate;
    found[place].first = found[place].second / leaving[place];
  }
  return found;
}

class TrapSearch {
 public:
  TrapSearch(const Runner& runner, const Path& origin, double longest)
      : rules_(runner.rules), origin_(origin), longest_(longest), bench_(rules_, runner.outlook) {
    bench_.begin_run({rules_.query.seed, 0, 0});
    bench_.start_path();
    start_ = bench_.path.state();
  }

  double odds() {
    const double usual = usual_distance();
    for (int walk = 0; walk < kWalks; ++walk) {
      bench_.begin_run({rules_.query.seed, 1ULL << 33, static_cast<std::uint64_t>(walk)});
      const auto is_trapped = attempt<Error>(rules_.query.limits, [&] {
        return !walk_out(walk % 2 == 1) || (walk < kDeadlockTrials && is_deadlocked());
      });
      if (is_trapped.value_or(false)) return kInfinity;
      is_cut_short_ |= !is_trapped;  // the model has no value in a state that was forced on it
    }
    if (shells_.size() < 2) return 0;
    const auto profile = masses_and_returns(shells_);
    if (profile.empty()) return is_cut_short_ ? 0 : kInfinity;
    const auto last_quarter = profile.begin() + std::ssize(profile) * 3 / 4;
    const bool still_rises =
        shells_.rbegin()->first > 2 * usual && profile.back().first > 1e3 * last_quarter->first;
    if (is_cut_short_ && still_rises) return kInfinity;
    long double inside = 0;
    for (const auto& shell : profile) inside += shell.first;
    // Each step on the way out is known to about a half.
    const auto margin = [](std::size_t steps) { return std::min(4 * std::pow(1.5, steps), 1e6); };
    long double odds_beyond = 0;
    long double odds_held = 0;
    long double beyond = 0;
    auto entry = shells_.rbegin();
    for (std::size_t place = profile.size(); place-- > 0; ++entry) {
      const auto& [distance, shell] = *entry;
      const auto [mass, flow] = profile[place];
      beyond += mass;
      odds_held += margin(place) * mass / inside * shell.held / shell.time;
      if (place > 0 && distance > usual && beyond > kLongerStay * longest_ * flow)
        odds_beyond = margin(profile.size()) * beyond / std::max(inside - beyond, 0.0L);
    }
    const auto odds = static_cast<double>(odds_beyond + odds_held);
    return std::isnan(odds) ? kInfinity : odds;
  }

 private:
  struct Move {
    const Rule* rule;  // null if it cannot be made alone, or leads to a stop
    double rate;
    double distance;
    double long_stay;
  };

  // A stop counts as a return.
  double distance_of(const Path& path) {
    double distance = 0;
    for (std::size_t entry = 0; entry < start_.size() && !path.is_stopped(); ++entry) {
      const model::Variable& variable = rules_.query.model.variables[rules_.variables[entry]];
      if (variable.role != model::Variable::Role::Hidden && !variable.initial_law)
        distance += std::abs(path.state()[entry] - start_[entry]);
    }
    bench_.dice.events += static_cast<double>(start_.size()) / 32;
    return distance;
  }

  // The greatest at some moments of a plain run.
  double usual_distance() {
    constexpr int kLooks = 256;
    bench_.path = origin_;
    double distance = distance_of(origin_);
    Earnings ignored;
    for (int look = 1; look <= kLooks; ++look) {
      follow(bench_, origin_.now() + longest_ * look / kLooks, ignored, 4 * kEventsPerWalk);
      distance = std::max(distance, distance_of(bench_.path));
    }
    return distance;
  }

  // Walks only go outwards, so they would not see one variable stay away while the others return.
  double long_stay_after(const Path& path, const Path& next) const {
    double stay = 0;
    for (std::uint32_t entry = 0; entry < start_.size() && !next.is_stopped(); ++entry) {
      const double position = next.state()[entry];
      if (position != path.state()[entry] && position != start_[entry] &&
          position != origin_.state()[entry])
        stay = std::max(stay, bench_.outlook.least_stay(entry, position));
    }
    return stay > kLongerStay * longest_ ? stay : 0;
  }

  // A clock stands in as a rate with the same mean, and so does a chance in a period.
  std::vector<Move> moves_from(const Path& path) {
    std::vector<Move> moves;
    for (std::uint32_t number = 0; number < rules_.rules.size(); ++number) {
      const Rule& rule = rules_.rules[number];
      if (rule.kind == Trigger::Instant) continue;
      const double rate = rule.kind == Trigger::Rate || rule.kind == Trigger::Prob
                              ? path.value(rule.pace)
                              : path.clock_speed(rule.place) / bench_.outlook.mean_time_of(number);
      if (!(rate > 0 && rate < kInfinity)) continue;
      Path& next = bench_.branch = path;
      const bool is_open = path.may_fire_alone(rule);
      next.fire_alone(rule, bench_.dice);
      if (next.state() == path.state()) continue;
      moves.push_back({is_open && !next.is_stopped() ? &rule : nullptr, rate, distance_of(next),
                       long_stay_after(path, next)});
    }
    return moves;
  }

  // False if it comes to a stand. An even walk takes slow moves as often as quick ones; the two
  // sorts are weighed against their mixture.
  bool walk_out(bool is_even) {
    constexpr int kMostSteps = 8192;
    Path& path = bench_.path = origin_;
    long double even_over_own = 1;
    for (int step = 0; step < kMostSteps && bench_.is_within(kEventsPerWalk); ++step) {
      const double here = distance_of(path);
      std::vector<Move> moves = moves_from(path);
      if (moves.empty()) return step == 0 || !path.is_standing();
      double total = 0;
      double sideways = 0;
      for (const Move& move : moves) {
        total += move.rate;
        sideways += move.distance == here ? move.rate : 0;
      }
      const long double stay = 2 / (1 + even_over_own) / total;
      shells_[here].time += stay;
      for (const Move& move : moves) {
        shells_[here].moves[move.distance] += stay * move.rate;
        shells_[here].held += stay * move.rate * move.long_stay;
      }

      const bool stays = bench_.dice.random.uniform() * total < sideways;
      std::erase_if(moves, [&](const Move& move) {
        return move.rule == nullptr || (stays ? move.distance != here : move.distance <= here);
      });
      if (moves.empty()) {
        is_cut_short_ |= stays || shells_[here].moves.rbegin()->first > here;
        return true;
      }
      double open = 0;
      std::vector<double> weights;
      for (const Move& move : moves) {
        open += move.rate;
        weights.push_back(is_even && !stays ? 1 : move.rate);
      }
      const auto count = static_cast<double>(moves.size());
      const Move& move = moves[place_of(
          weights, bench_.dice.random.uniform() * (is_even && !stays ? count : open))];
      if (!stays) even_over_own *= open / (count * move.rate);
      path.wait_for(*move.rule);
      path.fire_alone(*move.rule, bench_.dice);
    }
    is_cut_short_ = true;
    return true;
  }

  // Whether a plain run from the end of a walk leaves some variables with no way to move, while all
  // the others have come back.
  bool is_deadlocked() {
    Path& path = bench_.path;
    const Time until = path.now() + std::max(longest_, 64 * bench_.outlook.settling_time());
    Earnings ignored;
    const std::vector<std::uint32_t> away =
        come_back(bench_, std::array{origin_.state(), start_}, until, ignored,
                  bench_.dice.events + kEventsPerWalk);
    const auto may_bring_back = [&](const Rule& rule) {
      return path.value(rule.pace) != 0 &&
             std::ranges::any_of(rule.changes, [&](const Change& one) {
               return std::ranges::binary_search(away, one.entry);
             });
    };
    return !away.empty() && path.now() >= until && !path.is_stopped() &&
           std::ranges::none_of(rules_.rules, may_bring_back);
  }

  const Rules& rules_;
  const Path& origin_;
  double longest_;
  Bench bench_;
  std::vector<double> start_;
  Shells shells_;
  bool is_cut_short_ = false;
};

}  // namespace

double odds_of_traps(const Runner& runner, const Path& origin, double longest) {
  return TrapSearch(runner, origin, longest).odds();
}

void allow_for_traps(const Runner& runner, const Path& origin, double longest, Estimate& estimate) {
  if (runner.rules.query.limits.must_stop() || !estimate.doubt.empty() ||
      Foresight(runner.rules, runner.outlook).fate_in(origin.state()).is_sealed)
    return;
  const double odds = odds_of_traps(runner, origin, longest);
  const double width = estimate.total.half_width;
  widen(runner, estimate, odds,
        "states that no run reached may decide this, since they are so hard to leave");
  if (estimate.total.half_width <= 1.5 * width) estimate.doubt.clear();
}

}  // namespace relc::simulation
