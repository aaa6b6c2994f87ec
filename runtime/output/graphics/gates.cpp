// A fault tree or an event tree, from the top down, with the usual symbols for its gates.

#include <algorithm>

#include "runtime/output/graphics/panels.h"

namespace relc::graphics {
namespace {

constexpr double kEventHeight = 28;
constexpr double kGateHeight = 34;
constexpr double kStem = 12;
constexpr double kSiblingGap = 10;
constexpr std::size_t kMostEventsSideBySide = 3;

class GateLayout {
 public:
  explicit GateLayout(const Panel& tree) : tree_(tree), widths_(tree.nodes.size()) {}

  Drawing draw() {
    drawing_.width = measure(0) + 4;
    place(0, {drawing_.width / 2, 2});
    drawing_.height += 2;
    return std::move(drawing_);
  }

 private:
  // A gate's inputs. Many events stand in one column, which keeps the tree narrow.
  struct Inputs {
    std::vector<std::size_t> side_by_side;
    std::vector<std::size_t> column;
  };

  Inputs inputs_of(std::size_t gate) const {
    Inputs inputs;
    const std::vector<std::size_t> children = tree_.children(gate);
    for (const std::size_t child : children)
      (tree_.children(child).empty() ? inputs.column : inputs.side_by_side).push_back(child);
    const bool is_crowded = tree_.nodes.size() > 10 && inputs.column.size() > 1;
    return is_crowded || inputs.column.size() > kMostEventsSideBySide ? inputs : Inputs{children};
  }

  static double box_width(const std::string& text) { return text_width(clipped(text, 40)) + 16; }

  double column_width(const Inputs& inputs) const {
    double width = 0;
    for (const std::size_t event : inputs.column) width = std::max(width, widths_[event] + kStem);
    return width;
  }

  double row_width(const Inputs& inputs) const {
    double width = inputs.column.empty() ? -kSiblingGap : column_width(inputs);
    for (const std::size_t child : inputs.side_by_side) width += kSiblingGap + widths_[child];
    return width;
  }

  double measure(std::size_t index) {
    const Node& node = tree_.nodes[index];
    const std::vector<std::size_t> children = tree_.children(index);
    for (const std::size_t child : children) measure(child);
    const double own = children.empty() ? box_width(node.label) : row_width(inputs_of(index));
    return widths_[index] = std::max({own, 44.0, box_width(node.name)});
  }

  void draw_event(const std::string& text, Point top, double width, const Pen& pen, double radius) {
    const Point centre{top.x, top.y + kEventHeight / 2};
    drawing_.box(centre, width, kEventHeight, radius, pen);
    drawing_.text({centre, clipped(text, 40)});
    drawing_.height = std::max(drawing_.height, top.y + kEventHeight);
  }

  void draw_gate(const Node& node, Point top) {
    const auto [x, y] = top;
    const double half = node.kind == "vote" ? text_width(node.label, 11) / 2 + 10 : 19;
    const double base = y + kGateHeight;
    Shape& shape = drawing_.path({kInk, kPaper});
    if (node.kind == "or") {
      shape.move({x - half, base})
          .curve({x - half, y + 16}, {x - 12, y + 6}, top)
          .curve({x + 12, y + 6}, {x + half, y + 16}, {x + half, base})
          .curve({x + 9, base - 9}, {x - 9, base - 9}, {x - half, base});
    } else {
      shape.move({x - half, base})
          .line({x - half, y + 18})
          .curve({x - half, y + 8}, {x - half + 8, y}, top)
          .curve({x + half - 8, y}, {x + half, y + 8}, {x + half, y + 18})
          .line({x + half, base});
    }
    shape.close();
    const std::string word = node.kind == "vote" ? node.label : node.kind == "or" ? "OR" : "AND";
    drawing_.text({{x, y + (node.kind == "or" ? 18 : 21)}, word, Anchor::Middle, 11});
  }

  void place(std::size_t index, Point top) {
    const Node& node = tree_.nodes[index];
    if (!node.name.empty()) {
      draw_event(node.name, top, box_width(node.name), {kInk, kPaper}, 0);
      drawing_.lines({{top.x, top.y + kEventHeight}, {top.x, top.y + kEventHeight + kStem}});
      top.y += kEventHeight + kStem;
    }
    if (tree_.children(index).empty()) {
      const Color tint = tree_.kind == "fault_tree" ? kFailedTint : kWorkingTint;
      return draw_event(node.label, top, std::max(44.0, box_width(node.label)),
                        node.kind == "more" ? Pen{kInk, kPaper, 1.2, {4, 3}} : Pen{kInk, tint},
                        kEventHeight / 2);
    }
    const double bar = top.y + kGateHeight + kStem;
    drawing_.lines({{top.x, top.y + kGateHeight / 2}, {top.x, bar}});
    draw_gate(node, top);
    place_inputs(inputs_of(index), {top.x, bar});
  }

  void place_inputs(const Inputs& inputs, Point bar) {
    double left = bar.x - row_width(inputs) / 2;
    for (const std::size_t child : inputs.side_by_side) {
      const double x = left + widths_[child] / 2;
      drawing_.lines({bar, {x, bar.y}, {x, bar.y + kStem}});
      place(child, {x, bar.y + kStem});
      left += widths_[child] + kSiblingGap;
    }
    Point from = bar;
    double y = bar.y + kStem;
    for (const std::size_t event : inputs.column) {
      const double middle = y + kEventHeight / 2;
      drawing_.lines({from, {left, from.y}, {left, middle}, {left + kStem, middle}});
      place(event, {left + kStem + widths_[event] / 2, y});
      from = {left, middle};
      y += kEventHeight + 6;
    }
  }

  const Panel& tree_;
  std::vector<double> widths_;
  Drawing drawing_;
};

}  // namespace

Drawing draw_gates(const Panel& tree) {
  return GateLayout(tree).draw();
}

}  // namespace relc::graphics
