#include "runtime/output/graphics/chart.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace relc::graphics {
namespace {

constexpr double kChartWidth = 520;
constexpr double kPhoneWidth = 350;
constexpr double kPlotHeight = 240;
constexpr double kLineHeight = 20;
constexpr std::size_t kMostMarkedPoints = 25;

// The part of a drawing between the axes.
struct Frame {
  double left;
  double top;
  double right;
  double bottom;

  double x(const Axis& axis, double value) const {
    return std::lerp(left, right, axis.fraction(value));
  }
  double y(const Axis& axis, double value) const {
    return std::lerp(bottom, top, axis.fraction(value));
  }
  Point place(Point fractions) const {
    return {std::lerp(left, right, fractions.x), std::lerp(bottom, top, fractions.y)};
  }
};

Pen series_pen(std::size_t index) {
  const std::array<std::vector<double>, 5> dashes{{{}, {8, 4}, {2, 3}, {10, 3, 2, 3}, {4, 6}}};
  return {series_color(index), kNoColor, 2, dashes.at(index % dashes.size())};
}

void draw_mark(Drawing& drawing, Point at, std::size_t series) {
  const Pen pen{kNoColor, series_color(series)};
  if (series % 3 == 0) return drawing.circle(at, 3.2, pen);
  if (series % 3 == 1) return drawing.box(at, 6, 6, 0, pen);
  drawing.path(pen)
      .move({at.x, at.y - 4.5})
      .line({at.x + 4, at.y + 3})
      .line({at.x - 4, at.y + 3})
      .close();
}

bool has_marks(const Series& series) {
  return series.style == Series::Style::Points ||
         (series.style == Series::Style::Line && series.lower.empty() &&
          series.points.size() <= kMostMarkedPoints);
}

// Points that would be drawn on top of each other are left out.
void add_stroke(Shape& shape, const Frame& frame, const std::vector<Point>& stroke) {
  Point last = frame.place(stroke[0]);
  shape.move(last);
  for (std::size_t i = 1; i < stroke.size(); ++i) {
    const Point at = frame.place(stroke[i]);
    if (i + 1 == stroke.size() || std::hypot(at.x - last.x, at.y - last.y) >= 0.7)
      shape.line(last = at);
  }
}

void draw_band(Drawing& drawing, const Chart& chart, const Frame& frame, std::size_t index) {
  const std::vector<Point> outline = chart.band_outline(chart.series[index]);
  if (outline.empty()) return;
  Color tint = 0;
  for (const int shift : {0, 8, 16})
    tint |= (0xFF - (0xFF - (series_color(index) >> shift & 0xFF)) / 6) << shift;
  Shape& shape = drawing.path({kNoColor, tint});
  add_stroke(shape, frame, outline);
  shape.close();
}

void draw_series(Drawing& drawing, const Chart& chart, const Frame& frame, std::size_t index) {
  const Series& series = chart.series[index];
  for (const Point& point : series.points) {
    if (has_marks(series) && chart.shows(point))
      draw_mark(drawing, frame.place(chart.fractions(point)), index);
  }
  // The sides of a band show where another band covers it.
  for (const std::vector<Point>* points : {&series.lower, &series.upper, &series.points}) {
    const bool is_side = points != &series.points;
    Shape curve{is_side ? Pen{series_color(index), kNoColor, 0.6} : series_pen(index)};
    const auto style =
        is_side && series.style == Series::Style::Points ? Series::Style::Line : series.style;
    for (const std::vector<Point>& stroke : chart.strokes(*points, style)) {
      if (style != Series::Style::Points) add_stroke(curve, frame, stroke);
      if (stroke.size() == 1 && !is_side && !has_marks(series))
        draw_mark(drawing, frame.place(stroke[0]), index);
    }
    if (!curve.steps.empty()) drawing.shapes.push_back(std::move(curve));
  }
}

// Gives the y below it. Labels that would touch are thinned out evenly.
double draw_x_axis(Drawing& drawing, const Axis& axis, const Frame& frame) {
  const auto crowds = [&](std::size_t stride) {
    for (std::size_t i = stride; i < axis.ticks.size(); i += stride) {
      const Tick& a = axis.ticks[i - stride];
      const Tick& b = axis.ticks[i];
      const double needed = text_width(a.label + b.label, kSmallTextSize) / 2 + 8;
      if (frame.x(axis, b.value) - frame.x(axis, a.value) < needed) return true;
    }
    return false;
  };
  std::size_t stride = 1;
  while (crowds(stride)) ++stride;
  for (std::size_t i = 0; i < axis.ticks.size(); i += stride) {
    const double x = frame.x(axis, axis.ticks[i].value);
    drawing.lines({{x, frame.top}, {x, frame.bottom + 4}}, {kRule, kNoColor, 1});
    drawing.text(
        {{x, frame.bottom + 14}, axis.ticks[i].label, Anchor::Middle, kSmallTextSize, kQuietInk});
  }
  drawing.lines({{frame.left, frame.bottom}, {frame.right, frame.bottom}},
                {kQuietInk, kNoColor, 1});
  if (axis.label.empty()) return frame.bottom + 26;
  drawing.text({{(frame.left + frame.right) / 2, frame.bottom + 34}, clipped(axis.label, 60)});
  return frame.bottom + 46;
}

// Gives the y below it.
double draw_legend(Drawing& drawing, const Chart& chart, double left, double top) {
  constexpr std::size_t kMostEntries = 35;  // after which the pens repeat
  Point at{left, top + kLineHeight / 2};
  for (std::size_t i = 0; i < std::min(chart.series.size(), kMostEntries); ++i) {
    const std::string name =
        clipped(chart.series[i].name, static_cast<std::size_t>(drawing.width / 9));
    const double width = 36 + text_width(name) + 14;
    if (at.x > left && at.x + width > drawing.width) at = {left, at.y + kLineHeight};
    if (chart.series[i].style != Series::Style::Points)
      drawing.lines({at, {at.x + 30, at.y}}, series_pen(i));
    if (has_marks(chart.series[i])) draw_mark(drawing, {at.x + 15, at.y}, i);
    drawing.text({{at.x + 36, at.y}, name, Anchor::Start});
    at.x += width;
  }
  return at.y + kLineHeight / 2;
}

double half_label(const Tick& tick) {
  return text_width(tick.label, kSmallTextSize) / 2 + 4;
}

}  // namespace

