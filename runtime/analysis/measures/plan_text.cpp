#include <fmt/core.h>

#include "runtime/analysis/measures/plan.h"
#include "runtime/support/base/wording.h"

namespace relc::measures {
namespace {

constexpr std::size_t kMostListed = 6;

std::string names_in(const Analysis& analysis, const Piece& piece) {
  std::vector<std::string> names;
  const std::vector<int> variables = analysis.groups().joined(piece.groups).variables;
  for (std::size_t i = 0; i < std::min(variables.size(), kMostListed); ++i) {
    const std::string& name = analysis.model().variables[variables[i]].name;
    names.push_back(name.empty() ? analysis.model().name : name);
  }
  if (variables.size() > kMostListed)
    names.push_back(fmt::format("and {} more", variables.size() - kMostListed));
  return join(names, ", ");
}

std::string heading_of(const Plan& plan, const Step& step) {
  switch (step.kind) {
    using enum Step::Kind;
    case Lump:
      return "lump the copies of a part";
    case Cells:
      return "cut the continuous parts into cells";
    case Refuse:
      return "no numerical method: " + (step.refusal ? step.refusal->reason.message : "");
    case Simulate:
      return "simulate";
    case Sum:
      return fmt::format("add {} terms", step.steps.size());
    case Mixture:
      return fmt::format("mix {} starting states", step.steps.size());
    case FirstOf:
      return "take the first that fits";
    case Combine:
      if (step.pieces.size() <= 1) return step.pieces.empty() ? "take the constant" : "solve";
      return plan.goal.horizon.kind == Horizon::Kind::UpTo
                 ? "solve as one chain if that is small, or else by quadrature over a diagram"
                 : "solve apart, and combine by a decision diagram";
    case Count:
      return step.weight > 0 ? "add what the events bring" : "subtract what the events take";
    case CommonCycle:
      return "average over the common period of the calendars";
    case Project:
      return "solve by finite state projection";
    case ProjectLongRun:
      return "solve by finite state projection, with simulated returns";
    case Integrate:
      return "integrate over the continuous parts";
    case Watch:
      return "count the failures before instant actions repair them";
    case Law:
      return "find the law of the time from " + names_in(plan.analysis, step.whole);
    case ListStates:
      return "list the states, and solve for each";
  }
  return {};
}

void add_lines(const Plan& plan, const Step& step, const std::string& indent,
               std::vector<std::string>& lines) {
  if (step.kind == Step::Kind::Sum && step.steps.size() == 1)
    return add_lines(plan, step.steps[0], indent, lines);
  lines.push_back(indent + heading_of(plan, step));
  const std::string deeper = indent + "  ";
  if (step.inner) add_lines(*step.inner, step.inner->root, deeper, lines);
  const std::size_t count = step.steps.size() + step.pieces.size();  // it has one kind or the other
  for (std::size_t i = 0; i < std::min(count, kMostListed); ++i) {
    if (step.pieces.empty()) {
      add_lines(plan, step.steps[i], deeper, lines);
    } else {
      lines.push_back(fmt::format("{}explore {}{}", deeper, names_in(plan.analysis, step.pieces[i]),
                                  step.pieces[i].stops() ? " until the first failure" : ""));
    }
  }
  if (count > kMostListed)
    lines.push_back(fmt::format("{}and {} more", deeper, count - kMostListed));
}

}  // namespace

std::vector<std::string> describe(const Plan& plan) {
  std::vector<std::string> lines;
  add_lines(plan, plan.root, "", lines);
  if (plan.may_simulate) lines.emplace_back("or else simulate");
  return lines;
}

}  // namespace relc::measures
