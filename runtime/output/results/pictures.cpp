#include "runtime/output/results/pictures.h"

#include <fmt/core.h>

#include "runtime/output/results/data.h"
#include "runtime/output/results/layout.h"
#include "runtime/output/results/terminal.h"
#include "runtime/support/base/wording.h"

namespace relc::results {
namespace {

using graphics::Panel;

std::string text_field(const datum::Map& record, std::string_view name) {
  const auto* text = field_as<datum::Text>(record, name);
  return text != nullptr ? printable(text->text) : "";
}

double number_field(const datum::Map& record, std::string_view name) {
  const auto* number = field_as<datum::Number>(record, name);
  return number != nullptr ? number->value : 0;
}

void for_each_record(const datum::Map& record, std::string_view name, const auto& visit) {
  const auto* list = field_as<datum::List>(record, name);
  if (list == nullptr) return;
  for (const Datum& item : list->items) {
    if (const auto* inner = as<datum::Map>(item)) visit(*inner);
  }
}

Panel panel_in(const datum::Map& record) {
  Panel panel{text_field(record, "kind"), text_field(record, "title")};
  for_each_record(record, "nodes", [&](const datum::Map& node) {
    panel.nodes.push_back(
        {text_field(node, "label"), text_field(node, "kind"), text_field(node, "name")});
    const auto* details = field_as<datum::List>(node, "details");
    if (details == nullptr) return;
    for (const Datum& line : details->items) {
      if (const auto* text = as<datum::Text>(line))
        panel.nodes.back().details.push_back(printable(text->text));
    }
  });
  for_each_record(record, "edges", [&](const datum::Map& edge) {
    panel.edges.push_back({static_cast<std::size_t>(number_field(edge, "from")),
                           static_cast<std::size_t>(number_field(edge, "to")),
                           text_field(edge, "label"), text_field(edge, "kind")});
  });
  return panel;
}

std::string outline_text(const Panel& panel, const graphics::Node& node) {
  const bool is_blocks = panel.kind == "blocks";
  const std::string text = node.kind == "and"    ? (is_blocks ? "series" : "and")
                           : node.kind == "or"   ? (is_blocks ? "parallel" : "or")
                           : node.kind == "vote" ? "at least " + node.label
                                                 : node.label;
  return node.name.empty() ? text : fmt::format("{}: {}", node.name, text);
}

void add_outline(const Panel& panel, std::size_t node, const std::string& branch,
                 const std::string& margin, Lines& lines) {
  lines.push_back(branch + outline_text(panel, panel.nodes.at(node)));
  const std::vector<std::size_t> children = panel.children(node);
  for (const std::size_t child : children) {
    const bool is_last = child == children.back();
    add_outline(panel, child, margin + (is_last ? "└ " : "├ "), margin + (is_last ? "  " : "│ "),
                lines);
  }
}

}  // namespace

std::optional<graphics::Picture> picture_in(const Datum& value) {
  const auto* record = as<datum::Map>(value);
  if (record == nullptr || record->role != "picture") return std::nullopt;
  graphics::Picture picture{text_field(*record, "title"), text_field(*record, "note")};
  for_each_record(*record, "panels",
                  [&](const datum::Map& panel) { picture.panels.push_back(panel_in(panel)); });
  return picture;
}

Blocks listing_of(const Panel& panel) {
  if (panel.is_tree()) {
    Lines lines;
    add_outline(panel, 0, "", "", lines);
    return lines;
  }
  const bool is_order = panel.kind == "order";
  std::vector<Column> columns(is_order ? 2 : 3);
  std::vector<bool> is_listed(panel.nodes.size());
  for (const graphics::Edge& edge : panel.edges) {
    columns[0].push_back({panel.nodes.at(edge.from).label});
    columns[1].push_back({(is_order                 ? "< "
                           : panel.kind == "states" ? "→ "
                                                    : "— ") +
                          panel.nodes.at(edge.to).label});
    if (!is_order) columns[2].push_back({edge.label});
    is_listed[edge.from] = is_listed[edge.to] = true;
  }
  Blocks blocks = panel.edges.empty() ? Blocks() : Grid{{}, std::move(columns)};
  Lines failed;
  for (std::size_t i = 0; i < panel.nodes.size(); ++i) {
    if (!is_listed[i]) blocks.emplace_back(panel.nodes[i].label);
    if (panel.nodes[i].kind == "failed") failed.push_back(panel.nodes[i].label);
  }
  if (!failed.empty()) {
    for (std::string& line : wrap("failed: " + join(failed, "; "), kTerminalWidth))
      blocks.emplace_back(std::move(line));
  }
  return blocks;
}

Blocks listing_of(const graphics::Picture& picture) {
  Blocks blocks;
  for (const Panel& panel : picture.panels) {
    if (panel.title.empty()) {
      for (Block& block : listing_of(panel)) blocks.push_back(std::move(block));
    } else {
      blocks.emplace_back(panel.title);
      blocks.nest(listing_of(panel));
    }
  }
  for (std::string& line : wrap(picture.note, kTerminalWidth)) blocks.emplace_back(std::move(line));
  return blocks;
}

}  // namespace relc::results
