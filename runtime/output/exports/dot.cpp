#include <fmt/core.h>

#include <algorithm>

#include "runtime/output/exports/exports.h"
#include "runtime/output/exports/fault_tree.h"
#include "runtime/output/exports/identifiers.h"
#include "runtime/output/exports/listing.h"
#include "runtime/output/model_views/diagram.h"

namespace relc::exports {
namespace {

std::string dot_text(const std::string& text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') quoted += '\\';
    quoted += letter == '\n' ? "\\n" : letter == '&' ? "&amp;" : on_one_line({letter});
  }
  return quoted + '"';
}

graphics::Panel tree_panel(const model::FlatModel& model, const FaultTree& tree) {
  graphics::Panel panel{"fault_tree"};
  for (const FaultTree::Node& node : tree.nodes) {
    using enum FaultTree::Kind;
    const std::size_t count = node.inputs.size();
    const std::string name = panel.nodes.empty() ? model.name : node.name;
    const std::string label = node.kind == Event     ? event_label(model, node)
                              : node.kind == Never   ? "never"
                              : node.kind == Always  ? "always"
                              : node.kind == Not     ? "not"
                              : node.needed == 1     ? "or"
                              : node.needed == count ? "and"
                                                     : fmt::format("{} of {}", node.needed, count);
    for (const std::size_t input : node.inputs) panel.edges.push_back({panel.nodes.size(), input});
    panel.nodes.push_back({count == 0 || name.empty() ? label : fmt::format("{}\n{}", name, label),
                           count == 0 ? "event" : "gate"});
  }
  return panel;
}

graphics::Panel chain_panel(const model::FlatModel& model, const Listing& listing,
                            const Request& request) {
  graphics::Panel panel{"states"};
  const std::vector<double> works =
      listing.values_of(model, model.level ? model.works(request.level) : model::TermPool::kOne);
  for (std::size_t from = 0; from < listing.entries.size(); ++from) {
    const Listing::Entry& entry = listing.entries[from];
    panel.nodes.push_back({listing.describe(model, entry), works[from] != 0 ? "state" : "failed",
                           entry.initial > 0 ? "initial" : ""});
    for (const auto& [to, weight] : entry.options.front().moves)
      panel.edges.push_back({from, to, fmt::format("{}", weight)});
  }
  return panel;
}

graphics::Picture picture_of(measures::Analysis& analysis, const Request& request) {
  const model::FlatModel& model = analysis.model();
  if (model.time == model::Time::Static && model.actions.empty())
    return {model.name,
            "",
            {tree_panel(model, fault_tree_of(model, request.level, analysis.limits()))}};
  if (!model.actions.empty() || obstacle_to_listing(model))
    return model_views::state_picture(analysis, request.level);
  return {
      model.name, "", {chain_panel(model, list_chain(model, analysis.limits(), true), request)}};
}

std::string panel_text(const graphics::Panel& panel, std::size_t first) {
  std::string text;
  for (std::size_t i = 0; i < panel.nodes.size(); ++i) {
    const graphics::Node& node = panel.nodes[i];
    text += fmt::format("  n{} [label={}{}{}{}];\n", first + i, dot_text(node.label),
                        node.kind == "gate" ? ", shape=box" : "",
                        node.kind == "failed" ? ", style=filled" : "",
                        node.name == "initial" ? ", peripheries=2" : "");
  }
  for (const graphics::Edge& edge : panel.edges) {
    text += fmt::format("  n{} -> n{}", first + edge.from, first + edge.to);
    if (!edge.label.empty())
      text += fmt::format(" [label={}{}]", dot_text(edge.label),
                          edge.kind == "action" ? ", style=dashed" : "");
    text += ";\n";
  }
  return text;
}

}  // namespace

Exported to_dot(measures::Analysis& analysis, const Request& request) {
  const graphics::Picture picture = picture_of(analysis, request);
  Exported result{fmt::format("digraph {} {{\n", dot_text(analysis.model().name))};
  if (std::ranges::none_of(picture.panels, &graphics::Panel::is_tree))
    result.text += "  rankdir=LR;\n";
  std::size_t first = 0;
  for (const graphics::Panel& panel : picture.panels) {
    const std::string body = panel_text(panel, first);
    result.text += picture.panels.size() == 1
                       ? body
                       : fmt::format("  subgraph cluster_{} {{\n  label={};\n{}  }}\n", first,
                                     dot_text(panel.title), body);
    first += panel.nodes.size();
  }
  result.text += "}\n";
  if (!picture.note.empty())
    result.warnings.push_back("the graph is not the whole model: " + picture.note);
  return result;
}

}  // namespace relc::exports
