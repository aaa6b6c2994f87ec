#include "runtime/analysis/importance/joint_chances.h"

#include <algorithm>

#include "runtime/analysis/measures/expectation.h"
#include "runtime/analysis/measures/state_projection.h"
#include "runtime/analysis/measures/timed_process.h"
#include "runtime/support/base/sequences.h"

namespace relc::importance {

JointChances::JointChances(measures::Analysis& analysis, const std::vector<int>& groups,
                           const measures::Start& start, measures::Horizon horizon,
                           double tolerance)
    : analysis_(analysis), horizon_(std::move(horizon)), tolerance_(tolerance) {
  auto cycle = horizon_.kind == measures::Horizon::Kind::LongRun
                   ? measures::common_cycle(analysis, groups, start)
                   : std::nullopt;
  period_ = cycle ? cycle->period : 0;
  processes_ = cycle
                   ? std::move(cycle->parts.processes)
                   : measures::independent_groups(analysis, groups, start, horizon_.kind).processes;
  for (const int group : groups) moving_ += analysis.groups()[group].events.empty() ? 0 : 1;
}

Figures JointChances::means(
    const std::function<Figures(const std::vector<measures::Vector>&)>& figures) const {
  const bool is_total = horizon_.kind == measures::Horizon::Kind::UpTo;
  const double span = is_total ? horizon_.times[0] : 1;
  if (period_ > 0 || (is_total && moving_ > 1 && span > 0)) return by_quadrature(figures);
  auto [moments, method] = measures::marginals(
      analysis_, processes_,
      span > 0 ? horizon_ : measures::Horizon{measures::Horizon::Kind::At, {0}}, tolerance_);
  for (measures::Vector& chances : moments[0]) {
    for (double& chance : chances) chance /= span > 0 ? span : 1;
  }
  Figures found = figures(moments[0]);
  for (measures::Mean& mean : found.value) mean = {mean.gains * span, mean.losses * span};
  method.include(found.method);
  return {std::move(found.value), std::move(method)};
}

// Each figure is integrated to the tolerance. They ask for much the same panels, which are kept.
Figures JointChances::by_quadrature(
    const std::function<Figures(const std::vector<measures::Vector>&)>& figures) const {
  using Panel = Solved<std::vector<std::vector<measures::Mean>>>;
  const Limits& limits = analysis_.limits();
  std::map<std::vector<double>, Panel> panels;
  const auto panel_at = [&](const std::vector<double>& times) -> const Panel& {
    if (const auto known = panels.find(times); known != panels.end()) return known->second;
    limits.check_memory(0, "the samples of this average");
    auto [moments, method] = measures::marginals(
        analysis_, processes_, {measures::Horizon::Kind::At, times}, tolerance_ / 4);
    Panel panel{{}, std::move(method)};
    Method worst{.kind = ErrorKind::Bound};
    for (const std::vector<measures::Vector>& chances : moments) {
      Figures found = figures(chances);
      panel.value.push_back(std::move(found.value));
      if (found.method.error >= worst.error) worst = std::move(found.method);
    }
    panel.method.include(worst);
    return panels[times] = std::move(panel);
  };
  const double end = period_ > 0 ? period_ : horizon_.times[0];
  std::size_t figure = 0;
  measures::TimeIntegrand integrand{.scales = measures::time_scales_of(processes_, limits),
                                    .discrete = analysis_.model().time == model::Time::Discrete};
  integrand.at = [&](const std::vector<double>& times) {
    const Panel& panel = panel_at(times);
    return Figures{
        mapped<measures::Mean>(panel.value, [&](const auto& all) { return all[figure]; }),
        panel.method};
  };
  Figures totals{{}, {.kind = ErrorKind::Bound}};
  for (const std::size_t count = panel_at({0}).value[0].size(); figure < count; ++figure) {
    const Figures own = measures::integrate_in_time(integrand, {&end, 1}, tolerance_, limits);
    totals.value.emplace_back().add(period_ > 0 ? 1 / period_ : 1, own.value[0]);
    measures::include_alternative(totals.method, own.method);
  }
  return totals;
}

bool has_small_groups(measures::Analysis& analysis, model::TermId term, std::size_t most_states) {
  return std::ranges::all_of(analysis.groups_of(term), [&](int index) {
    const statespace::Group& group = analysis.groups()[index];
    return measures::potential_size(analysis.model(), group) <= static_cast<double>(most_states) ||
           analysis.small_process({group}, most_states) != nullptr;
  });
}

JointStates::JointStates(const std::vector<measures::ProcessPtr>& processes,
                         const std::vector<int>& read, const Limits& limits)
    : limits_(limits) {
  for (const measures::ProcessPtr& process : processes) {
    const decision_diagrams::Factor& factor = process->factor();
    Table& table = tables_.emplace_back();
    std::vector<std::size_t> columns;
    for (std::size_t column = 0; column < factor.variables.size(); ++column) {
      if (!std::ranges::binary_search(read, factor.variables[column])) continue;
      places_[factor.variables[column]] = {tables_.size() - 1, columns.size()};
      table.variables.push_back(factor.variables[column]);
      columns.push_back(column);
    }
    for (std::size_t state = 0; state < factor.size(); ++state) {
      scratch_.clear();
      for (const std::size_t column : columns) scratch_.push_back(factor.row(state)[column]);
      table.row_of_state.push_back(table.rows.number_of(scratch_));
    }
  }
}

std::optional<std::size_t> JointStates::table_of(int variable) const {
  const auto place = places_.find(variable);
  return place != places_.end() ? std::optional(place->second.first) : std::nullopt;
}

model::StatePosition JointStates::position(std::uint32_t row, int variable) const {
  const auto [table, column] = places_.at(variable);
  return tables_[table].rows[row][column];
}

std::uint32_t JointStates::with(std::size_t table, std::uint32_t row, const Settings& settings) {
  auto& rows = tables_[table].rows;
  scratch_.assign(rows[row].begin(), rows[row].end());
  for (const auto& [variable, setting] : settings) scratch_[places_.at(variable).second] = setting;
  limits_.check_states(rows.size());
  return rows.number_of(scratch_);
}

std::vector<decision_diagrams::Factor> JointStates::factors() const {
  return mapped<decision_diagrams::Factor>(tables_, [](const Table& table) {
    decision_diagrams::Factor factor{table.variables, {}};
    for (std::uint32_t row = 0; row < table.rows.size(); ++row)
      factor.states.insert(factor.states.end(), table.rows[row].begin(), table.rows[row].end());
    return factor;
  });
}

std::vector<measures::Vector> JointStates::chances(
    const std::vector<measures::Vector>& by_process) const {
  std::vector<measures::Vector> by_row;
  for (std::size_t table = 0; table < tables_.size(); ++table) {
    measures::Vector& own = by_row.emplace_back(size(table));
    for (std::size_t state = 0; state < by_process[table].size(); ++state)
      own[tables_[table].row_of_state[state]] += by_process[table][state];
  }
  return by_row;
}

}  // namespace relc::importance
