#include "runtime/solvers/simulation/guide.h"

#include <algorithm>
#include <queue>

#include "runtime/solvers/simulation/runner.h"

namespace relc::simulation {

std::uint64_t hash_of(const std::vector<double>& state) {
  std::uint64_t hash = 0;
  for (const double position : state) {
    hash = (hash + static_cast<std::uint64_t>(position) + 1) * 0x9E3779B97F4A7C15ULL;
    hash ^= hash >> 29;
  }
  return hash;
}

class Guide::Survey {
 public:
  Survey(const Path& base, Bench& bench)
      : base_(base), bench_(bench), nodes_{{base.state(), 1}, {{}, 0, 1}} {
    numbers_[hash_of(base.state())] = kBase;
    open_.emplace(1, kBase);
  }

  // The likeliest states first, until the rest are far less likely than the rare thing itself.
  bool explore() {
    constexpr double kMostEvents = 1e6;
    constexpr double kNegligible = 1e-6;
    const std::size_t most_nodes = 4'000'000 / (base_.rates().size() + base_.state().size());
    while (!open_.empty() && bench_.is_within(kMostEvents) && nodes_.size() < most_nodes) {
      const auto [reach, number] = open_.top();
      open_.pop();
      if (reach < kNegligible * nodes_[kHit].reach) break;
      if (reach == nodes_[number].reach && nodes_[number].jumps.empty()) expand(number);
    }
    return nodes_[kHit].reach > 0;
  }

  // Sweeps from 0, so that every v stays a sum of positive terms. Far states come first.
  void solve() {
    constexpr double kMostWork = 5e7;
    double change = 1;
    for (double work = 0; change > 1e-4 && work < kMostWork;) {
      change = 0;
      for (auto number = expanded_.rbegin(); *number != kBase; ++number) {
        Node& node = nodes_[*number];
        const double next = after_jump(node);
        if (next > 0) change = std::max(change, 1 - node.value / next);
        node.value = next;
        work += static_cast<double>(node.jumps.size() + 1);
      }
    }
  }

  // No jump becomes much less likely than it was, since v is only known in part.
  Guide guide() const {
    constexpr double kLeastFactor = 0.02;
    Guide made;
    made.rate_count_ = base_.rates().size();
    for (const std::size_t number : expanded_) {
      const Node& node = nodes_[number];
      const double own = after_jump(node);
      if (own < 1e-300) continue;
      const std::size_t row = made.rows_[hash_of(node.state)] = made.factors_.size();
      made.factors_.resize(row + made.rate_count_, 1);
      for (const Jump& jump : node.jumps)
        made.factors_[row + jump.place] = std::max(nodes_[jump.to].value / own, kLeastFactor);
    }
    return made;
  }

 private:
  static constexpr std::size_t kBase = 0;
  static constexpr std::size_t kHit = 1;

  // Where an event has several outcomes, one is drawn.
  struct Jump {
    std::size_t place;
    std::size_t to;
    double chance;
  };
  struct Node {
    std::vector<double> state;
    double reach = 0;  // the chance of the likeliest way here
    double value = 0;
    std::vector<Jump> jumps;
  };

  double after_jump(const Node& node) const {
    double value = 0;
    for (const Jump& jump : node.jumps) value += jump.chance * nodes_[jump.to].value;
    return value;
  }

  std::size_t number_of(const Path& path, double earned_before) {
    const bool stops = bench_.rules.query.quantity.stop != model::TermPool::kZero;
    if (stops ? path.is_stopped() : path.value(Rules::kRate) != 0 || path.earned() != earned_before)
      return kHit;
    const auto [known, is_new] = numbers_.try_emplace(hash_of(path.state()), nodes_.size());
    if (is_new) nodes_.push_back({path.state()});
    return known->second;
  }

  void expand(std::size_t number) {
    Path& here = bench_.path = base_;
    here.move_to(nodes_[number].state, bench_.dice);
    expanded_.push_back(number);
    for (std::size_t place = 0; place < here.rates().size(); ++place) {
      if (here.rates()[place] == 0) continue;
      Path& next = bench_.branch = here;
      next.force_rate(place);
      next.fire(bench_.dice);
      const Jump jump{place, number_of(next, here.earned()),
                      here.rates()[place] / here.total_rate()};
      nodes_[number].jumps.push_back(jump);
      const double reach = nodes_[number].reach * jump.chance;
      if (reach <= nodes_[jump.to].reach) continue;
      nodes_[jump.to].reach = reach;
      if (jump.to != kHit) open_.emplace(reach, jump.to);
    }
  }

  const Path& base_;
  Bench& bench_;
  std::vector<Node> nodes_;
  std::unordered_map<std::uint64_t, std::size_t> numbers_;
  std::priority_queue<std::pair<double, std::size_t>> open_;
  std::vector<std::size_t> expanded_;
};

std::optional<Guide> Guide::from(const Path& base, Bench& bench) {
  if (!bench.rules.clocks.empty() || base.total_rate() == 0) return std::nullopt;
  Survey survey(base, bench);
  if (!survey.explore()) return std::nullopt;
  survey.solve();
  return survey.guide();
}

std::span<const double> Guide::factors_in(const std::vector<double>& state) const {
  const auto row = rows_.find(hash_of(state));
  return row == rows_.end() ? std::span<const double>()
                            : std::span(factors_).subspan(row->second, rate_count_);
}

}  // namespace relc::simulation
