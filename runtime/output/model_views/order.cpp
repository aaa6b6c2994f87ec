#include <fmt/core.h>

#include "runtime/output/model_views/diagram.h"
#include "runtime/output/model_views/table.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::model_views {
namespace {

constexpr int kMostInHasseDiagram = 40;

// The pairs a < b with nothing between.
std::vector<std::pair<int, int>> covers_in(const model::Order& order) {
  std::vector<std::pair<int, int>> covers;
  for (int a = 0; a < order.size(); ++a) {
    for (int b = 0; b < order.size(); ++b) {
      bool is_cover = order.below(a, b);
      for (int c = 0; is_cover && c < order.size(); ++c)
        is_cover = !(order.below(a, c) && order.below(c, b));
      if (is_cover) covers.emplace_back(a, b);
    }
  }
  return covers;
}

}  // namespace

graphics::Picture order_picture(const model::Order& order) {
  graphics::Picture picture{"Order " + order.description()};
  if (!order.is_finite() || order.size() > kMostInHasseDiagram) {
    picture.note = "It has too many states to draw.";
    return picture;
  }
  graphics::Panel& panel = picture.panels.emplace_back(graphics::Panel{"order"});
  for (int state = 0; state < order.size(); ++state)
    panel.nodes.push_back({order.state_name(state), "state"});
  for (const auto& [worse, better] : covers_in(order))
    panel.edges.push_back({static_cast<std::size_t>(worse), static_cast<std::size_t>(better)});
  return picture;
}

graphics::Picture order_picture(const model::FlatModel& model, std::optional<double> level) {
  graphics::Picture picture{"Order of the states of " + model.name};
  auto variables = first_numbers<int>(model.visible_count());
  model::TermId works = model.level ? model.works(level) : model::TermPool::kOne;
  const std::vector<int> read = model::variables_of(*model.terms, {&works, 1});
  if (!read.empty() && read.back() >= std::ssize(variables)) works = model::TermPool::kOne;
  const auto table = tabulate(model, works, variables, kMostInHasseDiagram);
  if (!table) {
    picture.note =
        fmt::format("It has more than {} states, too many to draw.", kMostInHasseDiagram);
    return picture;
  }
  graphics::Panel& panel = picture.panels.emplace_back(graphics::Panel{"order"});
  auto parts =
      mapped<std::string>(variables, [&](int variable) { return model.variables[variable].name; });
  if (parts.size() > 1) panel.title = join(parts, ", ");
  for (std::size_t row = 0; row < table->states.size(); ++row) {
    std::vector<std::string> names;
    for (const int variable : variables) {
      const model::Order& order = *model.variables[variable].order;
      const int state = table->states[row][variable];
      names.push_back(order.state_name(state));
      for (const auto& [worse, better] : covers_in(order)) {
        if (worse == state) panel.edges.push_back({row, table->moved(row, variable, better)});
      }
    }
    panel.nodes.push_back({join(names, ", "), table->values[row] == 0 ? "failed" : "state"});
  }
  return picture;
}

}  // namespace relc::model_views
