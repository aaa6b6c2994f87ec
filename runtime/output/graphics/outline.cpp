// Where the curves and bands of a chart run, within its axes.

#include <algorithm>
#include <cmath>

#include "runtime/output/graphics/chart.h"

namespace relc::graphics {
namespace {

// The ends of an axis are rounded.
constexpr double kEdgeSlack = 1e-6;

Point between(Point from, Point to, double share) {
  return share == 1 ? to : Point{std::lerp(from.x, to.x, share), std::lerp(from.y, to.y, share)};
}

// The shares of a segment at which it enters and leaves the unit square (Liang and Barsky 1984).
std::pair<double, double> stretch_inside(Point from, Point to) {
  double enters = 0;
  double leaves = 1;
  for (const auto& [a, b] : {std::pair(from.x, to.x), std::pair(from.y, to.y)}) {
    if (a == b && std::abs(a - 0.5) > 0.5 + kEdgeSlack) return {1, 0};
    if (a == b) continue;
    const double at_low = (-kEdgeSlack - a) / (b - a);
    const double at_high = (1 + kEdgeSlack - a) / (b - a);
    enters = std::max(enters, std::min(at_low, at_high));
    leaves = std::min(leaves, std::max(at_low, at_high));
  }
  return {enters, leaves};
}

// With the corners of its steps, if it has any.
std::vector<Point> corners(const Chart& chart, const std::vector<Point>& points, bool has_steps) {
  std::vector<Point> path;
  for (const Point& point : points) {
    const Point at = chart.fractions(point);
    if (has_steps && !path.empty() && !std::isnan(at.y + path.back().y))
      path.push_back({at.x, path.back().y});
    path.push_back(at);
  }
  return path;
}

}  // namespace

Point Chart::fractions(Point point) const {
  return std::isnan(point.y) ? point : Point{x.fraction(point.x), y.fraction(point.y)};
}

bool Chart::shows(Point point) const {
  const Point at = fractions(point);
  return std::abs(at.x - 0.5) <= 0.5 + kEdgeSlack && std::abs(at.y - 0.5) <= 0.5 + kEdgeSlack;
}

std::vector<std::vector<Point>> Chart::strokes(const std::vector<Point>& points,
                                               Series::Style style) const {
  std::vector<std::vector<Point>> found;
  const std::vector<Point> path = corners(*this, points, style == Series::Style::Steps);
  bool is_broken = true;
  for (std::size_t i = 0; i < path.size(); ++i) {
    const bool starts = i == 0 || std::isnan(path[i - 1].y) || style == Series::Style::Points;
    const Point from = starts ? path[i] : path[i - 1];
    const auto [enters, leaves] =
        std::isnan(path[i].y) ? std::pair(1.0, 0.0) : stretch_inside(from, path[i]);
    if (enters <= leaves) {
      if (starts || is_broken) found.push_back({between(from, path[i], enters)});
      if (!starts) found.back().push_back(between(from, path[i], leaves));
    }
    is_broken = enters > leaves || leaves < 1;
  }
  return found;
}

std::vector<Point> Chart::band_outline(const Series& own) const {
  constexpr int kPieces = 8;  // so that pressing a side into the square hardly bends it
  std::vector<Point> outline;
  for (const std::vector<Point>* side : {&own.lower, &own.upper}) {
    std::vector<Point> path = corners(*this, *side, own.style == Series::Style::Steps);
    std::erase_if(path, [](const Point& point) { return std::isnan(point.y); });
    if (side == &own.upper) std::ranges::reverse(path);
    for (std::size_t i = 0; i < path.size(); ++i) {
      const Point from = path[i - std::min<std::size_t>(i, 1)];
      const bool is_inside = stretch_inside(from, path[i]) == std::pair(0.0, 1.0);
      for (int piece = is_inside ? kPieces : 1; piece <= kPieces; ++piece) {
        const Point at = between(from, path[i], static_cast<double>(piece) / kPieces);
        outline.push_back({std::clamp(at.x, 0.0, 1.0), std::clamp(at.y, 0.0, 1.0)});
      }
    }
  }
  return outline;
}

}  // namespace relc::graphics
