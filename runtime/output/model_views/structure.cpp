#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "runtime/output/model_views/diagram.h"
#include "runtime/output/model_views/formula.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"

namespace relc::model_views {
namespace {

constexpr std::size_t kMostLevels = 6;
constexpr std::size_t kMostNetworkEdges = 40;
constexpr double kMostLeaves = 36;
constexpr int kMostDepth = 7;

// A formula as a tree that is cut to a depth, and to a number of inputs for each gate.
class TreeCutter {
 public:
  TreeCutter(const Formula& root, bool is_blocks) {
    const auto is_too_large = [&] { return leaves(root, 0) > kMostLeaves; };
    // Blocks in series take the width of the page.
    most_in_series_ = is_blocks ? 8 : most_inputs_;
    while (is_too_large() && most_inputs_ > 6) --most_inputs_;
    while (is_too_large() && depth_ > 1) --depth_;
  }

  void add(const Formula& formula, int depth, graphics::Panel& panel) {
    const std::size_t index = panel.nodes.size();
    if (formula.inputs.empty()) {
      panel.nodes.push_back(
          {formula.is_constant() ? (formula.is_true() ? "always" : "never") : formula.label,
           "event"});
      return;
    }
    if (depth == depth_)
      return add_rest(formula.name.empty() ? "" : formula.name + ": ", formula.event_count, panel);
    const std::size_t count = formula.inputs.size();
    const char* kind = formula.needed == 1 ? "or" : formula.needed == count ? "and" : "vote";
    panel.nodes.push_back({fmt::format("{} of {}", formula.needed, count), kind, formula.name});
    for (std::size_t i = 0; i < shown_inputs(formula); ++i) {
      panel.edges.push_back({index, panel.nodes.size()});
      add(*formula.inputs[i], depth + 1, panel);
    }
    if (shown_inputs(formula) == count) return;
    panel.edges.push_back({index, panel.nodes.size()});
    panel.nodes.push_back({fmt::format("{} more", count - shown_inputs(formula)), "more"});
  }

 private:
  static void add_rest(const std::string& name, double events, graphics::Panel& panel) {
    panel.nodes.push_back(
        {fmt::format("{}{} events", name, events < 1e9 ? format_number(events) : "many"), "more"});
  }

  std::size_t shown_inputs(const Formula& gate) const {
    const std::size_t count = gate.inputs.size();
    const std::size_t most =
        gate.needed == count ? std::min(most_in_series_, most_inputs_) : most_inputs_;
    return count <= most ? count : most - 2;
  }

  // It stops counting once there are too many.
  double leaves(const Formula& formula, int depth) const {
    if (formula.inputs.empty() || depth == depth_) return 1;
    double count = shown_inputs(formula) < formula.inputs.size() ? 1 : 0;
    for (std::size_t i = 0; i < shown_inputs(formula) && count <= kMostLeaves; ++i)
      count += leaves(*formula.inputs[i], depth + 1);
    return count;
  }

