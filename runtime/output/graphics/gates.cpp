// A fault tree or an event tree, from the top down, with the usual symbols for its gates.

#include <algorithm>

#include "runtime/output/graphics/panels.h"

namespace relc::graphics {
namespace {

constexpr double kSymbolSize = 18;  // of a basic event's circle
constexpr double kTransferSize = 26;
constexpr double kGateHeight = 34;
constexpr double kStem = 12;
constexpr double kSiblingGap = 10;
constexpr std::size_t kMostEventsSideBySide = 3;

class GateLayout {
 public:
  explicit GateLayout(const Panel& tree) : tree_(tree), widths_(tree.nodes.size()) {}

  Drawing draw() {
    drawing_.width = std::max(measure(0), Caption{tree_.nodes[0].name}.size().x) + 4;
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

  bool is_leaf(std::size_t node) const { return tree_.children(node).empty(); }

  // Of the box of an event, or that above a gate.
  Caption caption_of(std::size_t index) const {
    const Node& node = tree_.nodes[index];
    return {is_leaf(index) ? node.label : node.name, node.details};
  }

  static double symbol_size(const Node& node) {
    return node.kind == "transfer" ? kTransferSize : node.kind == "event" ? kSymbolSize : 0;
  }

  double column_width(const Inputs& inputs) const {
    double width = 0;
    for (const std::size_t event : inputs.column)
      width = std::max(width, kStem + widths_[event] + symbol_size(tree_.nodes[event]) + 4);
    return width;
  }

  double row_width(const Inputs& inputs) const {
    double width = inputs.column.empty() ? -kSiblingGap : column_width(inputs);
    for (const std::size_t child : inputs.side_by_side) width += kSiblingGap + widths_[child];
    return width;
  }

  double measure(std::size_t index) {
    for (const std::size_t child : tree_.children(index)) measure(child);
    const Caption caption = caption_of(index);
    // A gate without a name has its details beside it.
    const double own =
        caption.text.empty() && !caption.details.empty()
            ? 2 * (caption.size().x + half_width(tree_.nodes[index]) - 10)
            : std::max(caption.size().x, is_leaf(index) ? 0 : 2 * half_width(tree_.nodes[index]));
    return widths_[index] = std::max(own, is_leaf(index) ? 0 : row_width(inputs_of(index)));
  }

  static double half_width(const Node& gate) {
    return gate.kind == "vote" ? std::max(19.0, text_width(gate.label, 11) / 2 + 8) : 19;
  }

  // The box, with a circle or a triangle below it or on its right. Gives the box's height.
  double draw_leaf(std::size_t index, Point top, bool is_in_column) {
    const Node& node = tree_.nodes[index];
    const Caption caption = caption_of(index);
    const Point size = caption.size();
    const Point centre{top.x, top.y + size.y / 2};
    const double half = symbol_size(node) / 2;
    const Point symbol = is_in_column ? Point{top.x + size.x / 2 + half + 4, centre.y}
                                      : Point{top.x, top.y + size.y + half + 4};
    const Color tint = tree_.kind == "fault_tree" ? kFailedTint : kWorkingTint;
    if (half > 0) drawing_.lines({centre, symbol});
    drawing_.caption(centre, caption, 0,
                     node.kind == "more" ? Pen{kInk, kPaper, 1.2, {4, 3}} : Pen{kInk, kPaper});
    if (node.kind == "event") drawing_.circle(symbol, half, {kInk, tint});
    if (node.kind == "transfer") {
      drawing_.path({kInk, kWorkingTint})
          .move({symbol.x, symbol.y - half})
          .line({symbol.x + half, symbol.y + half})
          .line({symbol.x - half, symbol.y + half})
          .close();
      drawing_.text({{symbol.x, symbol.y + 6}, node.name, Anchor::Middle, 11});
    }
    drawing_.height = std::max({drawing_.height, top.y + size.y, symbol.y + half});
    return size.y;
  }

  void draw_gate(const Node& node, Point top) {
    const auto [x, y] = top;
    const double half = half_width(node);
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
    if (!node.name.empty() && node.kind != "transfer") {
      const Caption caption = is_leaf(index) ? Caption{node.name} : caption_of(index);
      const double height = caption.size().y;
      drawing_.lines({top, {top.x, top.y + height + kStem}});
      drawing_.caption({top.x, top.y + height / 2}, caption, 0, {kInk, kWorkingTint});
      top.y += height + kStem;
    } else if (!is_leaf(index) && !node.details.empty()) {
      drawing_.text({{top.x + half_width(node) + 3, top.y + 10},
                     node.details[0],
                     Anchor::Start,
                     kSmallTextSize,
                     kDetailInk});
    }
    if (is_leaf(index)) {
      draw_leaf(index, top, false);
      return;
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
      const double middle = y + caption_of(event).size().y / 2;
      drawing_.lines({from, {left, from.y}, {left, middle}, {left + kStem, middle}});
      y += draw_leaf(event, {left + kStem + widths_[event] / 2, y}, true) + 6;
      from = {left, middle};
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
