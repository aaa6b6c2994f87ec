#include "runtime/output/pages/vector_art.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "runtime/output/pages/escape.h"

namespace relc::pages {
namespace {

using graphics::Color;
using graphics::kNoColor;
using graphics::Point;
using graphics::Shape;

// From halfway up a line of text to its baseline, in ems.
constexpr double kBaselineDrop = 0.35;

double tenths(double length) {
  return std::round(length * 10) / 10;
}

std::string svg_color(Color color) {
  return color == kNoColor ? "none" : fmt::format("#{:06x}", color);
}

std::string dashes_of(const graphics::Pen& pen) {
  std::string text;
  for (const double length : pen.dashes)
    text += fmt::format("{}{}", text.empty() ? "" : " ", length);
  return text;
}

std::string svg_path(const Shape& shape) {
  std::string steps;
  for (const graphics::Step& step : shape.steps) {
    steps += "MLCZ"[static_cast<int>(step.kind)];
    for (const Point& point : step.points)
      steps += fmt::format("{} {} ", tenths(point.x), tenths(point.y));
  }
  const graphics::Pen& pen = shape.pen;
  return fmt::format(
      R"(<path d="{}" fill="{}" stroke="{}" stroke-width="{}"{}/>)", steps, svg_color(pen.fill),
      svg_color(pen.stroke), pen.width,
      pen.dashes.empty() ? "" : fmt::format(R"( stroke-dasharray="{}")", dashes_of(pen)));
}

std::string rgb(Color color, char separator) {
  const auto part = [&](int shift) { return (color >> shift & 0xFF) / 255.0; };
  return fmt::format("{0:.2f}{3}{1:.2f}{3}{2:.2f}", part(16), part(8), part(0), separator);
}

std::string pdf_path(const Shape& shape) {
  const graphics::Pen& pen = shape.pen;
  std::string operators = fmt::format("{} w [{}] 0 d", pen.width, dashes_of(pen));
  if (pen.stroke != kNoColor) operators += fmt::format(" {} RG", rgb(pen.stroke, ' '));
  if (pen.fill != kNoColor) operators += fmt::format(" {} rg", rgb(pen.fill, ' '));
  std::size_t count = 0;
  for (const graphics::Step& step : shape.steps) {
    operators += ++count % 6 == 0 ? '\n' : ' ';
    for (const Point& point : step.points)
      operators += fmt::format("{} {} ", tenths(point.x), tenths(point.y));
    operators += "mlch"[static_cast<int>(step.kind)];
  }
  return operators + (pen.fill == kNoColor ? " S\n" : pen.stroke == kNoColor ? " f\n" : " B\n");
}

}  // namespace

std::string as_svg(const graphics::Drawing& drawing, std::string_view description) {
  std::string svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{0}" height="{1}" viewBox="0 0 {0} {1}" )"
      R"(font-family="Helvetica, Arial, sans-serif" stroke-linejoin="round"><title>{2}</title>)"
      R"(<rect width="{0}" height="{1}" fill="#fff"/>)",
      std::ceil(drawing.width), std::ceil(drawing.height), xml_text(description));
  for (const Shape& shape : drawing.shapes) svg += svg_path(shape);
  for (const graphics::Label& label : drawing.labels) {
    constexpr std::array kAnchors{"start", "middle", "end"};
    svg += fmt::format(R"(<text x="{}" y="{}" font-size="{}" text-anchor="{}" fill="{}">{}</text>)",
                       tenths(label.at.x), tenths(label.at.y + kBaselineDrop * label.size),
                       label.size, kAnchors.at(static_cast<std::size_t>(label.anchor)),
                       svg_color(label.color), xml_text(label.text));
  }
  return svg + "</svg>";
}

std::string as_latex_picture(const graphics::Drawing& drawing) {
  constexpr double kTallest = 540;  // in points, so that it fits a page
  constexpr double kWidest = 8000;  // TeX's lengths end at twice this
  const double scale = std::min({0.72, kTallest / drawing.height, kWidest / drawing.width});
  std::string latex = fmt::format(
      "\\setlength\\unitlength{{{0:.4f}bp}}\\normalfont\\sffamily\n\\begin{{picture}}({1},{2})\n"
      "\\put(0,{2}){{\\relpdf{{q {0:.4f} 0 0 -{0:.4f} 0 0 cm 1 j\n",
      scale, tenths(drawing.width), tenths(drawing.height));
  for (const Shape& shape : drawing.shapes) latex += pdf_path(shape);
  latex += "Q}}\n";
  for (const graphics::Label& label : drawing.labels) {
    // One size of font, scaled, so that no size is missing.
    latex += fmt::format(
        "\\put({},{}){{\\makebox[0pt][{}]{{\\scalebox{{{:.3f}}}{{\\fontsize{{10}}{{10}}"
        "\\selectfont\\color[rgb]{{{}}}{}}}}}}}\n",
        tenths(label.at.x), tenths(drawing.height - label.at.y - kBaselineDrop * label.size),
        "lcr"[static_cast<int>(label.anchor)], label.size * scale / 10, rgb(label.color, ','),
        latex_text(label.text));
  }
  return latex + "\\end{picture}";
}

}  // namespace relc::pages
