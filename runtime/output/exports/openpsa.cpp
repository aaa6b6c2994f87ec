#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "runtime/analysis/measures/expectation.h"
#include "runtime/output/exports/exports.h"
#include "runtime/output/exports/fault_tree.h"
#include "runtime/output/exports/identifiers.h"
#include "runtime/support/base/numbers.h"

namespace relc::exports {
namespace {

using NodeKind = FaultTree::Kind;

std::string xml_label(const std::string& text) {
  std::string escaped;
  for (const char letter : on_one_line(text)) {
    escaped += letter == '&'   ? "&amp;"
               : letter == '<' ? "&lt;"
               : letter == '>' ? "&gt;"
                               : std::string(1, letter);
  }
  return fmt::format("      <label>{}</label>\n", escaped);
}

std::string xml_float(double value) {
  return fmt::format(R"(<float value="{}"/>)", value);
}

// The probabilities of the events of independent parts.
class EventChances {
 public:
  EventChances(measures::Analysis& analysis, const Request& request)
      : analysis_(analysis), model_(analysis.model()), request_(request) {}

  std::string expression(const FaultTree::Node& event) {
    const auto given = request_.expressions.find(model_.variables[event.variable].name);
    if (given != request_.expressions.end()) return given->second;
    const statespace::Group& group = independent_group(event.variable);
    if (const auto law = as_law(event.variable, group)) return *law;
    if (!by_variable_.contains(event.variable))
      by_variable_[event.variable] = ranked_chances(event.variable, group);
    const std::vector<double>& chances = by_variable_[event.variable];
    if (event.rank == 0) return xml_float(chances[0]);
    long double rest = 0;
    for (std::size_t rank = event.rank; rank < chances.size(); ++rank) rest += chances[rank];
    return xml_float(rest > 0 ? static_cast<double>(chances[event.rank] / rest) : 0);
  }

  // Of a model in time.
  measures::Horizon mission() const {
    if (model_.time == model::Time::Static) return {};
    const double time = request_.mission_hours / request_.hours_per_unit;
    if (model_.time == model::Time::Discrete && !is_whole(time))
      throw Error("in discrete time, the mission time must be a whole number of periods");
    return {measures::Horizon::Kind::At, {time}};
  }

  bool is_tied_to_mission = false;

 private:
  const statespace::Group& independent_group(int variable) const {
    const statespace::Group& group = analysis_.groups()[analysis_.groups().group_of(variable)];
    if (group.variables.size() == 1) return group;
    const auto name = [&](std::size_t i) { return model_.variables[group.variables[i]].name; };
    const bool has_memory =
        model_.variables[group.variables[1]].role == model::Variable::Role::Hidden;
    throw Error(model_.variables[variable].span,
                has_memory ? "a fault tree cannot remember what `recovers` does"
                           : fmt::format("`{}` and `{}` depend on each other, but the events of a "
                                         "fault tree are independent",
                                         name(0), name(1)),
                "`--to prism` keeps crews, spares, common causes and `recovers`");
  }

  // A part with two states and fixed rates keeps its dependence on the mission time.
  std::optional<std::string> as_law(int index, const statespace::Group& group) const {
    const model::Variable& variable = model_.variables[index];
    const model::TermPool& pool = *model_.terms;
    if (variable.order->size() != 2 || group.events.empty()) return std::nullopt;
    const model::StatePosition down = rising_states(*variable.order)[0];
    double failure = 0;
    double repair = 0;
    for (const int number : group.events) {
      const model::Event& event = model_.events[number];
      const bool is_plain =
          event.timing.kind == model::Timing::Kind::Rate && event.source &&
          event.guard == model::TermPool::kOne && pool.is_constant(event.timing.intensity) &&
          event.assignments.size() == 1 && event.assignments[0].outcomes.size() == 1 &&
          pool.is_constant(event.assignments[0].outcomes[0].position);
      if (!is_plain || pool[event.assignments[0].outcomes[0].position].value == *event.source)
        return std::nullopt;
      (event.source == down ? repair : failure) += pool[event.timing.intensity].value;
    }
    if (failure == 0) return std::nullopt;
    double at_start = 0;
    for (const auto& [position, chance] : variable.initial)
      at_start += position == down ? chance : 0;
    const std::string hourly = xml_float(failure / request_.hours_per_unit);
    if (repair == 0 && at_start == 0)
      return fmt::format("<exponential>{}<system-mission-time/></exponential>", hourly);
    return fmt::format("<GLM>{}{}{}<system-mission-time/></GLM>", xml_float(at_start), hourly,
                       xml_float(repair / request_.hours_per_unit));
  }

  // Relative to the time since the last date of the calendar.
  double rounding_of_mission() {
    double worst = 0;
    for (const double t : mission().times) {
      for (const distributions::BreakPoint& point : analysis_.model().break_points()) {
        const double since =
            point.period > 0 ? std::fmod(t - point.at, point.period) : t - point.at;
        if (point.width == 0 && !is_whole(t) && since > 1e-12 * t)
          worst = std::max(worst, kRoundoff * t / since);
      }
    }
    return worst;
  }

