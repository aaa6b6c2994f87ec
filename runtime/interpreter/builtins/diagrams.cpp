// `diagram`. A picture is a record of plain data, which each output format draws in its own way.

#include <fmt/core.h>

#include <algorithm>

#include "runtime/interpreter/builtins/measure_call.h"
#include "runtime/interpreter/builtins/report_picture.h"
#include "runtime/output/model_views/diagram.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::builtins {
namespace {

Value panel_record(const graphics::Panel& panel) {
  auto nodes = mapped<Value>(panel.nodes, [&](const graphics::Node& node) {
    if (!node.details.empty()) {
      return eval::record({{"label", node.label},
                           {"kind", node.kind},
                           {"name", node.name},
                           {"details", List(node.details.begin(), node.details.end())}});
    }
    return eval::record({{"label", node.label}, {"kind", node.kind}, {"name", node.name}});
  });
  auto edges = mapped<Value>(panel.edges, [&](const graphics::Edge& edge) {
    return eval::record({{"from", Value::exact(edge.from)},
                         {"to", Value::exact(edge.to)},
                         {"label", edge.label},
                         {"kind", edge.kind}});
  });
  return eval::record({{"kind", panel.kind},
                       {"title", panel.title},
                       {"nodes", std::move(nodes)},
                       {"edges", std::move(edges)}});
}

Value picture_record(const graphics::Picture& picture) {
  List panels;
  for (const graphics::Panel& panel : picture.panels) panels.push_back(panel_record(panel));
  return eval::record(
      {{"title", picture.title}, {"note", picture.note}, {"panels", std::move(panels)}}, "picture");
}

// Empty if none was given.
std::string diagram_kind(const NativeCall& call) {
  if (!call.has("kind")) return {};
  const std::vector<std::string> kinds{"blocks", "fault_tree", "event_tree", "states", "order"};
  const std::string& kind = call.text("kind");
  if (std::ranges::count(kinds, kind) > 0) return kind;
  call.fail("kind", fmt::format("there is no diagram `{}`", kind),
            did_you_mean(kind, kinds, "the kinds are " + quoted_list(kinds)));
}

std::string fitting_kind(const model::FlatModel& model) {
  const bool has_parts = model.units.size() > 1;
  if (has_parts && model.level) return "blocks";
  return model.events.empty() && model.actions.empty() ? "order" : "states";
}

Value draw_diagram(const NativeCall& call) {
  std::string kind = diagram_kind(call);
  if (const auto* order = call["model"].as<model::Order>()) {
    if (!kind.empty() && kind != "order")
      call.fail("kind", "an order has only the diagram \"order\"");
    return picture_record(model_views::order_picture(*order));
  }
  const SubjectPtr subject = subject_argument(call, "model");
  const model::FlatModel& model = subject->analysis.model();
  if (kind.empty()) kind = fitting_kind(model);
  return for_each_level(call, model, [&](std::optional<double> level) {
    if (kind == "states")
      return picture_record(model_views::state_picture(subject->analysis, level));
    if (kind == "order") return picture_record(model_views::order_picture(model, level));
    return picture_record(model_views::structure_picture(model, kind, level));
  });
}

// What a report draws of a model by itself.
Value report_picture(const NativeCall& call) {
  if (const auto picture = written_picture(call)) return picture_record(*picture);
  if (call["model"].as<model::Order>() != nullptr) return draw_diagram(call);
  const SubjectPtr subject = subject_of(call.interpreter(), call["model"]);
  const model::FlatModel& model = subject->analysis.model();
  return picture_record(model.events.empty() && model.actions.empty()
                            ? model_views::order_picture(model, std::nullopt)
                            : model_views::state_picture(subject->analysis, std::nullopt));
}

// Each path is its sequence, and then each functional event with its state. They come from the top
// down.
Value openpsa_event_tree(const NativeCall& call) {
  constexpr std::size_t kMostPaths = 100;
  graphics::Panel tree{"sequence_tree", "", {{call.text("initiator"), "event"}}};
  const List& paths = call.list("paths");
  for (const Value& path : std::span(paths).first(std::min(paths.size(), kMostPaths))) {
    const auto words = mapped<std::string>(eval::items_of(path), eval::to_text);
    std::size_t node = 0;
    const auto add = [&](graphics::Node child, const std::string& state) {
      tree.edges.push_back({node, tree.nodes.size(), state});
      node = tree.nodes.size();
      tree.nodes.push_back(std::move(child));
    };
    for (std::size_t i = 1; i + 1 < words.size(); i += 2) {
      const std::string label = fmt::format("{}: {}", words[i], words[i + 1]);
      const std::vector<std::size_t> known = tree.children(node);
      if (!known.empty() && tree.nodes[known.back()].label == label)
        node = known.back();
      else
        add({label, "fork", words[i]}, words[i + 1]);
    }
    add({words.at(0), "sequence"}, "");
  }
  const std::string note = paths.size() > kMostPaths
                               ? fmt::format("the first {} of {} paths", kMostPaths, paths.size())
                               : "";
  return picture_record({call.text("initiator"), note, {std::move(tree)}});
}

}  // namespace

void bind_diagrams(eval::NativeTable& table) {
  table["openpsa_event_tree"] = {openpsa_event_tree};
  table["diagram"] = {draw_diagram};
  table["report_picture"] = {report_picture};
}

}  // namespace relc::builtins
