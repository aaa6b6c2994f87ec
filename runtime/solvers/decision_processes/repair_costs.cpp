#include <fmt/core.h>

#include "runtime/solvers/decision_processes/theorems.h"

namespace relc::decision_processes {
namespace {

// The repairs of Theorem 9.1, by the state that they start from and the steps that they gain.
class RepairCheck {
 public:
  RepairCheck(const Profile& profile, std::size_t replacement)
      : profile_(profile), replacement_(replacement) {}

  Check run() {
    const Check breach = gather();
    return breach ? breach : costs_are_ordered();
  }

 private:
  Check gather() {
    const bool charged = profile_.actions[replacement_].continues_cost;
    for (std::size_t index = 0; index < profile_.actions.size(); ++index) {
      const model::Action& action = profile_.actions[index];
      const auto breach = [&](const std::string& predicate, int state) {
        return Breach{fmt::format("`{}` {}", action.name, predicate), {state}};
      };
      for (int i = 0; i < profile_.best(); ++i) {
        const Attempt& attempt = profile_.states[i].attempts[index];
        if (!attempt.allowed) continue;
        if (profile_.is_instant(index) || attempt.law != nullptr)
          return breach("takes neither a period nor an exponential time", i);
        if (action.continues_wear || !action.continuing.empty())
          return breach("lets the wear go on", i);
        if (action.continues_cost != charged)
          return breach("differs from the replacement in `continues cost`", i);
        if (charged && (!profile_.discrete || differ(attempt.pace, 1))) {
          return breach("may last more than one period, and the cost of running goes on meanwhile",
                        i);
        }
        if (attempt.target <= i)
          return breach(
              fmt::format("does not lead from state {} to one better state", profile_.name(i)), i);
        if (index == replacement_) continue;
        const Attempt*& cheapest = repairs_[{i, attempt.target - i}];
        if (cheapest == nullptr || attempt.cost < cheapest->cost) cheapest = &attempt;
      }
    }
    return {};
  }

  Check costs_are_ordered() const {
    for (auto entry = repairs_.begin(); entry != repairs_.end(); ++entry) {
      const auto [i, steps] = entry->first;
      const Attempt& repair = *entry->second;
      const auto longer = std::next(entry);
      if (longer != repairs_.end() && longer->first.first == i &&
          exceeds(repair.cost, longer->second->cost)) {
        return Breach{
            fmt::format(
                "from state {}, repair to state {} costs more than repair to the better state {}",
                profile_.name(i), profile_.name(repair.target),
                profile_.name(longer->second->target)),
            {i}};
      }
      if (repair.target == profile_.best()) continue;
      const auto above = repairs_.find({i + 1, steps});
      if (above != repairs_.end() && !exceeds(above->second->cost, repair.cost) &&
          !differ(above->second->pace, repair.pace)) {
        continue;
      }
      return Breach{
          fmt::format("the repair from state {} to {} has no like from state {} at the same pace "
                      "and no greater cost",
                      profile_.name(i), profile_.name(repair.target), profile_.name(i + 1)),
          {i, i + 1}};
    }
    return {};
  }

  const Profile& profile_;
  std::size_t replacement_;
  std::map<std::pair<int, int>, const Attempt*> repairs_;
};

}  // namespace

Check check_repairs(const Profile& profile, std::size_t replacement) {
  return RepairCheck(profile, replacement).run();
}

}  // namespace relc::decision_processes
