#include "runtime/output/results/chart.h"

#include <catch2/catch.hpp>
#include <cmath>

namespace relc::results {
namespace {

using graphics::Series;

// y = x for x from 0 to 4, between `lower` and `upper`.
graphics::Chart chart_with(const std::vector<std::pair<std::string, Datum>>& options) {
  Result plot{
      .kind = Result::Kind::Plot, .columns = {"x", "y", "lower", "upper"}, .loop_columns = 1};
  for (const double x : {0, 1, 2, 3, 4})
    plot.rows.push_back(
        {{datum::Number{x}}, {datum::Number{x}}, {datum::Number{x - 1}}, {datum::Number{x + 1}}});
  for (const auto& [name, value] : options) {
    plot.options.keys.push_back({datum::Text{name}});
    plot.options.values.push_back(value);
  }
  return chart_of(plot, Layout(6, "h")).value_or(graphics::Chart{});
}

}  // namespace

TEST_CASE("a curve is cut off at the limits of the axes") {
  const graphics::Chart chart =
      chart_with({{"y_min", {datum::Number{0.5}}}, {"y_max", {datum::Number{2.5}}}});
  const auto strokes = chart.strokes(chart.series.at(0).points, Series::Style::Line);
  REQUIRE(strokes.size() == 1);
  CHECK(strokes[0].front().x == Approx(0.5 / 4).epsilon(1e-5));
  CHECK(strokes[0].back().x == Approx(2.5 / 4).epsilon(1e-5));
  CHECK(chart.strokes(chart.series[0].points, Series::Style::Points).size() == 2);
}

TEST_CASE("steps keep their value up to the next x, and two curves make a band") {
  const graphics::Chart chart = chart_with({{"steps", {true}}, {"band", {true}}});
  REQUIRE(chart.series.size() == 1);
  const Series& series = chart.series[0];
  CHECK(series.lower.at(2).y == 1);
  CHECK(series.upper.at(2).y == 3);
  const auto stroke = chart.strokes(series.points, series.style).at(0);
  REQUIRE(stroke.size() == 9);
  CHECK(stroke[1].y == stroke[0].y);
  CHECK(stroke[1].x == stroke[2].x);
}

TEST_CASE("a family's cdf is straight on its paper") {
  const std::pair<const char*, double (*)(double)> families[] = {
      {"weibull", [](double u) { return -std::expm1(-std::exp(u - 2)); }},
      {"exponential", [](double u) { return -std::expm1(-u); }},
      {"loglogistic", [](double u) { return 1 / (1 + std::exp(-u)); }},
      {"lognormal", [](double u) { return std::erfc(2 - u) / 2; }}};
  for (const auto& [name, cdf] : families) {
    const graphics::Axis axis = graphics::probability_axis({cdf(1), cdf(3)}, name);
    CHECK(axis.fraction(cdf(1)) + axis.fraction(cdf(3)) ==
          Approx(2 * axis.fraction(cdf(2))).epsilon(1e-10));
  }
}

}  // namespace relc::results
