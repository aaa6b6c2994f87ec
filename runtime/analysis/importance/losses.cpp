#include "runtime/analysis/importance/losses.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "runtime/analysis/importance/importance.h"
#include "runtime/analysis/measures/expectation.h"
#include "runtime/model/flat/summands.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/numerics/rules.h"

namespace relc::importance {
namespace {

// A plain variable's is its start, and so is that of a component with no one best state.
double best_of(const model::Variable& variable) {
  if (variable.initial_law) return variable.order->high();
  const auto best = variable.order->best();
  if (best && variable.role == model::Variable::Role::Component) return *best;
  return std::ranges::max_element(variable.initial, {}, &std::pair<StatePosition, double>::second)
      ->first;
}

// The shares of one summand of the utility.
class OwenIntegral {
 public:
  OwenIntegral(const measures::Analysis& analysis, TermId term,
               const std::vector<Losses::Culprit>& culprits, const JointChances& joint)
      : limits_(analysis.limits()),
        culprit_count_(culprits.size()),
        states_(joint.processes(), model::variables_of(analysis.terms(), {&term, 1}), limits_),
        cures_(cures_of(culprits)),
        diagram_(analysis.model(), term, states_.factors(), limits_) {
    const std::vector<double>& values = diagram_.whole().values;
    if (!std::isfinite(values.back() - values.front())) {
      throw Error(fmt::format("`losses` needs a finite utility, and that of `{}` can be infinite",
                              analysis.model().name));
    }
  }

  // Few of many parts are down at once, so fewer points than the exact rule has may do.
  Figures operator()(const std::vector<measures::Vector>& by_process, double tolerance) {
    constexpr std::size_t kFewPoints = 8;
    const std::vector<measures::Vector> chances = states_.chances(by_process);
    const std::size_t exact = std::max<std::size_t>(1, (cures_.size() + 1) / 2);
    Figures found{{}, sensitivity_method(diagram_)};
    for (std::size_t points = kFewPoints / 2;; points *= 2) {
      if (3 * points >= exact) points = exact;
      const std::vector<Mean> coarse = std::exchange(found.value, by_rule(chances, points));
      if (points == exact) return found;
      double change = coarse.empty() ? 1 : 0;
      for (std::size_t i = 0; i < coarse.size(); ++i) {
        const double gap = std::abs(found.value[i].value() - coarse[i].value());
        if (gap > 0) change = std::max(change, gap / found.value[i].magnitude());
      }
      if (change > tolerance) continue;
      found.method.include({"quadrature", 0, change});
      return found;
    }
  }

 private:
  // By row of a table: the row in which a culprit is at its best.
  struct Cure {
    std::size_t culprit = 0;
    std::size_t table = 0;
    std::vector<std::uint32_t> rows;
  };

  // One turn for each is enough to close the tables, since the cures commute.
  std::vector<Cure> cures_of(const std::vector<Losses::Culprit>& culprits) {
    std::vector<Cure> cures;
    std::vector<Settings> settings;
    for (std::size_t culprit = 0; culprit < culprits.size(); ++culprit) {
      Settings own;
      for (const auto& [variable, best] : culprits[culprit].best) {
        const std::optional<std::size_t> table = states_.table_of(variable);
        if (!table) continue;
        if (own.empty()) cures.push_back({culprit, *table});
        own.emplace_back(variable, static_cast<StatePosition>(best));
      }
      if (!own.empty()) settings.push_back(std::move(own));
    }
    for (int turn = 0; turn < 2; ++turn) {
      for (std::size_t i = 0; i < cures.size(); ++i) {
        limits_.check_time();
        for (auto& rows = cures[i].rows; rows.size() < states_.size(cures[i].table);)
          rows.push_back(states_.with(cures[i].table, rows.size(), settings[i]));
      }
    }
    return cures;
  }

