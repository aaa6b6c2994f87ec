#include "runtime/pages/results.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/drawing/panels.h"
#include "runtime/pages/illustration.h"
#include "runtime/report/chart.h"
#include "runtime/report/data.h"
#include "runtime/report/pictures.h"
#include "runtime/report/presentation.h"
#include "runtime/report/text.h"

namespace relc::pages {
namespace {

constexpr std::size_t kMostRowsOnPage = 2000;

std::string legend_of(const drawing::Picture& picture) {
  bool has_failed = false;
  bool has_start = false;
  bool has_action = false;
  for (const drawing::Panel& panel : picture.panels) {
    has_failed |= std::ranges::count(panel.nodes, "failed", &drawing::Node::kind) > 0;
    has_start |= panel.kind == "states" &&
                 std::ranges::count(panel.nodes, "initial", &drawing::Node::name) > 0;
    has_action |= std::ranges::count(panel.edges, "action", &drawing::Edge::kind) > 0;
  }
  std::string legend = picture.note;
  if (has_start) legend += " A heavy outline marks the start.";
  if (has_failed) legend += " Failed states are shaded orange.";
  if (has_action) legend += " Dashed arrows are actions.";
  return legend.erase(0, legend.find_first_not_of(' '));
}

bool holds_only_pictures(const Datum& value) {
  const auto* list = report::as<datum::List>(value);
  if (list == nullptr) return report::picture_in(value).has_value();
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
                         : message_block(markup_, report::failed_expect_as_text(result, time_unit_,
                                                                                {digits_}));
  }
  report::Presentation shown = report::present(result, layout_);
  if (holds_only_pictures(result.value) && shown.label.starts_with("diagram(") &&
      !shown.body.beside.empty()) {
    shown.label = shown.body.beside;
  }
  if (holds_only_pictures(result.value)) shown.body.beside.clear();
  if (const auto* title = report::field_as<datum::Text>(result.options, "title"))
    shown.label = title->text;
  std::string text =
      markup_.labelled(shown.label, shown.body.beside) + body(result, shown.body.below);
  for (const std::string& note : shown.notes) text += markup_.note(note);
  return markup_.group("result", text);
}

std::string ResultWriter::body(const Result& result, const report::Blocks& below) const {
  if (holds_only_pictures(result.value)) return pictures(result.value);
  if (const auto chart = report::chart_of(result, layout_)) {
    return markup_.figure(drawing::draw_chart(*chart), "Plot: " + result.name) +
           (chart->note.empty() ? "" : markup_.note(chart->note)) +
           markup_.folded("Values", blocks(below));
  }
  const auto figure = illustration_of(result, layout_);
  return (figure ? markup_.figure(*figure, "Chart: " + result.name) : "") + blocks(below);
}

std::string ResultWriter::pictures(const Datum& value) const {
  std::string text;
  if (const auto* list = report::as<datum::List>(value)) {
    for (const Datum& item : list->items) text += pictures(item);
    return text;
  }
  drawing::Picture picture = *report::picture_in(value);
  std::string legend = legend_of(picture);
  for (const drawing::Panel& panel : picture.panels) {
    if (!panel.title.empty()) text += markup_.note(panel.title);
    const auto drawn = drawing::draw_panel(panel);
    text += drawn ? markup_.figure(*drawn, picture.title) : blocks(report::listing_of(panel));
    if (!drawn) legend = picture.note + " Install Graphviz (the program dot) to have this drawn.";
  }
  return legend.empty() ? text : text + markup_.note(legend);
}

std::string ResultWriter::blocks(const report::Blocks& blocks) const {
  std::string text;
  for (const report::Block& block : blocks) {
    if (const auto* line = std::get_if<std::string>(&block.content)) {
      if (!line->empty()) text += markup_.line(*line, block.depth);
      continue;
    }
    report::Grid grid = std::get<report::Grid>(block.content);
    if (grid.columns.empty()) continue;
    const std::size_t rows = grid.columns.front().size();
    for (report::Column& column : grid.columns) column.resize(std::min(rows, kMostRowsOnPage));
    text += markup_.table(grid, block.depth);
    if (rows > kMostRowsOnPage)
      text += markup_.note(fmt::format("The first {} of {} rows. CSV and JSON hold them all.",
                                       kMostRowsOnPage, rows));
  }
  return text;
}

}  // namespace relc::pages
