#include "runtime/model/densities/overlap.h"

#include <queue>

#include "runtime/support/base/numbers.h"

namespace relc::densities {
namespace {

// A panel as seen from one end of a cell: after a step z, the distance is start + slope z.
struct View {
  const Panel* panel = nullptr;
  double start = 0;
  double slope = 1;

  bool is_steep_within(double length) const {
    return slope > 0 && (panel->near > 0 || panel->is_singular()) && length > 2 * start;
  }
  View from_other_end(double end) const { return {panel, end, -slope}; }
};

struct Cell {
  std::array<View, 2> views;
  double length = 0;
};

struct Piece {
  std::size_t cell = 0;
  double from = 0;  // within [0, 1]
  double to = 1;
  double value = 0;
  double error = 0;
  bool is_measured = false;  // until then, `error` is a bound on the value

  bool operator<(const Piece& other) const { return error < other.error; }
};

class CellSum {
 public:
  // `ends` are the distances at the cell's other end.
  void add(const Cell& cell, const std::array<double, 2>& ends) {
    const auto& [a, b] = cell.views;
    const Cell back{{a.from_other_end(ends[0]), b.from_other_end(ends[1])}, cell.length};
    if (!is_steep(back)) return push(cell);
    if (!is_steep(cell)) return push(back);
    push({cell.views, cell.length / 2});
    push({back.views, cell.length / 2});
  }

  double total() {
    constexpr double kShare = 3e-15;
    constexpr int kMostSteps = 5000;
    long double sum = 0;
    for (int step = 0; step < kMostSteps + std::ssize(cells_) && !open_.empty(); ++step) {
      const Piece worst = open_.top();
      if (!(worst.error > kShare * sum + 1e-300)) break;
      open_.pop();
      if (!worst.is_measured) {
        sum += measure(worst.cell, 0, 1);
        continue;
      }
      const double middle = (worst.from + worst.to) / 2;
      sum -= worst.value;
      sum += measure(worst.cell, worst.from, middle);
      sum += measure(worst.cell, middle, worst.to);
    }
    return std::max(0.0, static_cast<double>(sum));
  }

 private:
  static bool is_steep(const Cell& cell) {
    return cell.views[0].is_steep_within(cell.length) || cell.views[1].is_steep_within(cell.length);
  }

  void push(const Cell& cell) {
    const Panel& a = *cell.views[0].panel;
    const Panel& b = *cell.views[1].panel;
    const double bound =
        std::min({a.peak * b.peak * cell.length, a.peak * b.mass, a.mass * b.peak});
    open_.push({.cell = cells_.size(), .error = 2 * bound});
    cells_.push_back(cell);
  }

  // The steps z for points of [0, 1], and the derivatives of that map.
  static void stretch(const Cell& cell, KronrodRule::Values& points, KronrodRule::Values& slopes) {
    double origin = kInfinity;
    double power = 0;
    for (const View& view : cell.views) {
      if (!view.is_steep_within(cell.length)) continue;
      origin = std::min(origin, view.start);
      if (view.start == 0) power += view.panel->power;
    }
    // The power z^p becomes a whole power of the new variable.
    const double root = std::ceil(4 * (1 + power) + 2) / std::max(1 + power, 0.01);
    const double span = origin > 0 && origin < kInfinity ? std::log1p(cell.length / origin) : 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const double w = points[i];
      if (origin == kInfinity) {
        points[i] = cell.length * w;
        slopes[i] = cell.length;
      } else if (origin == 0) {
        points[i] = std::max(cell.length * std::pow(w, root), 1e-250);
        slopes[i] = root * points[i] / w;
      } else {
        points[i] = origin * std::expm1(w * span);
        slopes[i] = span * (origin + points[i]);
      }
    }
  }

  double measure(std::size_t index, double from, double to) {
    const KronrodRule& rule = numerics::kronrod_rule();
    const Cell& cell = cells_[index];
    const double half = (to - from) / 2;
    KronrodRule::Values steps;
    KronrodRule::Values slopes;
    KronrodRule::Values distances;
    KronrodRule::Values logs{};
    for (std::size_t i = 0; i < steps.size(); ++i) steps[i] = from + half * (1 + rule.nodes[i]);
    stretch(cell, steps, slopes);
    for (const View& view : cell.views) {
      for (std::size_t i = 0; i < steps.size(); ++i) {
        distances[i] = std::clamp(view.start + view.slope * steps[i],
                                  std::max(view.panel->near, 1e-250), view.panel->far);
      }
      view.panel->add_logs(distances, logs);
    }
    KronrodRule::Values values;
    for (std::size_t i = 0; i < steps.size(); ++i)
      values[i] = std::exp(std::min(logs[i], 700.0)) * slopes[i] * half;
    const auto [fine, difference] = rule.sums(values);
    // Kronrod's rule has about 3/2 as many right digits as Gauss's.
    const double gap = fine > 0 ? difference / fine : 0;
    open_.push({index, from, to, fine, fine * std::min(1.0, 20 * gap * std::sqrt(gap)), true});
    return fine;
  }

  std::vector<Cell> cells_;
  std::priority_queue<Piece> open_;
};

// The offsets x in `a` and y in `b` add up to `total`. The cell is measured in x, so `a` is the
// panel that comes closer to its anchor.
void add_cell(CellSum& sum, const Panel& a, const Panel& b, double total) {
  double first_x = a.left().offset;
  double first_y = total - first_x;
  double last_x = a.right().offset;
  double last_y = total - last_x;
  if (total - b.right().offset > first_x) {
    first_y = b.right().offset;
    first_x = total - first_y;
  }
  if (total - b.left().offset < last_x) {
    last_y = b.left().offset;
    last_x = total - last_y;
  }
  if (last_x <= first_x) return;
  sum.add({{View{&a, std::abs(first_x), a.direction}, View{&b, std::abs(first_y), -b.direction}},
           last_x - first_x},
          {std::abs(last_x), std::abs(last_y)});
}

}  // namespace

double overlap(const std::vector<Panel>& a, const std::vector<Panel>& b, const Point& t) {
  const double time = t.time();
  const double margin = 4 * kSameTime * time;
  CellSum sum;
  auto end = b.end();
  for (const Panel& first : a) {
    const double latest = time - first.left().time() + margin;
    const double earliest = time - first.right().time() - margin;
    while (end != b.begin() && (end - 1)->left().time() > latest) --end;
    if (end == b.begin()) break;
    for (auto next = end; next != b.begin() && (next - 1)->right().time() >= earliest; --next) {
      const Panel& second = *(next - 1);
      const double total = t.minus({first.anchor + second.anchor, 0});
      const bool is_closer = first.far <= second.far;
      add_cell(sum, is_closer ? first : second, is_closer ? second : first, total);
    }
  }
  return sum.total();
}

double mass_between(const Panel& panel, double near, double far) {
  if (far <= near) return 0;
  Panel unbounded = panel;
  unbounded.mass = unbounded.peak = kInfinity;
  const Panel one = unit_panel(far);
  CellSum sum;
  sum.add({{View{&unbounded, near, 1}, View{&one, near, 1}}, far - near}, {far, far});
  return sum.total();
}

}  // namespace relc::densities
