#include <fmt/core.h>

#include <algorithm>

#include "runtime/output/model_views/diagram.h"
#include "runtime/output/model_views/state_graph.h"
#include "runtime/support/base/wording.h"

namespace relc::model_views {
namespace {

constexpr std::size_t kMostGroupPanels = 6;
constexpr std::size_t kMostGroupsTried = 200;
constexpr std::size_t kMostDrawnMoves = 100;

bool look_alike(const graphics::Panel& a, const graphics::Panel& b) {
  const auto same_edge = [](const graphics::Edge& x, const graphics::Edge& y) {
    return x.from == y.from && x.to == y.to && x.label == y.label;
  };
  return std::ranges::equal(a.nodes, b.nodes, {}, &graphics::Node::label, &graphics::Node::label) &&
         std::ranges::equal(a.edges, b.edges, same_edge);
}

bool is_readable(const std::optional<graphics::Panel>& panel) {
  return panel && panel->edges.size() <= kMostDrawnMoves;
}

// Each distinct group once. Gives the number of groups that the panels stand for.
std::size_t add_group_panels(measures::Analysis& analysis, graphics::Picture& picture) {
  std::vector<std::size_t> copies;
  std::size_t covered = 0;
  for (std::size_t i = 0; i < std::min(analysis.groups().size(), kMostGroupsTried); ++i) {
    auto panel = state_panel(analysis.model(), analysis.groups()[i], model::TermPool::kOne,
                             analysis.limits());
    if (!is_readable(panel)) continue;
    const std::size_t same = std::ranges::find_if(picture.panels,
                                                  [&](const graphics::Panel& drawn) {
                                                    return look_alike(drawn, *panel);
                                                  }) -
                             picture.panels.begin();
    if (same == kMostGroupPanels) continue;
    if (same == picture.panels.size()) picture.panels.push_back(std::move(*panel));
    copies.resize(picture.panels.size());
    ++copies[same];
    ++covered;
  }
  for (std::size_t i = 0; i < copies.size(); ++i) {
    if (copies[i] > 1)
      picture.panels[i].title += fmt::format(", and {} more like it", copies[i] - 1);
  }
  return covered;
}

}  // namespace

graphics::Picture state_picture(measures::Analysis& analysis, std::optional<double> level) {
  const model::FlatModel& model = analysis.model();
  const statespace::Groups& groups = analysis.groups();
  graphics::Picture picture{"States of " + model.name};
  const model::TermId works = model.level ? model.works(level) : model::TermPool::kOne;
  auto whole = state_panel(model, groups.joined(groups.all()), works, analysis.limits());
  if (is_readable(whole)) {
    picture.panels.push_back(std::move(*whole));
    return picture;
  }
  picture.note = fmt::format("With {}, it has too many states or moves to draw{}",
                             counted(model.visible_count(), "part"),
                             groups.size() > 1 ? " as one chain." : ".");
  const std::size_t covered = groups.size() > 1 ? add_group_panels(analysis, picture) : 0;
  if (covered == groups.size() && covered > 0) {
    picture.note += fmt::format(" These are its {} independent groups.", covered);
  } else if (covered > 0) {
    picture.note +=
        fmt::format(" These are {} of its {} independent groups.", covered, groups.size());
  }
  return picture;
}

}  // namespace relc::model_views
