#include "runtime/output/pages/results.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/output/graphics/panels.h"
#include "runtime/output/pages/illustration.h"
#include "runtime/output/results/chart.h"
#include "runtime/output/results/data.h"
#include "runtime/output/results/pictures.h"
#include "runtime/output/results/presentation.h"
#include "runtime/output/results/text.h"

namespace relc::pages {
namespace {

constexpr std::size_t kMostRowsOnPage = 2000;

std::string legend_of(const graphics::Picture& picture) {
  bool has_failed = false;
  bool has_start = false;
  bool has_action = false;
  for (const graphics::Panel& panel : picture.panels) {
    has_failed |= std::ranges::count(panel.nodes, "failed", &graphics::Node::kind) > 0;
    has_start |= panel.kind == "states" &&
                 std::ranges::count(panel.nodes, "initial", &graphics::Node::name) > 0;
    has_action |= std::ranges::count(panel.edges, "action", &graphics::Edge::kind) > 0;
  }
  std::string legend = picture.note;
  if (has_start) legend += " A heavy outline marks the start.";
  if (has_failed) legend += " Failed states are shaded orange.";
  if (has_action) legend += " Dashed arrows are actions.";
  return legend.erase(0, legend.find_first_not_of(' '));
}

bool holds_only_pictures(const Datum& value) {
  const auto* list = results::as<datum::List>(value);
  if (list == nullptr) return results::picture_in(value).has_value();
  return !list->items.empty() && std::ranges::all_of(list->items, holds_only_pictures);
}

}  // namespace

std::string message_block(const Markup& markup, std::string text) {
  text.erase(text.find_last_not_of('\n') + 1);
  return markup.group("warning", markup.code({"", {{Code::Style::Plain, std::move(text)}}}));
}

std::string ResultWriter::operator()(const Result& result) const {
  if (result.kind == Result::Kind::Expect) {
    return result.passed ? ""
                         : message_block(markup_, results::failed_expect_as_text(result, time_unit_,
                                                                                 {digits_}));
  }
  results::Presentation shown = results::present(result, layout_);
  if (holds_only_pictures(result.value) && shown.label.starts_with("diagram(") &&
      !shown.body.beside.empty()) {
    shown.label = shown.body.beside;
  }
  if (holds_only_pictures(result.value)) shown.body.beside.clear();
  if (const auto* title = results::field_as<datum::Text>(result.options, "title"))
    shown.label = title->text;
  std::string text =
      (shown.body.formula != nullptr ? markup_.labelled(shown.label, *shown.body.formula)
                                     : markup_.labelled(shown.label, shown.body.beside)) +
      body(result, shown.body.below);
  for (const std::string& note : shown.notes) text += markup_.note(note);
  return markup_.group("result", text);
}

std::string ResultWriter::body(const Result& result, const results::Blocks& below) const {
  if (holds_only_pictures(result.value)) return pictures(result.value);
  if (const auto chart = results::chart_of(result, layout_)) {
    return markup_.figure(graphics::draw_chart(*chart), "Plot: " + result.name) +
           (chart->note.empty() ? "" : markup_.note(chart->note)) +
           markup_.folded("Values", blocks(below));
  }
  const auto figure = illustration_of(result, layout_);
  return (figure ? markup_.figure(*figure, "Chart: " + result.name) : "") + blocks(below);
}

std::string ResultWriter::pictures(const Datum& value) const {
  std::string text;
  if (const auto* list = results::as<datum::List>(value)) {
    for (const Datum& item : list->items) text += pictures(item);
    return text;
  }
  graphics::Picture picture = *results::picture_in(value);
  std::string legend = legend_of(picture);
  for (const graphics::Panel& panel : picture.panels) {
    if (!panel.title.empty()) text += markup_.note(panel.title);
    const auto drawn = graphics::draw_panel(panel);
    text += drawn ? markup_.figure(*drawn, picture.title) : blocks(results::listing_of(panel));
    if (!drawn) legend = picture.note + " Install Graphviz (the program dot) to have this drawn.";
  }
  return legend.empty() ? text : text + markup_.note(legend);
}

std::string ResultWriter::blocks(const results::Blocks& blocks) const {
  std::string text;
  for (const results::Block& block : blocks) {
    if (const auto* line = std::get_if<std::string>(&block.content)) {
      if (!line->empty()) text += markup_.line(*line, block.depth);
      continue;
    }
    results::Grid grid = std::get<results::Grid>(block.content);
    if (grid.columns.empty()) continue;
    const std::size_t rows = grid.columns.front().size();
    for (results::Column& column : grid.columns) column.resize(std::min(rows, kMostRowsOnPage));
    text += markup_.table(grid, block.depth);
    if (rows > kMostRowsOnPage)
      text += markup_.note(fmt::format("The first {} of {} rows. CSV and JSON hold them all.",
                                       kMostRowsOnPage, rows));
  }
  return text;
}

}  // namespace relc::pages
