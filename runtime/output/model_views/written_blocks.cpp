#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "runtime/output/graphics/bridge.h"
#include "runtime/output/graphics/panels.h"
#include "runtime/output/model_views/as_written.h"
#include "runtime/output/model_views/diagram.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::model_views {
namespace {

using graphics::Panel;
using Sketches = std::vector<const Sketch*>;

constexpr std::size_t kMostBlockPanels = 12;
constexpr std::size_t kMostSubsystemsTried = 200;
constexpr std::size_t kMostBranches = 8;
constexpr std::size_t kMostBlocks = 80;
constexpr std::size_t kMostEdgesDrawn = 40;
constexpr int kDeepestNesting = 6;
constexpr graphics::Point kLargestBlockPanel{900, 900};

bool is_plain(const Sketch* sketch) {
  return sketch->inputs.empty();
}

// The five parts of a bridge, where it is written as its network, its paths or its cuts.
std::optional<Sketches> bridge_in(const Sketch& sketch) {
  std::optional<graphics::BridgeOrder> order;
  Sketches parts;
  if (sketch.network != nullptr) {
    parts = sketch.inputs;
    order = graphics::bridge_of_edges(sketch.network->edges, sketch.network->source,
                                      sketch.network->sink);
  } else if (sketch.inputs.size() == 4 && is_one_of(sketch.kind, {"and", "or"})) {
    std::vector<std::set<std::size_t>> sets;
    for (const Sketch* set : sketch.inputs) {
      if (set->kind != (sketch.kind == "or" ? "and" : "or")) return std::nullopt;
      sets.emplace_back();
      for (const Sketch* part : set->inputs) {
        if (std::ranges::count(parts, part) == 0) parts.push_back(part);
        sets.back().insert(std::ranges::find(parts, part) - parts.begin());
      }
    }
    if (parts.size() == 5) order = graphics::bridge_of_sets(sets, sketch.kind == "and");
  }
  if (!order || !std::ranges::all_of(parts, is_plain)) return std::nullopt;
  return mapped<const Sketch*>(*order, [&](std::size_t place) { return parts[place]; });
}

// The panels of one unit. What does not fit into one becomes a dashed block, and a further panel.
class BlockPanels {
 public:
  explicit BlockPanels(const Sketch& top) : heads_{&top} {
    for (std::size_t i = 0; i < heads_.size(); ++i) {
      panels.push_back(largest_panel(*heads_[i]));
      if (i > 0) panels.back().title = title_of(i);
    }
  }

  std::vector<Panel> panels;
  std::set<int> units;  // that stand as blocks
  bool is_whole = true;

 private:
  std::string title_of(std::size_t head) const {
    return heads_[head]->name.empty() ? fmt::format("detail {}", head) : heads_[head]->name;
  }

  Panel largest_panel(const Sketch& head) {
    if (head.network != nullptr && !bridge_in(head) && head.inputs.size() <= kMostEdgesDrawn)
      return network_of(head);
    const std::size_t known = heads_.size();
    const bool was_whole = is_whole;
    for (int depth = kDeepestNesting;; --depth) {
      heads_.resize(known);
      is_whole = was_whole;
      Panel panel{"blocks"};
      add(head, depth, panel);
      if (depth == 1) return panel;
      if (panel.nodes.size() > kMostBlocks) continue;
      const graphics::Drawing drawing = graphics::draw_blocks(panel);
      if (drawing.width <= kLargestBlockPanel.x && drawing.height <= kLargestBlockPanel.y)
        return panel;
    }
  }

  Panel network_of(const Sketch& sketch) {
    return network_with(*sketch.network,
                        mapped<std::string>(sketch.inputs, [&](const Sketch* edge) {
                          return block_for(*edge).label;
                        }));
  }

  graphics::Node block_for(const Sketch& sketch) {
    if (sketch.unit >= 0) units.insert(sketch.unit);
    if (is_plain(&sketch)) return {sketch.label, "event", "", sketch.details};
    const std::size_t head = std::ranges::find(heads_, &sketch) - heads_.begin();
    if (head == kMostBlockPanels) {
      is_whole = false;
      return {sketch.name.empty() ? "more parts" : sketch.name, "more"};
    }
    if (head == heads_.size()) heads_.push_back(&sketch);
    return {title_of(head), "more"};
  }

  graphics::Node one_block(const std::string& label, const Sketches& parts) {
    return {label, "event", "", listed_briefly(mapped<std::string>(parts, [&](const Sketch* part) {
              return block_for(*part).label;
            }))};
  }

