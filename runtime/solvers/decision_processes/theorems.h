#pragma once

// The hypotheses of the theorems on optimal maintenance in Wood's chapters 6 to 9.

#include "runtime/solvers/decision_processes/profile.h"

namespace relc::decision_processes {

struct Finding {
  std::string theorem;  // "Derman", "7.4"
  bool holds = false;
  std::string reason;                        // what it promises, or which hypothesis fails
  std::vector<model::StatePosition> states;  // where that fails
};

// Derman, Kolesar, 7.4, 7.8, 7.9, 8.2, 8.4, 8.10, 8.12, 8.13 and 9.1.
std::vector<Finding> check_theorems(const ControlledModel& controlled, const Limits& limits);

// The first of those up to 8.2 that holds, or else the one that is meant for a model of this kind.
Finding check_control_limit(const ControlledModel& controlled, const Limits& limits);

// The checks behind these.

enum class Replacement { Derman, Kolesar, MayFail, Stopped, Charged, WhileRunning };
Check check_replacement(const Profile& profile, Replacement theorem);
Replacement theorem_meant_for(const Profile& profile);

enum class FurtherRepair { RatesRise, TailsRise, OneRepair, NoSkipping };
Check check_further_repair(const Profile& profile, FurtherRepair theorem, const Limits& limits);

Check check_repair_or_replace(const Profile& profile);
// Its hypotheses on the actions other than the replacement.
Check check_repairs(const Profile& profile, std::size_t replacement);

}  // namespace relc::decision_processes
