#pragma once

// Laying out the panels of a diagram.

#include <optional>

#include "runtime/output/graphics/drawing.h"
#include "runtime/output/graphics/picture.h"

namespace relc::graphics {

Drawing draw_blocks(const Panel& tree);
// A fault tree or an event tree.
Drawing draw_gates(const Panel& tree);
Drawing draw_sequences(const Panel& tree);
// States, an order or a network. Nothing if Graphviz's `dot` cannot be run.
std::optional<Drawing> draw_graph(const Panel& graph);

inline std::optional<Drawing> draw_panel(const Panel& panel) {
  if (!panel.is_tree()) return draw_graph(panel);
  if (panel.kind == "sequence_tree") return draw_sequences(panel);
  return panel.kind == "blocks" ? draw_blocks(panel) : draw_gates(panel);
}

}  // namespace relc::graphics
