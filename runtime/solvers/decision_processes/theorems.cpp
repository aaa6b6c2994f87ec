#include "runtime/solvers/decision_processes/theorems.h"

#include <fmt/core.h>

#include <array>
#include <variant>

#include "runtime/support/base/sequences.h"

namespace relc::decision_processes {
namespace {

struct Theorem {
  const char* key;
  const char* title;
  const char* promise;
  std::variant<Replacement, FurtherRepair, std::monostate> hypotheses;
};

constexpr const char* kControlLimit =
    "a control limit rule is optimal, discounted and on long-run average";
constexpr const char* kFurthest =
    "of the repairs on offer in a state, the one that goes furthest gives the greatest long-run "
    "chance of each state or a better one";

constexpr std::array<Theorem, 11> kTheorems{{
    {"Derman", "Derman's theorem", kControlLimit, Replacement::Derman},
    {"Kolesar", "Kolesar's theorem", kControlLimit, Replacement::Kolesar},
    {"7.4", "Wood's Theorem 7.4", kControlLimit, Replacement::MayFail},
    {"7.8", "Wood's Theorem 7.8", kControlLimit, Replacement::Stopped},
    {"7.9", "Wood's Theorem 7.9", kControlLimit, Replacement::Charged},
    {"8.2", "Wood's Theorem 8.2", kControlLimit, Replacement::WhileRunning},
    {"8.4", "Wood's Theorem 8.4", kFurthest, FurtherRepair::RatesRise},
    {"8.10", "Wood's Theorem 8.10", kFurthest, FurtherRepair::TailsRise},
    {"8.12", "Wood's Theorem 8.12", kFurthest, FurtherRepair::OneRepair},
    {"8.13", "Wood's Theorem 8.13",
     "of the repairs on offer in a state, the one that goes furthest gives the greatest long-run "
     "chance of its target and of each better state",
     FurtherRepair::NoSkipping},
    {"9.1", "Wood's Theorem 9.1",
     "it is optimal to replace up to some state, if at all, and to repair or wait above it, "
     "discounted and on long-run average",
     std::monostate()},
}};

Check check_hypotheses(const Theorem& theorem, const Profile& profile, const Limits& limits) {
  if (const auto* kind = std::get_if<Replacement>(&theorem.hypotheses)) {
    return check_replacement(profile, *kind);
  }
  if (const auto* kind = std::get_if<FurtherRepair>(&theorem.hypotheses)) {
    return check_further_repair(profile, *kind, limits);
  }
  return check_repair_or_replace(profile);
}

Finding finding_of(const Theorem& theorem, const Check& breach, const Profile& profile) {
  if (!breach) return {theorem.key, true, fmt::format("by {}, {}", theorem.title, theorem.promise)};
  Finding finding{theorem.key, false,
                  fmt::format("{} does not apply: {}", theorem.title, breach->reason)};
  for (const int state : breach->states) finding.states.push_back(profile.states[state].position);
  return finding;
}

}  // namespace

std::vector<Finding> check_theorems(const ControlledModel& controlled, const Limits& limits) {
  const Check shape = check_shape(controlled);
  const Profile profile = shape ? Profile{} : profile_of(controlled, limits);
  return mapped<Finding>(kTheorems, [&](const Theorem& theorem) {
    return finding_of(theorem, shape ? shape : check_hypotheses(theorem, profile, limits), profile);
  });
}

Finding check_control_limit(const ControlledModel& controlled, const Limits& limits) {
  if (const Check shape = check_shape(controlled)) {
    return {"", false, "no theorem on control limits applies: " + shape->reason};
  }
  const Profile profile = profile_of(controlled, limits);
  Finding nearest;
  for (const Theorem& theorem : kTheorems) {
    const auto* kind = std::get_if<Replacement>(&theorem.hypotheses);
    if (kind == nullptr) continue;
    Finding finding = finding_of(theorem, check_replacement(profile, *kind), profile);
    if (finding.holds) return finding;
    if (*kind == theorem_meant_for(profile)) nearest = std::move(finding);
  }
  return nearest;
}

}  // namespace relc::decision_processes