Drawing draw_chart(const Chart& chart, Room room) {
  Drawing drawing{room == Room::Phone ? kPhoneWidth : kChartWidth};
  double left = half_label(chart.x.ticks.front());
  for (const Tick& tick : chart.y.ticks) left = std::max(left, 2 * half_label(tick) + 2);
  const double top = chart.y.label.empty() ? 10 : 32;
  const Frame frame{left, top, drawing.width - half_label(chart.x.ticks.back()), top + kPlotHeight};
  for (std::size_t i = 0; i < chart.series.size(); ++i) draw_band(drawing, chart, frame, i);
  if (!chart.y.label.empty()) drawing.text({{2, 10}, clipped(chart.y.label, 60), Anchor::Start});
  for (const Tick& tick : chart.y.ticks) {
    const double y = frame.y(chart.y, tick.value);
    drawing.lines({{frame.left, y}, {frame.right, y}}, {kRule, kNoColor, 1});
    drawing.text({{frame.left - 6, y}, tick.label, Anchor::End, kSmallTextSize, kQuietInk});
  }
  drawing.height = draw_x_axis(drawing, chart.x, frame);
  for (std::size_t i = 0; i < chart.series.size(); ++i) draw_series(drawing, chart, frame, i);
  if (chart.series.size() > 1)
    drawing.height = draw_legend(drawing, chart, room == Room::Phone ? 2 : left, drawing.height);
  return drawing;
}

Drawing draw_bars(const std::vector<Bar>& bars, const std::string& axis_label, Room room) {
  constexpr std::size_t kLongestName = 44;
  constexpr double kShortestAxis = 150;
  std::vector<double> ends;
  double name_width = 0;
  double figure_width = 0;
  for (const Bar& bar : bars) {
    ends.insert(ends.end(), {bar.from, bar.to});
    name_width = std::max(name_width, text_width(clipped(bar.name, kLongestName)));
    figure_width = std::max(figure_width, text_width(clipped(bar.text, 28), kSmallTextSize));
  }
  Axis axis = axis_for(ends, false);
  axis.label = axis_label;
  const double margin = std::max(figure_width + 12, half_label(axis.ticks.back()));
  // Where a name has no room beside its bar, it stands above it.
  const bool is_stacked = room == Room::Phone && name_width + margin + kShortestAxis > kPhoneWidth;
  const double pitch = is_stacked ? 38 : 22;
  const double left = std::max(is_stacked ? 0 : name_width + 10, half_label(axis.ticks.front()));
  const double length = room == Room::Phone ? std::max(kPhoneWidth - left - margin, 100.0) : 280;
  const Frame frame{left, 2, left + length, 6 + pitch * static_cast<double>(bars.size())};
  Drawing drawing{frame.right + margin};
  drawing.height = draw_x_axis(drawing, axis, frame);
  double y = frame.top + pitch - 9;
  for (const Bar& bar : bars) {
    const double from = frame.x(axis, bar.from);
    const double to = frame.x(axis, bar.to);
    const std::string name = clipped(bar.name, kLongestName);
    drawing.box({(from + to) / 2, y}, std::max(std::abs(to - from), 0.6), 14, 0,
                {kNoColor, series_color(bar.color)});
    drawing.text(is_stacked ? Label{{left + 2, y - 16}, name, Anchor::Start}
                            : Label{{left - 8, y}, name, Anchor::End});
    drawing.text({{frame.right + 8, y}, clipped(bar.text, 28), Anchor::Start, kSmallTextSize});
    y += pitch;
  }
  return drawing;
}

Drawing draw_interval(const Tick& lower, const Tick& upper, Room room) {
  const Axis axis = axis_for({lower.value, upper.value}, false);
  const double left = std::max(2 * half_label(lower) + 6, half_label(axis.ticks.front()));
  const double margin = std::max(2 * half_label(upper) + 6, half_label(axis.ticks.back()));
  const double length = room == Room::Phone ? std::max(kPhoneWidth - left - margin, 100.0) : 300;
  const Frame frame{left, 22, left + length, 50};
  Drawing drawing{frame.right + margin};
  drawing.height = draw_x_axis(drawing, axis, frame);
  const double from = frame.x(axis, lower.value);
  const double to = frame.x(axis, upper.value);
  drawing.box({(from + to) / 2, 36}, std::abs(to - from), 10, 0, {kNoColor, series_color(0)});
  for (const double x : {from, to}) drawing.lines({{x, 8}, {x, 45}}, {kInk, kNoColor, 1.5});
  drawing.text({{from - 5, 12}, lower.label, Anchor::End, kSmallTextSize});
  drawing.text({{to + 5, 12}, upper.label, Anchor::Start, kSmallTextSize});
  return drawing;
}

}  // namespace relc::graphics
