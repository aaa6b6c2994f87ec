#pragma once

// A finished drawing, which SVG and LaTeX both set. Lengths are in pixels, and y runs down.

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace relc::graphics {

struct Point {
  double x = 0;
  double y = 0;
};

using Color = std::int32_t;  // 0xRRGGBB
inline constexpr Color kNoColor = -1;
inline constexpr Color kInk = 0x1F2933;
inline constexpr Color kQuietInk = 0x5B6773;
inline constexpr Color kDetailInk = 0x00476F;
inline constexpr Color kRule = 0xDDE2E7;
inline constexpr Color kPaper = 0xFFFFFF;
inline constexpr Color kWorkingTint = 0xEAF3FA;
inline constexpr Color kFailedTint = 0xF3C9A8;

// Okabe and Ito's colours, which stay apart under colour blindness.
Color series_color(std::size_t index);

struct Pen {
  Color stroke = kInk;
  Color fill = kNoColor;
  double width = 1.2;
  std::vector<double> dashes;
};

struct Step {
  enum class Kind { Move, Line, Curve, Close };
  Kind kind;
  std::vector<Point> points;  // of a curve, its two control points and its end
};

struct Shape {
  Pen pen;
  std::vector<Step> steps;

  Shape& move(Point to) { return add({Step::Kind::Move, {to}}); }
  Shape& line(Point to) { return add({Step::Kind::Line, {to}}); }
  Shape& curve(Point a, Point b, Point to) { return add({Step::Kind::Curve, {a, b, to}}); }
  Shape& close() { return add({Step::Kind::Close, {}}); }

 private:
  Shape& add(Step step) {
    steps.push_back(std::move(step));
    return *this;
  }
};

enum class Anchor { Start, Middle, End };
inline constexpr double kTextSize = 13;
inline constexpr double kSmallTextSize = 12;

struct Label {
  Point at;  // halfway up the text
  std::string text;
  Anchor anchor = Anchor::Middle;
  double size = kTextSize;
  Color color = kInk;
};

// Enough for the text in a common sans-serif face.
double text_width(std::string_view text, double size = kTextSize);
// With an ellipsis if it has more than `most` characters.
std::string clipped(const std::string& text, std::size_t most);

// A text with smaller lines under it, as it stands in a box.
struct Caption {
  std::string text;
  std::vector<std::string> details;

  Point size() const;
};

// Labels lie on top of shapes.
struct Drawing {
  double width = 0;
  double height = 0;
  std::vector<Shape> shapes;
  std::vector<Label> labels;

  Shape& path(Pen pen = {}) { return shapes.emplace_back(Shape{std::move(pen)}); }
  void lines(const std::vector<Point>& points, Pen pen = {});
  void box(Point centre, double box_width, double box_height, double radius, Pen pen);
  void circle(Point centre, double radius, Pen pen) {
    box(centre, 2 * radius, 2 * radius, radius, std::move(pen));
  }
  void arrowhead(Point from, Point tip, Color color = kInk);
  void text(Label label) { labels.push_back(std::move(label)); }
  void caption(Point centre, const Caption& caption, double radius, Pen pen);
};

}  // namespace relc::graphics