  static std::string label_for(const Sketch& gate, std::size_t count) {
    return gate.kind == "and"    ? fmt::format("{} in series", count)
           : gate.kind == "or"   ? fmt::format("{} in parallel", count)
           : gate.kind == "vote" ? gate.label
                                 : fmt::format("{} of {}", gate.label, count);
  }

  void add(const Sketch& sketch, int depth, Panel& panel) {
    const std::size_t index = panel.nodes.size();
    const auto link = [&] { panel.edges.push_back({index, panel.nodes.size()}); };
    const std::optional<Sketches> bridge = bridge_in(sketch);
    const bool is_network = sketch.network != nullptr && !bridge;
    const bool is_long = sketch.inputs.size() > kMostBranches;
    const bool has_branches = is_one_of(sketch.kind, {"and", "or"});
    const bool is_one_block =
        is_network
            ? sketch.inputs.size() > kMostEdgesDrawn
            : !bridge && std::ranges::all_of(sketch.inputs, is_plain) && (is_long || !has_branches);
    if (!is_plain(&sketch) && is_one_block) {
      panel.nodes.push_back(one_block(label_for(sketch, sketch.inputs.size()), sketch.inputs));
      panel.nodes.back().name = sketch.name;
      return;
    }
    if (is_plain(&sketch) || depth == 0 || is_network || index > kMostBlocks)
      return panel.nodes.push_back(block_for(sketch));

    const char* other = bridge ? "bridge" : "vote";
    panel.nodes.push_back(
        {sketch.label, has_branches && !bridge ? sketch.kind : other, sketch.name});
    Sketches shown = bridge.value_or(sketch.inputs);
    Sketches plain;
    std::ranges::copy_if(shown, std::back_inserter(plain), is_plain);
    if (is_long && has_branches && plain.size() > 1) {
      std::erase_if(shown, is_plain);
      link();
      panel.nodes.push_back(one_block(label_for(sketch, plain.size()), plain));
    }
    const std::size_t count = shown.size() > kMostBranches ? kMostBranches / 2 : shown.size();
    for (std::size_t i = 0; i < count; ++i) {
      link();
      add(*shown[i], depth - 1, panel);
    }
    if (count == shown.size()) return;
    is_whole = false;
    link();
    panel.nodes.push_back({fmt::format("{} more", shown.size() - count), "more"});
  }

  Sketches heads_;
};

}  // namespace

std::optional<graphics::Picture> written_blocks(const model::FlatModel& model,
                                                const Wording& wording) {
  graphics::Picture picture{"Block diagram of " + model.name};
  bool is_whole = true;
  bool has_levels = false;
  std::vector<int> scopes{0};
  for (std::size_t i = 0; i < std::min(scopes.size(), kMostSubsystemsTried); ++i) {
    Sketcher sketcher(model, wording, scopes[i], false);
    const Sketch& top = sketcher.top();
    if (is_plain(&top) && (top.unit >= 0 || top.details.empty())) {
      if (i == 0) return std::nullopt;
      continue;
    }
    BlockPanels own(top);
    for (const int unit : own.units) {
      if (wording.units[unit].is_system && !wording.units[unit].is_drawn_elsewhere)
        scopes.push_back(unit);
    }
    const auto is_same = [&](const Panel& drawn) { return drawn.looks_like(own.panels[0]); };
    if (std::ranges::any_of(picture.panels, is_same)) continue;
    is_whole &= own.is_whole && picture.panels.size() < kMostBlockPanels;
    if (picture.panels.size() >= kMostBlockPanels) break;
    const model::Unit& unit = model.units[scopes[i]];
    has_levels |= !(*model.terms)[unit.level.value()].range.is_truth() && !is_plain(&top) &&
                  top.kind != "sum";
    for (Panel& panel : own.panels) {
      if (i > 0)
        panel.title =
            fmt::format("{} : {}", unit.name,
                        panel.title.empty() ? wording.units[scopes[i]].model_name : panel.title);
      picture.panels.push_back(std::move(panel));
    }
  }
  std::vector<std::string> notes;
  if (has_levels) notes.emplace_back("Blocks in series pass the least of their levels.");
  if (!is_whole)
    notes.push_back(
        fmt::format("It has {}, and is summarised.", counted(model.visible_count(), "part")));
  picture.note = join(notes, " ");
  return picture;
}

}  // namespace relc::model_views
