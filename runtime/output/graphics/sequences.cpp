// An event tree: a column for each functional event, and a row for each path.

#include <algorithm>

#include "runtime/output/graphics/panels.h"

namespace relc::graphics {
namespace {

class SequenceLayout {
 public:
  explicit SequenceLayout(const Panel& tree)
      : tree_(tree), columns_{{tree.nodes.at(0).label}}, column_of_(tree.nodes.size()) {
    // A parent comes before its children.
    for (const Edge& edge : tree.edges) {
      const Node& node = tree.nodes.at(edge.to);
      if (node.kind != "fork") continue;
      auto column =
          std::find_if(columns_.begin() + static_cast<std::ptrdiff_t>(column_of_.at(edge.from)) + 1,
                       columns_.end(), [&](const Column& own) { return own.heading == node.name; });
      if (column == columns_.end()) column = columns_.insert(column, {node.name});
      column->width = std::max(column->width, text_width(edge.label));
      column_of_[edge.to] = column - columns_.begin();
    }
    columns_.push_back({"sequence"});
    for (const Node& node : tree.nodes) {
      if (node.kind == "sequence")
        columns_.back().width = std::max(columns_.back().width, text_width(node.label));
    }
  }

  Drawing draw() {
    for (Column& column : columns_) {
      column.left = drawing_.width;
      column.width = std::max(column.width, text_width(column.heading)) + 2 * kMargin;
      drawing_.width += column.width;
      drawing_.box({column.left + column.width / 2, kRow / 2 + 1}, column.width - 2, kRow, 0,
                   {kRule, kWorkingTint});
      drawing_.text({{column.left + column.width / 2, kRow / 2 + 1}, column.heading});
    }
    drawing_.height = kRow;
    draw_from(0, kMargin);
    drawing_.height += kRow / 2;
    return std::move(drawing_);
  }

 private:
  static constexpr double kRow = 28;
  static constexpr double kMargin = 10;
  struct Column {
    std::string heading;
    double width = 0;
    double left = 0;
  };

  // Gives the height of the node's line, which is that of its first child.
  double draw_from(std::size_t node, double left) {
    if (tree_.nodes[node].kind == "sequence") {
      const double y = drawing_.height += kRow;
      drawing_.lines({{left, y}, {columns_.back().left, y}});
      drawing_.text({{columns_.back().left + kMargin, y}, tree_.nodes[node].label, Anchor::Start});
      return y;
    }
    double first = 0;
    for (const Edge& edge : tree_.edges) {
      if (edge.from != node) continue;
      const double x =
          columns_[tree_.nodes[edge.to].kind == "fork" ? column_of_[edge.to] : columns_.size() - 1]
              .left;
      const double y = draw_from(edge.to, x);
      if (first == 0) first = y;
      drawing_.lines({{left, first}, {x, first}, {x, y}});
      if (!edge.label.empty())
        drawing_.text(
            {{x + kMargin / 2, y - 9}, edge.label, Anchor::Start, kSmallTextSize, kQuietInk});
    }
    return first;
  }

  const Panel& tree_;
  std::vector<Column> columns_;
  std::vector<std::size_t> column_of_;  // by node
  Drawing drawing_;
};

}  // namespace

Drawing draw_sequences(const Panel& tree) {
  return SequenceLayout(tree).draw();
}

}  // namespace relc::graphics
