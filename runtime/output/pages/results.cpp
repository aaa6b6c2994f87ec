#include "runtime/output/pages/results.h"

#include <fmt/core.h>

#include <algorithm>
#include <sstream>

#include "runtime/output/graphics/panels.h"
#include "runtime/output/pages/illustration.h"
#include "runtime/output/pages/sentence.h"
#include "runtime/output/results/chart.h"
#include "runtime/output/results/data.h"
#include "runtime/output/results/pictures.h"
#include "runtime/output/results/presentation.h"
#include "runtime/output/results/text.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"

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

// Whether the reader of the result should know how it was found.
bool needs_its_notes(const Result& result) {
  return result.misses_tolerance || std::ranges::any_of(result.methods, [](const MethodUse& use) {
           return use.method.kind == ErrorKind::Ci95;
         });
}

}  // namespace

std::string message_block(const Markup& markup, const std::string& text) {
  std::string blocks;
  std::string source;
  const auto end_source = [&] {
    if (!source.empty()) blocks += markup.code({"", {{Code::Style::Plain, source.substr(1)}}});
    source.clear();
  };
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    const std::size_t margin = line.find_first_not_of(" 0123456789");
    if (margin == std::string::npos) continue;
    if (line[margin] == '|') {
      source += '\n' + line;
      continue;
    }
    end_source();
    blocks += markup.line(line.substr(line.find_first_not_of(' ')), 0);
  }
  end_source();
  return markup.group("warning", blocks);
}

std::string ResultWriter::operator()(const Result& result) const {
  if (result.kind == Result::Kind::Expect) {
    return result.passed ? ""
                         : message_block(markup_, results::failed_expect_as_text(result, time_unit_,
                                                                                 {digits_}));
  }
  if (result.is_working) return step(result);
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
  if (!needs_its_notes(result)) shown.notes.clear();
  for (const std::string& note : shown.notes) text += markup_.note(note);
  return markup_.group("result", text);
}

std::string ResultWriter::step(const Result& result) const {
  std::string text = markup_.labelled(result.name, "");
  if (!results::is_written_in_lines(result))
    return markup_.group("step", text + body(result, layout_.table(result.columns, result.rows)));
  for (const std::vector<Datum>& row : result.rows)
    text += markup_.sentence(sentence_of(row[0], markup_, layout_));
  return markup_.group("step", text);
}

std::string ResultWriter::body(const Result& result, const results::Blocks& below) const {
  if (holds_only_pictures(result.value)) return pictures(result.value);
  if (const auto chart = results::chart_of(result, layout_)) {
    return markup_.chart(graphics::draw_chart(*chart),
                         graphics::draw_chart(*chart, graphics::Room::Phone),
                         "Plot: " + result.name) +
           (chart->note.empty() ? "" : markup_.note(chart->note)) +
           markup_.folded("Values", blocks(below));
  }
  const auto figure = illustration_of(result, layout_, graphics::Room::Page);
  const auto narrow = illustration_of(result, layout_, graphics::Room::Phone);
  if (!figure || !narrow) return blocks(below);
  const std::string folded =
      illustration_has_all_values(result) ? markup_.folded("Values", blocks(below)) : "";
  return markup_.chart(*figure, *narrow, "Chart: " + result.name) +
         (folded.empty() ? blocks(below) : folded);
}

std::string ResultWriter::added_picture(const std::string& label,
                                        const graphics::Picture& picture) const {
  constexpr double kMostHeight = 900;
  return markup_.group("result", markup_.labelled(label, "") + panels(picture, kMostHeight));
}

std::string ResultWriter::pictures(const Datum& value) const {
  std::string text;
  if (const auto* list = results::as<datum::List>(value)) {
    for (const Datum& item : list->items) text += pictures(item);
    return text;
  }
  return panels(*results::picture_in(value), kInfinity);
}

// Those beyond `most_height` are folded.
std::string ResultWriter::panels(const graphics::Picture& picture, double most_height) const {
  std::string legend = legend_of(picture);
  std::string shown;
  std::string rest;
  std::size_t rest_count = 0;
  double height = 0;
  for (const graphics::Panel& panel : picture.panels) {
    const auto drawn = graphics::draw_panel(panel);
    height += drawn ? drawn->height : 28 * static_cast<double>(panel.edges.size());
    if (height > most_height) ++rest_count;
    (rest_count > 0 ? rest : shown) +=
        (panel.title.empty() ? "" : markup_.note(panel.title)) +
        (drawn ? markup_.figure(*drawn, picture.title) : blocks(results::listing_of(panel)));
    if (!drawn) legend = picture.note + " Install Graphviz (the program dot) to have this drawn.";
  }
  if (!legend.empty()) (shown.empty() && rest_count > 0 ? rest : shown) += markup_.note(legend);
  if (rest_count == 0) return shown;
  return shown +
         markup_.tucked(shown.empty() ? picture.title : counted(rest_count, "more diagram"), rest);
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
