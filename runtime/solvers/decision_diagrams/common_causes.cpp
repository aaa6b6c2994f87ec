#include "runtime/solvers/decision_diagrams/common_causes.h"

#include <algorithm>
#include <map>

#include "runtime/solvers/decision_diagrams/rewriter.h"
#include "runtime/support/base/disjoint_sets.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::decision_diagrams {
namespace {

// Fewer causes make a small diagram as they are.
constexpr std::size_t kFewestCauses = 200;
constexpr std::size_t kMostMembers = 20;

struct FactorUse {
  Wire table = kFalseWire;
  std::vector<std::uint32_t> members;
  bool is_cause = true;
};

std::vector<FactorUse> factor_uses(const Circuit& circuit, Wire root, std::size_t factor_count) {
  std::vector<FactorUse> uses(factor_count);
  const std::vector<std::uint32_t> readers = reader_counts(circuit, root);
  const auto is_table = [&](Wire wire) { return circuit.is_table(wire); };
  for (std::uint32_t number = 0; number < readers.size(); ++number) {
    if (readers[number] == 0) continue;
    const Gate& gate = circuit[number << 1];
    const bool is_member =
        gate.kind == Gate::Kind::All && std::ranges::all_of(gate.inputs, is_table);
    for (const Wire input : gate.inputs) {
      if (!is_table(input)) continue;
      FactorUse& use = uses[circuit[input].detail];
      use.is_cause = use.is_cause && is_member && (use.members.empty() || use.table == input);
      use.table = input;
      use.members.push_back(number);
    }
  }
  return uses;
}

}  // namespace

std::vector<CommonCauses::Group> CommonCauses::groups_in(const Circuit& circuit, Wire root,
                                                         std::size_t factor_count) {
  const std::vector<FactorUse> uses = factor_uses(circuit, root, factor_count);
  DisjointSets joined(gate_number(root) + 1);
  for (const FactorUse& use : uses) {
    for (std::size_t i = 1; use.is_cause && i < use.members.size(); ++i)
      joined.join(use.members[0], use.members[i]);
  }
  std::map<std::size_t, std::vector<std::uint32_t>> factors_by_group;
  for (std::uint32_t factor = 0; factor < uses.size(); ++factor) {
    if (uses[factor].is_cause && !uses[factor].members.empty())
      factors_by_group[joined.leader(uses[factor].members[0])].push_back(factor);
  }
  std::vector<Group> groups;
  for (const auto& [leader, factors] : factors_by_group) {
    if (factors.size() < kFewestCauses) continue;
    Group group;
    std::vector<std::uint32_t> struck_alone;
    std::size_t shared = 0;
    for (const std::uint32_t factor : factors) {
      const std::vector<std::uint32_t>& members = uses[factor].members;
      group.members.insert(group.members.end(), members.begin(), members.end());
      if (members.size() == 1) struck_alone.push_back(members[0]);
      shared += members.size() > 1 ? 1 : 0;
    }
    sort_unique(group.members);
    sort_unique(struck_alone);
    // Where each member has a cause of its own, every set of them can be struck.
    if (shared < kFewestCauses || group.members.size() > kMostMembers ||
        struck_alone != group.members)
      continue;
    for (const std::uint32_t factor : factors) {
      Cause& cause = group.causes.emplace_back(Cause{factor});
      for (const std::uint32_t member : uses[factor].members)
        cause.struck |= 1U << (std::ranges::find(group.members, member) - group.members.begin());
      for (const ValueId entry : circuit.entries(uses[factor].table))
        cause.strikes.push_back(entry == (uses[factor].table & 1));
    }
    groups.push_back(std::move(group));
  }
  return groups;
}

std::optional<CommonCauses> CommonCauses::of(Circuit& circuit, Wire root,
                                             std::size_t factor_count) {
  if (factor_count < kFewestCauses) return std::nullopt;
  CommonCauses found;
  found.groups_ = groups_in(circuit, root, factor_count);
  if (found.groups_.empty()) return std::nullopt;
  std::map<std::uint32_t, Wire> is_spared;  // by member
  std::vector<bool> is_merged(factor_count);
  auto factor = static_cast<std::uint32_t>(factor_count);
  for (const Group& group : found.groups_) {
    for (const Cause& cause : group.causes) is_merged[cause.factor] = true;
    for (std::size_t bit = 0; bit < group.members.size(); ++bit) {
      std::vector<ValueId> entries(std::size_t{1} << group.members.size());
      for (std::size_t set = 0; set < entries.size(); ++set) entries[set] = 1 - (set >> bit & 1);
      is_spared[group.members[bit]] = circuit.table(factor, std::move(entries));
    }
    ++factor;
  }
  const auto rewritten = [&](Wire gate, Rewriter& rewriter) {
    std::vector<Wire> inputs = circuit[gate].inputs;
    const auto member = is_spared.find(gate_number(gate));
    if (member == is_spared.end()) return circuit.remake(gate, rewriter.images(std::move(inputs)));
    std::erase_if(inputs, [&](Wire input) { return is_merged[circuit[input].detail]; });
    inputs.push_back(member->second);
    return circuit.all(std::move(inputs));
  };
  found.root_ = Rewriter(circuit, Gate::Kind::All, rewritten).image(root);
  return found;
}

// A cause moves a share of each set's chance to the union with its own members. A set that holds
// them all keeps the whole, so the shares can be moved in place.
Chances<double> CommonCauses::with_groups(FactorProbabilities probabilities,
                                          const Limits& limits) const {
  Chances<double> all(probabilities.begin(), probabilities.end());
  for (const Group& group : groups_) {
    std::vector<double> sets(std::size_t{1} << group.members.size());
    sets[0] = 1;
    for (const Cause& cause : group.causes) {
      limits.check_time();
      double strikes = 0;
      double spares = 0;
      for (std::size_t state = 0; state < cause.strikes.size(); ++state)
        (cause.strikes[state] ? strikes : spares) += probabilities[cause.factor][state];
      const std::uint32_t others = (sets.size() - 1) & ~cause.struck;
      for (std::uint32_t rest = others;; rest = (rest - 1) & others) {
        double arriving = 0;
        for (std::uint32_t part = cause.struck; part != 0;) {
          part = (part - 1) & cause.struck;
          arriving += sets[rest | part];
          sets[rest | part] *= spares;
        }
        double& whole = sets[rest | cause.struck];
        // The limit keeps it finite where the numbers only mark the states that are possible.
        whole = std::min(1.0, whole + strikes * arriving);
        if (rest == 0) break;
      }
    }
    all.push_back(std::move(sets));
  }
  return all;
}

double CommonCauses::error() const {
  double roundings = 0;
  for (const Group& group : groups_) roundings += 2.0 * static_cast<double>(group.causes.size());
  return roundings * kRoundoff;
}

}  // namespace relc::decision_diagrams
