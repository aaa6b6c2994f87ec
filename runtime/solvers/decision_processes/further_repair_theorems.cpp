// Wood's section 8.2 compares two chains that differ only in where the repair from one state
// leads. Each repair on offer is compared here with the one that goes furthest. Meanwhile every
// other state takes its own furthest repair, or waits if it has none.

#include <fmt/core.h>

#include <algorithm>

#include "runtime/solvers/decision_processes/theorems.h"
#include "runtime/support/base/numbers.h"

namespace relc::decision_processes {
namespace {

double rate_to(const Row& row, int target) {
  const auto entry = row.find(target);
  return entry == row.end() ? 0 : entry->second;
}

class FurtherRepairCheck {
 public:
  FurtherRepairCheck(const Profile& profile, FurtherRepair theorem, const Limits& limits)
      : profile_(profile), theorem_(theorem), limits_(limits) {}

  Check run() {
    if (profile_.discrete) return Breach{"it is for continuous time"};
    for (int i = 0; i <= profile_.best(); ++i) {
      if (Check breach = add_state(i)) return breach;
    }
    bool has_choice = false;
    for (int i = 0; i <= profile_.best(); ++i) {
      for (std::size_t action = 0; action < profile_.actions.size(); ++action) {
        if (!is_repair(i, action) || action == furthest_[i]) continue;
        has_choice = true;
        if (Check breach = compare(i, action)) return breach;
      }
    }
    return has_choice ? Check() : Breach{"no state has a choice of two repairs"};
  }

 private:
  const Attempt& at(int state, std::size_t action) const {
    return profile_.states[state].attempts[action];
  }
  bool is_repair(int state, std::size_t action) const {
    return at(state, action).allowed && at(state, action).target != state;
  }

  Check add_state(int i) {
    std::optional<std::size_t> furthest;
    const auto reach = [&](std::size_t action) {
      return std::pair(at(i, action).target, at(i, action).pace);
    };
    for (std::size_t action = 0; action < profile_.actions.size(); ++action) {
      if (!is_repair(i, action)) continue;
      const model::Action& rule = profile_.actions[action];
      if (profile_.is_instant(action) || at(i, action).law != nullptr || at(i, action).target < i ||
          (!rule.continues_wear && !profile_.states[i].moves.empty())) {
        return Breach{fmt::format("in state {}, `{}` is not a repair to one better state, at a "
                                  "`rate`, while the wear goes on",
                                  profile_.name(i), rule.name),
                      {i}};
      }
      if (!furthest || reach(action) > reach(*furthest)) furthest = action;
    }
    furthest_.push_back(furthest.value_or(0));
    rows_.push_back(furthest ? at(i, *furthest).moves : profile_.states[i].moves);
    return {};
  }

  Check compare(int i, std::size_t shorter) {
    limits_.check_time();
    const Attempt& furthest = at(i, furthest_[i]);
    if (exceeds(at(i, shorter).pace, furthest.pace)) {
      return Breach{
          fmt::format("in state {}, `{}` has the rate {}, above the {} of `{}`, which goes further",
                      profile_.name(i), profile_.actions[shorter].name,
                      format_number(at(i, shorter).pace), format_number(furthest.pace),
                      profile_.actions[furthest_[i]].name),
          {i}};
    }
    for (const std::size_t action : {shorter, furthest_[i]}) {
      rows_[i] = at(i, action).moves;
      Check breach = check_chain(furthest.target);
      if (!breach) continue;
      breach->reason = fmt::format("with `{}` in state {}, {}", profile_.actions[action].name,
                                   profile_.name(i), breach->reason);
      return breach;
    }
    return {};
  }

  Check check_chain(int target) const {
    if (Check breach = is_irreducible()) return breach;
    if (theorem_ == FurtherRepair::TailsRise) return profile_.tails_keep_order(rows_, 0);
    if (theorem_ == FurtherRepair::NoSkipping) return never_skips(target);
    if (Check breach = nearer_is_faster(true)) return breach;
    return theorem_ == FurtherRepair::RatesRise ? nearer_is_faster(false) : has_single_repairs();
  }

  Check is_irreducible() const {
    std::vector<Row> reversed(rows_.size());
    for (int i = 0; i <= profile_.best(); ++i) {
      for (const auto& [target, rate] : rows_[i]) reversed[target][i] = rate;
    }
    const std::vector<bool> rises = leads_to(rows_, profile_.best());
    const std::vector<bool> is_reached = leads_to(reversed, profile_.best());
    for (int i = 0; i < profile_.best(); ++i) {
      if (rises[i] && is_reached[i]) continue;
      return Breach{fmt::format("states {} and {} do not lead to each other", profile_.name(i),
                                profile_.name(profile_.best())),
                    {i, profile_.best()}};
    }
    return {};
  }

  // The rate into a state does not fall as its source comes nearer.
  Check nearer_is_faster(bool downward) const {
    for (int i = 0; i <= profile_.best(); ++i) {
      const int nearer = downward ? i - 1 : i + 1;
      for (const auto& [target, rate] : rows_[i]) {
        if (downward ? target >= nearer : target <= nearer) continue;
        if (!exceeds(rate, rate_to(rows_[nearer], target))) continue;
        return Breach{
            fmt::format("the rate into state {} is {} from state {}, more than the {} from the "
                        "nearer state {}",
                        profile_.name(target), format_number(rate), profile_.name(i),
                        format_number(rate_to(rows_[nearer], target)), profile_.name(nearer)),
            {i, nearer}};
      }
    }
    return {};
  }

  Check has_single_repairs() const {
    for (int i = 0; i < profile_.best(); ++i) {
      if (std::distance(rows_[i].upper_bound(i), rows_[i].end()) != 1) {
        return Breach{
            fmt::format("state {} is not repaired to exactly one state", profile_.name(i)), {i}};
      }
      if (i == 0) continue;
      const auto [target, rate] = *rows_[i].rbegin();
      const auto [worse_target, worse_rate] = *rows_[i - 1].rbegin();
      if (target >= worse_target && !exceeds(worse_rate, rate)) continue;
      return Breach{fmt::format("the repair from state {} is faster, or goes further, than that "
                                "from the better state {}",
                                profile_.name(i - 1), profile_.name(i)),
                    {i - 1, i}};
    }
    return {};
  }

  Check never_skips(int gate) const {
    for (int i = 0; i <= profile_.best(); ++i) {
      for (const auto& [target, rate] : rows_[i]) {
        if (std::min(i, target) >= gate || std::max(i, target) <= gate) continue;
        return Breach{fmt::format("the move from state {} to state {} skips state {}",
                                  profile_.name(i), profile_.name(target), profile_.name(gate)),
                      {i, target}};
      }
    }
    return {};
  }

  const Profile& profile_;
  FurtherRepair theorem_;
  const Limits& limits_;
  std::vector<std::size_t> furthest_;
  std::vector<Row> rows_;
};

}  // namespace

Check check_further_repair(const Profile& profile, FurtherRepair theorem, const Limits& limits) {
  return FurtherRepairCheck(profile, theorem, limits).run();
}

}  // namespace relc::decision_processes
