#pragma once

#include "runtime/output/graphics/axis.h"
#include "runtime/output/graphics/drawing.h"

namespace relc::graphics {

struct Series {
  enum class Style { Line, Steps, Points };
  std::string name;
  std::vector<Point> points;  // NaN breaks the curve
  Style style = Style::Line;
  // The two sides of a band, or nothing.
  std::vector<Point> lower;
  std::vector<Point> upper;
};

struct Chart {
  std::string title;
  std::string note;
  Axis x;
  Axis y;
  std::vector<Series> series;

  // These give fractions of the two axes.
  Point fractions(Point point) const;
  bool shows(Point point) const;
  // The unbroken pieces of a curve that lie within the axes. A piece may be a single point.
  std::vector<std::vector<Point>> strokes(const std::vector<Point>& points,
                                          Series::Style style) const;
  std::vector<Point> band_outline(const Series& own) const;
};

// A chart is laid out for a page, and again for a phone, where it would shrink too far.
enum class Room { Page, Phone };

// Curves differ in colour, in dashes and in marks, so that grey print tells them apart too.
Drawing draw_chart(const Chart& chart, Room room = Room::Page);

// A bar from `from` to `to`, with a name on its left and a text on its right.
struct Bar {
  std::string name;
  double from = 0;
  double to = 0;
  std::string text;
  std::size_t color = 0;
};

Drawing draw_bars(const std::vector<Bar>& bars, const std::string& axis_label, Room room);

// The stretch of an axis between two labelled ends.
Drawing draw_interval(const Tick& lower, const Tick& upper, Room room);

}  // namespace relc::graphics