  int depth_ = kMostDepth;
  std::size_t most_inputs_ = 12;
  std::size_t most_in_series_ = 0;
};

// Empty where only "above 0" can be told.
std::vector<double> levels_above_zero(const model::FlatModel& model) {
  const model::TermId level = model.required_level();
  const model::Range range = (*model.terms)[level].range;
  if (range.is_truth()) return {};
  std::set<double> levels;
  if (const auto table =
          tabulate(model, level, model::variables_of(*model.terms, {&level, 1}), 100'000)) {
    for (const double value : table->values) {
      if (value > 0) levels.insert(value);
    }
  } else if (range.whole && range.high <= kMostLevels) {
    for (int value = 1; value <= range.high; ++value) levels.insert(value);
  }
  return {levels.begin(), levels.end()};
}

std::string level_name(const model::FlatModel& model, double level) {
  for (int position = 0; model.level_names && position < model.level_names->size(); ++position) {
    if (model.level_names->height(position) == level)
      return model.level_names->state_name(position);
  }
  return format_number(level);
}

// A structure that is one `connected(…)` of single events is drawn as that network.
std::optional<graphics::Panel> network_panel(const model::FlatModel& model, FormulaBuilder& builder,
                                             model::Threshold reach) {
  const model::Term& term = (*model.terms)[builder.unwrapped(model.required_level())];
  if (term.op != model::Op::Connected || term.operands.size() > kMostNetworkEdges)
    return std::nullopt;
  const model::Network& network = model.terms->network(term);
  if (network.is_directed || !network.further_sinks.empty()) return std::nullopt;
  std::vector<std::string> labels;
  for (const model::TermId operand : term.operands) {
    const FormulaPtr edge = builder.of(operand, reach);
    labels.push_back(edge->is_true() ? "always" : edge->inputs.empty() ? edge->label : edge->name);
    if (labels.back().empty() && !edge->is_constant()) return std::nullopt;
  }
  return network_with(network, labels);
}

graphics::Panel level_panel(const model::FlatModel& model, FormulaBuilder& builder,
                            const std::string& kind, std::optional<double> level) {
  const bool is_fault_tree = kind == "fault_tree";
  const model::Threshold reach{level.value_or(0), !level, is_fault_tree};
  auto panel = kind == "blocks" ? network_panel(model, builder, reach) : std::nullopt;
  if (!panel) {
    const FormulaPtr formula = builder.of(model.required_level(), reach);
    TreeCutter(*formula, kind == "blocks").add(*formula, 0, panel.emplace(graphics::Panel{kind}));
  }
  const std::string reached =
      level ? fmt::format("{} {}", is_fault_tree ? "<" : "≥", level_name(model, *level)) : "";
  if (kind == "blocks") {
    if (level) panel->title = "level " + reached;
  } else {
    panel->nodes[0].name = model.name + " " + (level ? reached : is_fault_tree ? "fails" : "works");
  }
  return *panel;
}

}  // namespace

graphics::Panel network_with(const model::Network& network,
                             const std::vector<std::string>& labels) {
  std::vector<std::size_t> place(network.node_count);
  graphics::Panel panel{"network", "", {{"source", "terminal"}, {"sink", "terminal"}}};
  for (int node = 0; node < network.node_count; ++node) {
    place[node] = node == network.source ? 0 : node == network.sink ? 1 : panel.nodes.size();
    if (place[node] > 1)
      panel.nodes.push_back({fmt::format("junction {}", place[node] - 1), "junction"});
  }
  for (std::size_t i = 0; i < network.edges.size(); ++i) {
    auto [from, to] = std::pair(place[network.edges[i].first], place[network.edges[i].second]);
    if (from == 1 || to == 0) std::swap(from, to);
    if (!labels[i].empty()) panel.edges.push_back({from, to, labels[i]});
  }
  return panel;
}

graphics::Picture structure_picture(const model::FlatModel& model, const std::string& kind,
                                    std::optional<double> level) {
  const char* noun = kind == "blocks"       ? "Block diagram"
                     : kind == "fault_tree" ? "Fault tree"
                                            : "Event tree";
  graphics::Picture picture{fmt::format("{} of {}", noun, model.name)};
  std::vector<double> levels = level ? std::vector{*level} : levels_above_zero(model);
  std::vector<std::string> notes;
  if (levels.size() > kMostLevels) {
    notes.push_back(fmt::format("The lowest {} of {} levels are drawn; `level` picks another.",
                                kMostLevels, levels.size()));
    levels.resize(kMostLevels);
  }
  FormulaBuilder builder(model, kind == "blocks");
  for (const double each : levels)
    picture.panels.push_back(level_panel(model, builder, kind, each));
  if (levels.empty()) picture.panels.push_back(level_panel(model, builder, kind, std::nullopt));
  const auto is_cut = [](const graphics::Panel& panel) {
    return std::ranges::count(panel.nodes, "more", &graphics::Node::kind) > 0;
  };
  if (std::ranges::any_of(picture.panels, is_cut))
    notes.push_back(
        fmt::format("It has {}, and is summarised.", counted(model.visible_count(), "part")));
  picture.note = join(notes, " ");
  return picture;
}

}  // namespace relc::model_views
