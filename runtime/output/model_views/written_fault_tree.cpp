// A large tree is cut into pages. A gate is drawn once, and a transfer symbol stands for it
// wherever else it is an input.

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "runtime/output/graphics/panels.h"
#include "runtime/output/model_views/as_written.h"
#include "runtime/support/base/wording.h"

namespace relc::model_views {
namespace {

constexpr std::size_t kMostPages = 60;
constexpr std::size_t kMostInputsOnPage = 12;
constexpr graphics::Point kPageSize{760, 860};
// As wide as any probability.
constexpr const char* kChanceInTrial = "8.88e-88";

class FaultTreePages {
 public:
  FaultTreePages(const Sketch& top, std::string top_name,
                 const std::function<std::string(const Condition&)>& chance_of)
      : top_name_(std::move(top_name)), chance_of_(chance_of), heads_{&top} {
    for (std::size_t page = 0; page < heads_.size(); ++page) fill(page);
  }

  graphics::Picture picture() {
    graphics::Picture made;
    find_chance(*heads_[0]);
    is_trial_ = false;
    // A gate may be referred to after it has been drawn, and must have its number by then.
    for (std::size_t page = 0; page < heads_.size(); ++page) panel_of(page);
    for (std::size_t page = 0; page < heads_.size(); ++page) {
      made.panels.push_back(panel_of(page));
      if (heads_.size() > 1) made.panels.back().title = fmt::format("page {}", page + 1);
    }
    if (has_transfers_)
      made.note = heads_.size() > 1
                      ? "A triangle gives the page on which that gate is drawn."
                      : "A triangle marks a gate that is drawn elsewhere in the tree.";
    if (is_cut_)
      made.note +=
          fmt::format(" The tree goes on at the dashed boxes, beyond these {} pages.", kMostPages);
    return made;
  }

 private:
  // The inputs that a gate shows. If it has too many, the last stands for the rest.
  const std::vector<const Sketch*>& inputs_of(const Sketch& gate) {
    if (gate.inputs.size() <= kMostInputsOnPage) return gate.inputs;
    std::vector<const Sketch*>& shown = shortened_[&gate];
    if (!shown.empty()) return shown;
    const auto cut = gate.inputs.begin() + kMostInputsOnPage - 2;
    shown.assign(gate.inputs.begin(), cut);
    shown.push_back(
        &rests_.emplace_back(Sketch{.kind = gate.kind,
                                    .label = gate.kind == "vote" ? "…" : gate.label,
                                    .name = counted(gate.inputs.end() - cut, "more input"),
                                    .inputs = {cut, gate.inputs.end()}}));
    return shown;
  }

  // Gates are opened from the top down, for as long as the page holds them.
  void fill(std::size_t page) {
    std::vector<const Sketch*> opened{heads_[page]};
    std::vector<const Sketch*> left;
    places_[heads_[page]] = {page};
    for (std::size_t i = 0; i < opened.size(); ++i) {
      for (const Sketch* input : inputs_of(*opened[i])) {
        if (input->inputs.empty() || places_.contains(input)) continue;
        places_[input] = {page, opened[i]};
        const graphics::Drawing trial = graphics::draw_gates(panel_of(page));
        if (trial.width <= kPageSize.x && trial.height <= kPageSize.y) {
          opened.push_back(input);
        } else {
          places_.erase(input);
          left.push_back(input);
        }
      }
    }
    for (const Sketch* gate : left) {
      if (heads_.size() < kMostPages && places_.emplace(gate, Place{heads_.size()}).second)
        heads_.push_back(gate);
    }
  }

  // A gate is harder than its inputs, so it is not tried where one of those had no answer.
  bool find_chance(const Sketch& sketch) {
    if (const auto known = is_solved_.find(&sketch); known != is_solved_.end())
      return known->second;
    is_solved_[&sketch] = true;
    bool is_solved = true;
    if (places_.contains(&sketch)) {
      for (const Sketch* input : inputs_of(sketch)) is_solved &= find_chance(*input);
    }
    if (is_solved && sketch.condition)
      is_solved = !(chances_[&sketch] = chance_of_(*sketch.condition)).empty();
    return is_solved_[&sketch] = is_solved;
  }

  graphics::Panel panel_of(std::size_t page) {
    graphics::Panel panel{"fault_tree"};
    std::set<const Sketch*> drawn;
    add(*heads_[page], {page}, panel, drawn);
    if (page == 0 && panel.nodes[0].name.empty()) panel.nodes[0].name = top_name_;
    return panel;
  }

  struct Place {
    std::size_t page = 0;
    const Sketch* parent = nullptr;

    bool operator==(const Place&) const = default;
  };

  void add(const Sketch& sketch, const Place& here, graphics::Panel& panel,
           std::set<const Sketch*>& drawn) {
    const std::size_t index = panel.nodes.size();
    graphics::Node& node = panel.nodes.emplace_back(
        graphics::Node{sketch.label, sketch.kind, sketch.name, sketch.details});
    const std::string chance = is_trial_ ? kChanceInTrial : chances_[&sketch];
    if (!chance.empty()) node.details.push_back(chance);
    if (sketch.inputs.empty()) return;
    const auto place = places_.find(&sketch);
    if (place == places_.end() || place->second != here || !drawn.insert(&sketch).second) {
      const bool is_drawn = place != places_.end();
      node.label = name_of(sketch);
      node.kind = is_drawn || is_trial_ ? "transfer" : "more";
      node.name = is_drawn && heads_.size() > 1 ? std::to_string(place->second.page + 1) : "";
      if (is_trial_) return;
      (is_drawn ? has_transfers_ : is_cut_) = true;
      return;
    }
    if (here.parent == nullptr ? here.page > 0 : numbers_.contains(&sketch))
      node.name = name_of(sketch);
    for (const Sketch* input : inputs_of(sketch)) {
      panel.edges.push_back({index, panel.nodes.size()});
      add(*input, {here.page, &sketch}, panel, drawn);
    }
  }

  // A gate that is drawn in another place needs a name.
  std::string name_of(const Sketch& gate) {
    if (!gate.name.empty()) return gate.name;
    if (is_trial_) return "gate 88";
    return fmt::format("gate {}", numbers_.emplace(&gate, numbers_.size() + 1).first->second);
  }

  std::string top_name_;
  const std::function<std::string(const Condition&)>& chance_of_;
  std::vector<const Sketch*> heads_;  // by page
  std::map<const Sketch*, Place> places_;
  std::map<const Sketch*, std::vector<const Sketch*>> shortened_;
  std::deque<Sketch> rests_;
  std::map<const Sketch*, std::string> chances_;
  std::map<const Sketch*, bool> is_solved_;
  std::map<const Sketch*, std::size_t> numbers_;
  bool is_trial_ = true;
  bool has_transfers_ = false;
  bool is_cut_ = false;
};

}  // namespace

std::optional<graphics::Picture> written_fault_tree(
    const model::FlatModel& model, const Wording& wording,
    const std::function<std::string(const Condition&)>& chance_of) {
  Sketcher sketcher(model, wording, 0, true);
  const Sketch& top = sketcher.top();
  if (top.inputs.empty()) return std::nullopt;
  graphics::Picture picture = FaultTreePages(top, model.name + " fails", chance_of).picture();
  picture.title = "Fault tree of " + model.name;
  return picture;
}

}  // namespace relc::model_views