  std::vector<Mean> by_rule(const std::vector<measures::Vector>& chances, std::size_t points) {
    auto& rule = rules_[points];
    if (rule.empty()) rule = numerics::gauss_rule(points);
    std::vector<decision_diagrams::Change> sums(culprit_count_);
    for (const auto& [node, weight] : rule) {
      const double kept = (1 + node) / 2;
      std::vector<measures::Vector> thinned = chances;
      for (const Cure& cure : cures_) {
        measures::Vector& own = thinned[cure.table];
        for (std::size_t row = 0; row < own.size(); ++row) {
          if (cure.rows[row] == row) continue;
          own[cure.rows[row]] += own[row] * (1 - node) / 2;
          own[row] *= kept;
        }
      }
      decision_diagrams::Sensitivity sensitivity(diagram_, thinned, limits_);
      for (const Cure& cure : cures_) {
        for (std::size_t row = 0; row < cure.rows.size(); ++row) {
          if (cure.rows[row] == row || thinned[cure.table][row] == 0) continue;
          // The culprit itself is not thinned.
          const double share = weight / 2 * thinned[cure.table][row] / kept;
          const auto fall = sensitivity.change(cure.table, row, cure.rows[row]);
          sums[cure.culprit].value += share * fall.value;
          sums[cure.culprit].size += share * fall.size;
        }
      }
    }
    return mapped<Mean>(sums, [](const decision_diagrams::Change& sum) { return as_mean(sum); });
  }

  const Limits& limits_;
  std::size_t culprit_count_;
  JointStates states_;
  std::vector<Cure> cures_;
  decision_diagrams::IndexedDiagram diagram_;
  std::map<std::size_t, std::vector<std::pair<double, double>>> rules_;
};

}  // namespace

Losses::Losses(measures::Analysis& analysis, TermId utility)
    : analysis_(analysis),
      utility_(utility),
      read_(model::variables_of(analysis.terms(), {&utility, 1})) {
  const model::FlatModel& model = analysis.model();
  model::TermPool& pool = analysis.terms();
  std::unordered_map<TermId, TermId> at_best;
  const auto blame = [&](Culprit& culprit, int variable) {
    if (!std::ranges::binary_search(read_, variable)) return;
    culprit.best.emplace_back(variable, best_of(model.variables[variable]));
    at_best[model.variables[variable].term] = pool.constant(culprit.best.back().second);
  };
  for (int part = 0; part < static_cast<int>(model.visible_count()); ++part)
    blame(culprits_.emplace_back(Culprit{model.variables[part].name}), part);
  // A component answers for the time that its own actions stop it.
  for (const model::Unit& unit : model.units) {
    if (unit.stopped && unit.variables.size() == 1 &&
        analysis.groups().group_of(*unit.stopped) == analysis.groups().group_of(unit.variables[0]))
      blame(culprits_[unit.variables[0]], *unit.stopped);
  }
  for (const int hidden :
       model::variables_of(pool, model::substitute(pool, {&utility, 1}, at_best)))
    blame(culprits_.emplace_back(Culprit{model.variables[hidden].name}), hidden);
}

// Shapley's value is linear, so a sum over many parts needs no diagram of all its possible totals.
Figures Losses::shares(const measures::Horizon& horizon, const measures::Question& question) const {
  Figures sum{std::vector<Mean>(culprits_.size()), {.kind = ErrorKind::Bound}};
  const auto summands = analysis_.groups_of(utility_).size() > 1
                            ? model::summands_of(analysis_.terms(), utility_)
                            : std::map<TermId, double>{{utility_, 1}};
  for (const auto& summand : summands) {
    const std::vector<int> groups = analysis_.groups_of(summand.first);
    if (groups.empty()) continue;
    measures::for_each_start(question, groups.size() == 1, [&](const auto& start, double chance) {
      const JointChances joint(analysis_, groups, start, horizon, question.tolerance / 2);
      OwenIntegral integral(analysis_, summand.first, culprits_, joint);
      measures::add_weighted(sum, chance * summand.second, joint.means([&](const auto& chances) {
        return integral(chances, question.tolerance / 16);
      }));
    });
  }
  return sum;
}

}  // namespace relc::importance