  std::vector<double> ranked_chances(int index, const statespace::Group& group) {
    const model::Variable& variable = model_.variables[index];
    std::map<double, double> by_position(variable.initial.begin(), variable.initial.end());
    if (!group.events.empty()) {
      const auto solved = measures::distribution(measures::plan_for(
          analysis_, {measures::Measure::Distribution, variable.term, mission()}));
      if (solved.method.error + rounding_of_mission() > kDefaultTolerance) {
        throw LimitError(
            variable.span,
            fmt::format("the state of `{}` at the mission time cannot be found accurately",
                        variable.name));
      }
      by_position = solved.value.front();
      is_tied_to_mission |= model_.time != model::Time::Static;
    }
    std::vector<double> chances;
    for (const model::StatePosition position : rising_states(*variable.order))
      chances.push_back(std::min(1.0, by_position[position]));
    return chances;
  }

  measures::Analysis& analysis_;
  const model::FlatModel& model_;
  const Request& request_;
  std::map<int, std::vector<double>> by_variable_;
};

// It keeps to what every reader takes: no nested formula, and no argument twice.
class TreeWriter {
 public:
  TreeWriter(const model::FlatModel& model, const FaultTree& tree) : model_(model), tree_(tree) {
    top_ = identifiers_.fresh(model.name);
    names_.resize(tree.nodes.size());
    for (std::size_t i = 0; i < names_.size(); ++i) {
      if (tree.nodes[i].kind == NodeKind::Event)
        names_[i] = identifiers_.fresh(event_name(tree.nodes[i]));
    }
    for (std::size_t i = 0, unnamed = 0; i < names_.size(); ++i) {
      const FaultTree::Node& node = tree.nodes[i];
      if (node.kind == NodeKind::Event) continue;
      names_[i] = node.inputs.empty()
                      ? identifiers_.fresh(node.kind == NodeKind::Always ? "always" : "never")
                  : i == 0 ? top_
                           : identifiers_.fresh(node.name.empty() ? fmt::format("G{}", ++unnamed)
                                                                  : node.name);
    }
  }

  std::string write(const std::string& title, EventChances& chances) {
    if (tree_.nodes[0].inputs.empty()) add_gate(top_, xml_label(title), reference(0));
    std::string data;
    for (std::size_t i = 0; i < names_.size(); ++i) {
      const FaultTree::Node& node = tree_.nodes[i];
      if (node.kind == NodeKind::Event) {
        data += fmt::format(
            "    <define-basic-event name=\"{}\">\n{}      {}\n    </define-basic-event>\n",
            names_[i], xml_label(event_label(model_, node)), chances.expression(node));
      } else if (node.inputs.empty()) {
        data += fmt::format(
            "    <define-house-event name=\"{}\"><constant value=\"{}\"/></define-house-event>\n",
            names_[i], node.kind == NodeKind::Always);
      } else {
        add_gate(names_[i], i == 0 ? xml_label(title) : "", formula(node));
      }
    }
    return fmt::format(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<opsa-mef>\n  <define-fault-tree "
        "name=\"{}\">\n"
        "{}  </define-fault-tree>\n  <model-data>\n{}  </model-data>\n</opsa-mef>\n",
        top_, gates_, data);
  }

 private:
  std::string event_name(const FaultTree::Node& event) const {
    const model::Variable& variable = model_.variables[event.variable];
    if (variable.order->size() == 2) return variable.name;
    return variable.name + " " +
           variable.order->state_name(rising_states(*variable.order)[event.rank]);
  }

  std::string reference(std::size_t index) const {
    const FaultTree::Node& node = tree_.nodes[index];
    return fmt::format(R"(<{} name="{}"/>)",
                       node.kind == NodeKind::Event ? "basic-event"
                       : node.inputs.empty()        ? "house-event"
                                                    : "gate",
                       names_[index]);
  }

  std::string formula(const FaultTree::Node& gate) const {
    const std::string tag = gate.kind == NodeKind::Not          ? "not"
                            : gate.needed == 1                  ? "or"
                            : gate.needed == gate.inputs.size() ? "and"
                                                                : "atleast";
    std::string text = tag == "atleast" ? fmt::format("<atleast min=\"{}\">\n", gate.needed)
                                        : fmt::format("<{}>\n", tag);
    for (const std::size_t input : gate.inputs)
      text += fmt::format("        {}\n", reference(input));
    return text + fmt::format("      </{}>", tag);
  }

  void add_gate(const std::string& name, const std::string& label, const std::string& content) {
    gates_ += fmt::format("    <define-gate name=\"{}\">\n{}      {}\n    </define-gate>\n", name,
                          label, content);
  }

  const model::FlatModel& model_;
  const FaultTree& tree_;
  Identifiers identifiers_{"", true};
  std::string top_;
  std::vector<std::string> names_;  // by node
  std::string gates_;
};

}  // namespace

Exported to_openpsa(measures::Analysis& analysis, const Request& request) {
  const model::FlatModel& model = analysis.model();
  const FaultTree tree = fault_tree_of(model, request.level, analysis.limits());
  EventChances chances(analysis, request);
  const std::string title =
      request.level ? fmt::format("{} is below level {}", model.name, format_number(*request.level))
                    : model.name + " has failed";
  Exported result{TreeWriter(model, tree).write(title, chances)};
  // A tree has no way to say that the structure has no value in some state.
  const model::TermId works = model.works(request.level);
  if (analysis.terms()[works].range.may_fault)
    static_cast<void>(measures::distribution(
        measures::plan_for(analysis, {measures::Measure::Distribution, works, chances.mission()})));
  if (chances.is_tied_to_mission) {
    result.warnings.push_back(fmt::format(
        "some parts have no law in Open-PSA, so the tree holds only for a mission time of {} h",
        format_number(request.mission_hours)));
  }
  return result;
}

}  // namespace relc::exports
