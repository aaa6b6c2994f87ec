// A chart in characters. Curves differ by their marks, so no colour is needed.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "runtime/output/results/chart.h"
#include "runtime/output/results/terminal.h"

namespace relc::results {
namespace {

constexpr std::string_view kMarks = "*o+x#@%&=~";
constexpr int kPlotColumns = 61;

char mark_of(std::size_t series) {
  return kMarks[series % kMarks.size()];
}

int cell_at(const graphics::Axis& axis, double value, int cells) {
  return std::clamp(static_cast<int>(std::lround(axis.fraction(value) * (cells - 1))), 0,
                    cells - 1);
}

// Where the ticks are evenly spaced, each falls on a row.
int row_count(const graphics::Axis& axis) {
  const int gaps = std::max<int>(1, std::ssize(axis.ticks) - 1);
  return gaps * std::max(1, (14 + gaps / 2) / gaps) + 1;
}

void draw_strokes(const std::vector<std::vector<graphics::Point>>& strokes, char mark,
                  Lines& canvas) {
  const int rows = static_cast<int>(canvas.size());
  const auto put = [&](double x, double y) {
    const auto place = [](double fraction, int cells) {
      return std::clamp<long>(std::lround(fraction * (cells - 1)), 0, cells - 1);
    };
    canvas[rows - 1 - place(y, rows)][place(x, kPlotColumns)] = mark;
  };
  for (const std::vector<graphics::Point>& stroke : strokes) {
    for (std::size_t i = 0; i < stroke.size(); ++i) {
      const graphics::Point next = stroke[i];
      const graphics::Point from = stroke[i - std::min<std::size_t>(i, 1)];
      const int steps =
          static_cast<int>(std::ceil(std::max({1.0, std::abs(next.x - from.x) * (kPlotColumns - 1),
                                               std::abs(next.y - from.y) * (rows - 1)})));
      for (int step = 1; step <= steps; ++step) {
        const double along = static_cast<double>(step) / steps;
        put(std::lerp(from.x, next.x, along), std::lerp(from.y, next.y, along));
      }
    }
  }
}

void add_x_axis(const graphics::Axis& axis, std::size_t margin, Lines& lines) {
  std::vector<bool> has_tick(kPlotColumns);
  std::string labels;
  for (const graphics::Tick& tick : axis.ticks) {
    const std::size_t column = cell_at(axis, tick.value, kPlotColumns);
    const std::size_t centre = margin + 2 + column;
    const std::size_t start = centre - std::min(centre, display_width(tick.label) / 2);
    if (!labels.empty() && start <= display_width(labels)) continue;
    labels += std::string(start - display_width(labels), ' ') + tick.label;
    has_tick[column] = true;
  }
  std::string rule = std::string(margin, ' ') + " └";
  for (const bool is_tick : has_tick) rule += is_tick ? "┬" : "─";
  const std::size_t half = std::min<std::size_t>(kPlotColumns, display_width(axis.label)) / 2;
  lines.insert(lines.end(),
               {rule, labels, std::string(margin + 2 + kPlotColumns / 2 - half, ' ') + axis.label});
}

}  // namespace

Lines chart_as_text(const graphics::Chart& chart) {
  const int rows = row_count(chart.y);
  Lines canvas(rows, std::string(kPlotColumns, ' '));
  for (const graphics::Series& series : chart.series) {
    for (const auto* side : {&series.lower, &series.upper})
      draw_strokes(chart.strokes(*side, series.style), '.', canvas);
  }
  for (std::size_t i = chart.series.size(); i-- > 0;)
    draw_strokes(chart.strokes(chart.series[i].points, chart.series[i].style), mark_of(i), canvas);
  Lines ticks(rows);
  std::size_t margin = 0;
  for (const graphics::Tick& tick : chart.y.ticks) {
    ticks[rows - 1 - cell_at(chart.y, tick.value, rows)] = tick.label;
    margin = std::max(margin, tick.label.size());
  }
  Lines lines;
  for (const std::string& heading : {chart.title, chart.y.label}) {
    if (!heading.empty()) lines.push_back(heading);
  }
  for (int row = 0; row < rows; ++row) {
    canvas[row].erase(canvas[row].find_last_not_of(' ') + 1);
    lines.push_back(fmt::format("{:>{}} {}{}", ticks[row], margin, ticks[row].empty() ? "│" : "┤",
                                canvas[row]));
  }
  add_x_axis(chart.x, margin, lines);
  for (std::size_t i = 0; chart.series.size() > 1 && i < chart.series.size(); ++i)
    lines.push_back(fmt::format("{} {}", mark_of(i), chart.series[i].name));
  if (!chart.note.empty()) lines.push_back(chart.note);
  return lines;
}

}  // namespace relc::results
