// The record that `probability_plot` gives, as a chart.

#include <fmt/core.h>

#include <algorithm>

#include "runtime/output/results/chart.h"
#include "runtime/output/results/data.h"

namespace relc::results {

graphics::Chart probability_chart(const datum::Map& plot, const Layout& layout) {
  const std::string& paper = field_as<datum::Text>(plot, "paper")->text;
  graphics::Chart chart;
  std::vector<double> times;
  std::vector<double> shares;
  int time_power = 0;
  for (const Datum& item : field_as<datum::List>(plot, "points")->items) {
    const auto& row = std::get<datum::Map>(item.content);
    const std::string name = layout.cell(*field(row, "series")).text;
    const auto* lower = field_as<datum::Number>(row, "lower");
    if (chart.series.empty() || chart.series.back().name != name) {
      chart.series.push_back(
          {name,
           {},
           lower == nullptr ? graphics::Series::Style::Points : graphics::Series::Style::Line});
    }
    const datum::Number& time = *field_as<datum::Number>(row, "time");
    time_power = time.time_power;
    times.push_back(time.value);
    // No paper has room for 0 or 1.
    const auto point = [&](const datum::Number* share) {
      return graphics::Point{time.value, std::clamp(share->value, 1e-300, 1 - 1e-15)};
    };
    graphics::Series& series = chart.series.back();
    series.points.push_back(point(field_as<datum::Number>(row, "failed")));
    if (lower == nullptr) {
      shares.push_back(series.points.back().y);
    } else {
      series.lower.push_back(point(lower));
      series.upper.push_back(point(field_as<datum::Number>(row, "upper")));
    }
  }
  chart.x = graphics::axis_for(times, paper != "exponential" && paper != "normal");
  chart.y = graphics::probability_axis(shares, paper);
  chart.x.label = time_power == 0 ? "time" : fmt::format("time ({})", layout.unit(time_power));
  chart.y.label = fmt::format("share failed, on {} paper", paper == "weibull" ? "Weibull" : paper);
  if (chart.series.size() > 1)
    chart.note = fmt::format("the bands have the confidence {} at each time",
                             layout.cell(*field(plot, "level")).text);
  return chart;
}

}  // namespace relc::results
