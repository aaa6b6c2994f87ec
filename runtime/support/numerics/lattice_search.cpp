#include "runtime/support/numerics/lattice_search.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <random>

#include "runtime/support/base/sequences.h"

namespace relc::numerics {
namespace {

class LatticeSearch {
 public:
  LatticeSearch(const Ranking& ranking, const Point& low, const Point& high, std::size_t budget)
      : ranking_(ranking), low_(low), high_(high), budget_(budget) {}

  Point run() {
    constexpr int kMostIdleShakes = 150;
    std::vector<Point> sample{low_, high_};
    for (int k = 0; k < 100; ++k) sample.push_back(shaken(low_, 4 * low_.size(), true));
    Point best = descended(best_of(sample));
    for (int idle = 0; idle < kMostIdleShakes && has_budget(); ++idle) {
      const Point found = descended(shaken(best, 2 + idle % 4, idle % 3 == 2));
      if (known_.at(found) < known_.at(best)) std::tie(best, idle) = std::pair(found, -1);
    }
    return best;
  }

 private:
  bool has_budget() const { return allowed_ < budget_ && known_.size() < 10 * budget_; }

  Point changed(Point x, std::size_t i, double step) const {
    x[i] = std::clamp(x[i] + step, low_[i], high_[i]);
    return x;
  }

  Point shaken(Point x, std::size_t changes, bool is_far) {
    for (std::size_t k = 0; k < changes; ++k) {
      const std::size_t i = random_() % x.size();
      const auto count = static_cast<std::uint64_t>(high_[i] - low_[i]) + 1;
      const auto draw = static_cast<double>(random_() % (is_far ? count : 4));
      x = changed(x, i, is_far ? low_[i] + draw - x[i] : draw < 2 ? draw - 2 : draw - 1);
    }
    return x;
  }

  // The first of the best.
  Point best_of(const std::vector<Point>& points) {
    std::vector<Point> fresh = points;
    std::erase_if(fresh, [&](const Point& x) { return known_.contains(x); });
    sort_unique(fresh);
    const std::vector<Rank> ranks = ranking_(fresh);
    for (std::size_t i = 0; i < fresh.size(); ++i) {
      known_[fresh[i]] = ranks[i];
      allowed_ += ranks[i].excess == 0 ? 1 : 0;
    }
    return *std::ranges::min_element(points, {}, [&](const Point& x) { return known_.at(x); });
  }

  // `x`, and the points where coordinate i alone differs.
  std::vector<Point> along(const Point& x, std::size_t i, double longest) const {
    std::vector<Point> points{x};
    for (int power = 0; std::ldexp(1, power) <= longest; ++power) {
      for (const double sign : {-1, 1}) points.push_back(changed(x, i, std::ldexp(sign, power)));
    }
    return points;
  }

  // `x`, and the points where coordinate i rises and another falls, or in a wide range also rises.
  std::vector<Point> exchanges(const Point& x, std::size_t i) const {
    std::vector<Point> points{x};
    const bool is_wide = high_[i] - low_[i] > 32;
    for (std::size_t j = 0; j < x.size(); ++j) {
      for (int power = 0;
           j != i && std::ldexp(1, 5 * std::min(power, 1) + power) <= high_[i] - low_[i]; ++power) {
        const double unit = std::ldexp(1, power);
        for (const auto& [up, down] : {std::pair(1, 1), {2, 1}, {1, 2}})
          points.push_back(changed(changed(x, i, up * unit), j, -down * unit));
        for (const double step : {unit, -unit}) {
          if (is_wide) points.push_back(changed(changed(x, i, step), j, step));
        }
      }
    }
    return points;
  }

  // The best single change is taken, not the first, so that what is scarce is spent evenly.
  Point descended(Point x) {
    for (Point before; x != before;) {
      before = x;
      std::vector<Point> points;
      for (std::size_t i = 0; i < x.size(); ++i) {
        const std::vector<Point> own = along(x, i, std::max(1.0, (high_[i] - low_[i]) / 8));
        points.insert(points.end(), own.begin(), own.end());
      }
      x = best_of(points);
      if (x != before) continue;
      for (std::size_t i = 0; i < x.size() && has_budget(); ++i) x = best_of(exchanges(x, i));
    }
    return x;
  }

  const Ranking& ranking_;
  const Point& low_;
  const Point& high_;
  std::size_t budget_;
  std::size_t allowed_ = 0;
  std::map<Point, Rank> known_;
  std::mt19937_64 random_;
};

}  // namespace

Point search_lattice(const Ranking& ranking, const Point& low, const Point& high,
                     std::size_t most_allowed) {
  return LatticeSearch(ranking, low, high, most_allowed).run();
}

}  // namespace relc::numerics
