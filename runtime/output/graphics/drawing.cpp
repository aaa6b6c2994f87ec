#include "runtime/output/graphics/drawing.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace relc::graphics {

namespace {

constexpr double kCaptionHeight = 30;
constexpr double kDetailHeight = 15;
constexpr std::size_t kLongestCaption = 40;

}  // namespace

Color series_color(std::size_t index) {
  constexpr std::array kColors{0x0072B2, 0xD55E00, 0x009E73, 0x1F2933,
                               0xCC79A7, 0xE69F00, 0x56B4E9};
  return kColors.at(index % kColors.size());
}

double text_width(std::string_view text, double size) {
  double ems = 0;
  for (const char character : text) {
    const auto byte = static_cast<unsigned char>(character);
    if (byte >= 0x80) {
      // The first byte tells the wide scripts of East Asia from the others.
      ems += byte >= 0xE3 ? 1.05 : byte >= 0xE0 ? 0.85 : byte >= 0xC0 ? 0.65 : 0;
    } else if (std::string_view(" .,:;'|![]()fijlrt").find(character) != std::string_view::npos) {
      ems += 0.38;
    } else {
      const bool is_widest = std::string_view("mwMW%@").find(character) != std::string_view::npos;
      ems += is_widest ? 0.92 : character >= 'A' && character <= 'Z' ? 0.72 : 0.63;
    }
  }
  return ems * size;
}

std::string clipped(const std::string& text, std::size_t most) {
  std::size_t characters = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if ((text[at] & 0xC0) != 0x80 && ++characters > most) return text.substr(0, at) + "…";
  }
  return text;
}

Point Caption::size() const {
  double width = text_width(clipped(text, kLongestCaption));
  for (const std::string& line : details)
    width = std::max(width, text_width(clipped(line, kLongestCaption), kSmallTextSize));
  return {std::max(44.0, width + 16),
          kCaptionHeight + kDetailHeight * static_cast<double>(details.size())};
}

void Drawing::caption(Point centre, const Caption& caption, double radius, Pen pen) {
  const Point size = caption.size();
  box(centre, size.x, size.y, radius, std::move(pen));
  Point at{centre.x, centre.y - (size.y - kCaptionHeight) / 2};
  text({at, clipped(caption.text, kLongestCaption)});
  for (const std::string& line : caption.details) {
    at.y += kDetailHeight;
    text({{at.x, at.y + 1},
          clipped(line, kLongestCaption),
          Anchor::Middle,
          kSmallTextSize,
          kDetailInk});
  }
}

void Drawing::lines(const std::vector<Point>& points, Pen pen) {
  Shape& shape = path(std::move(pen));
  for (const Point& point : points) shape.steps.empty() ? shape.move(point) : shape.line(point);
}

void Drawing::box(Point centre, double box_width, double box_height, double radius, Pen pen) {
  const double left = centre.x - box_width / 2;
  const double right = centre.x + box_width / 2;
  const double top = centre.y - box_height / 2;
  const double bottom = centre.y + box_height / 2;
  Shape& shape = path(std::move(pen));
  if (radius == 0) {
    shape.move({left, top}).line({right, top}).line({right, bottom}).line({left, bottom}).close();
    return;
  }
  const double r = radius;
  const double k = 0.4477 * r;  // makes a cubic curve a quarter of a circle
  shape.move({left + r, top})
      .line({right - r, top})
      .curve({right - k, top}, {right, top + k}, {right, top + r})
      .line({right, bottom - r})
      .curve({right, bottom - k}, {right - k, bottom}, {right - r, bottom})
      .line({left + r, bottom})
      .curve({left + k, bottom}, {left, bottom - k}, {left, bottom - r})
      .line({left, top + r})
      .curve({left, top + k}, {left + k, top}, {left + r, top})
      .close();
}

void Drawing::arrowhead(Point from, Point tip, Color color) {
  const double angle = std::atan2(tip.y - from.y, tip.x - from.x);
  const auto barb = [&](double turn) {
    return Point{tip.x - 9 * std::cos(angle + turn), tip.y - 9 * std::sin(angle + turn)};
  };
  path({kNoColor, color}).move(tip).line(barb(0.38)).line(barb(-0.38)).close();
}

}  // namespace relc::graphics
