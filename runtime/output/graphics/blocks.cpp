// A block diagram: series from left to right, and parallel branches one above the other. Every
// piece is entered and left halfway up.

#include <algorithm>

#include "runtime/output/graphics/panels.h"

namespace relc::graphics {
namespace {

constexpr double kWire = 16;
constexpr double kBranchGap = 10;
constexpr double kFramePad = 8;
constexpr double kFrameTitle = 20;

class BlockLayout {
 public:
  explicit BlockLayout(const Panel& tree) : tree_(tree), sizes_(tree.nodes.size()) {}

  Drawing draw() {
    const Point size = measure(0);
    drawing_ = {size.x + 4 * kWire, size.y + 4};
    const double y = drawing_.height / 2;
    place(0, 4, drawing_.width - 4, y);
    for (const double x : {4.0, drawing_.width - 4}) drawing_.circle({x, y}, 3, {kNoColor, kInk});
    return std::move(drawing_);
  }

 private:
  static double vote_width(const Node& node) {
    return node.kind == "vote" ? text_width(node.label, kSmallTextSize) + 16 : 0;
  }
  bool is_framed(std::size_t node) const { return node != 0 && !tree_.nodes[node].name.empty(); }

  Point measure(std::size_t index) {
    const Node& node = tree_.nodes[index];
    const std::vector<std::size_t> children = tree_.children(index);
    Point size = Caption{node.label, node.details}.size();
    if (!children.empty()) size = node.kind == "and" ? Point{-kWire, 0} : Point{0, -kBranchGap};
    for (const std::size_t child : children) {
      const Point inner = measure(child);
      size = node.kind == "and" ? Point{size.x + kWire + inner.x, std::max(size.y, inner.y)}
                                : Point{std::max(size.x, inner.x + 2 * kWire + vote_width(node)),
                                        size.y + kBranchGap + inner.y};
    }
    if (node.kind == "bridge") {
      const Point arm = arm_size(children);
      const Point middle = sizes_[children[2]];
      size = {2 * std::max(arm.x + 2 * kWire, middle.x / 2 + kWire),
              2 * arm.y + middle.y + 2 * kWire};
    }
    if (is_framed(index)) {
      size = {std::max(size.x, text_width(clipped(node.name, 40), kSmallTextSize)) + 2 * kFramePad,
              size.y + 2 * kFrameTitle};
    }
    return sizes_[index] = size;
  }

  // Centres the piece between `left` and `right`, with wires to both.
  void place(std::size_t index, double left, double right, double y) {
    const Node& node = tree_.nodes[index];
    Point size = sizes_[index];
    const Point centre{(left + right) / 2, y};
    if (is_framed(index)) {
      drawing_.box({centre.x, y - 6}, size.x, size.y - 12, 5, {kQuietInk, kNoColor, 0.8, {3, 3}});
      drawing_.text({{centre.x - size.x / 2 + kFramePad, y - size.y / 2 + 10},
                     clipped(node.name, 40),
                     Anchor::Start,
                     kSmallTextSize,
                     kQuietInk});
      size = {size.x - 2 * kFramePad, size.y - 2 * kFrameTitle};
    }
    const std::vector<std::size_t> children = tree_.children(index);
    if (node.kind == "and") return place_series(children, left, right, y);
    const double from = centre.x - size.x / 2;
    const double to = centre.x + size.x / 2;
    drawing_.lines({{left, y}, {from, y}});
    drawing_.lines({{to, y}, {right, y}});
    if (node.kind == "bridge") return place_bridge(children, from, to, y, size.y);
    if (!children.empty()) return place_branches(node, children, from, to, y, size.y);
    const Caption caption{node.label, node.details};
    drawing_.lines({{from, y}, {to, y}});
    drawing_.caption(
        centre, caption, 3,
        node.kind == "more" ? Pen{kInk, kPaper, 1.2, {4, 3}} : Pen{kInk, kWorkingTint});
  }

  Point arm_size(const std::vector<std::size_t>& parts) const {
    Point size;
    for (const std::size_t arm : {parts[0], parts[1], parts[3], parts[4]})
      size = {std::max(size.x, sizes_[arm].x), std::max(size.y, sizes_[arm].y)};
    return size;
  }

  void place_bridge(const std::vector<std::size_t>& parts, double left, double right, double y,
                    double height) {
    const double middle = (left + right) / 2;
    const double rise = (height - arm_size(parts).y) / 2;
    for (const double x : {left, middle, right}) drawing_.lines({{x, y - rise}, {x, y + rise}});
    for (const std::size_t row : {0, 1}) {
      const double level = row == 0 ? y - rise : y + rise;
      place(parts[row], left, middle, level);
      place(parts[3 + row], middle, right, level);
      drawing_.circle({middle, level}, 3, {kNoColor, kInk});
    }
    const double half = sizes_[parts[2]].x / 2;
    place(parts[2], middle - half, middle + half, y);
  }

  void place_series(const std::vector<std::size_t>& children, double left, double right, double y) {
    double width = -kWire;
    for (const std::size_t child : children) width += kWire + sizes_[child].x;
    double x = (left + right - width) / 2;
    for (const std::size_t child : children) {
      drawing_.lines({{left, y}, {x, y}});
      left = x + sizes_[child].x;
      place(child, x, left, y);
      x = left + kWire;
    }
    drawing_.lines({{left, y}, {right, y}});
  }

  void place_branches(const Node& node, const std::vector<std::size_t>& children, double left,
                      double right, double y, double height) {
    const double vote = vote_width(node);
    const double join = right - vote - (vote > 0 ? 6 : 0);
    double top = y - height / 2;
    std::vector<double> ys;
    for (const std::size_t child : children) {
      ys.push_back(top + sizes_[child].y / 2);
      place(child, left, join, ys.back());
      top += sizes_[child].y + kBranchGap;
    }
    for (const double x : {left, join}) drawing_.lines({{x, ys.front()}, {x, ys.back()}});
    if (vote == 0) return;
    drawing_.lines({{join, y}, {right - vote, y}});
    drawing_.box({right - vote / 2, y}, vote, 24, 12, {kInk, kPaper});
    drawing_.text({{right - vote / 2, y}, node.label, Anchor::Middle, kSmallTextSize});
  }

  const Panel& tree_;
  std::vector<Point> sizes_;  // width and height
  Drawing drawing_;
};

}  // namespace

Drawing draw_blocks(const Panel& tree) {
  return BlockLayout(tree).draw();
}

}  // namespace relc::graphics
