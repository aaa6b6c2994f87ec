// The joint distribution of dependent parts, for figures that no single term expresses.
#pragma once

#include "runtime/analysis/measures/independent.h"
#include "runtime/solvers/decision_diagrams/hashing.h"

namespace relc::importance {

using Figures = Solved<std::vector<measures::Mean>>;

// Independent processes at one moment, over one finite span, or in the long run.
class JointChances {
 public:
  JointChances(measures::Analysis& analysis, const std::vector<int>& groups,
               const measures::Start& start, measures::Horizon horizon, double tolerance);

  const std::vector<measures::ProcessPtr>& processes() const { return processes_; }

  // `figures` is linear in the chances of each process. Over a span this gives its totals, and
  // where calendars cycle in step its averages over their common period.
  Figures means(const std::function<Figures(const std::vector<measures::Vector>&)>& figures) const;

 private:
  Figures by_quadrature(
      const std::function<Figures(const std::vector<measures::Vector>&)>& figures) const;

  measures::Analysis& analysis_;
  measures::Horizon horizon_;
  double tolerance_;
  std::vector<measures::ProcessPtr> processes_;
  double period_ = 0;  // of the common cycle, if there is one
  std::size_t moving_ = 0;
};

// Whether none of the groups that the term reads has more than so many states.
bool has_small_groups(measures::Analysis& analysis, model::TermId term, std::size_t most_states);

// Some variables, with a position for each.
using Settings = std::vector<std::pair<int, model::StatePosition>>;

// For each process a table of its states, as far as a term reads them, and of further states that
// come of setting variables.
class JointStates {
 public:
  JointStates(const std::vector<measures::ProcessPtr>& processes, const std::vector<int>& read,
              const Limits& limits);

  // Nothing if the variable is not read.
  std::optional<std::size_t> table_of(int variable) const;
  std::uint32_t size(std::size_t table) const { return tables_[table].rows.size(); }
  model::StatePosition position(std::uint32_t row, int variable) const;
  // The row with those settings, which is added if it is new.
  std::uint32_t with(std::size_t table, std::uint32_t row, const Settings& settings);

  std::vector<decision_diagrams::Factor> factors() const;
  // By table and row; 0 for those that were added.
  std::vector<measures::Vector> chances(const std::vector<measures::Vector>& by_process) const;

 private:
  struct Table {
    std::vector<int> variables;
    decision_diagrams::RowNumbers<model::StatePosition> rows;
    std::vector<std::uint32_t> row_of_state;
  };

  const Limits& limits_;
  std::vector<Table> tables_;
  std::map<int, std::pair<std::size_t, std::size_t>> places_;  // by variable: table and column
  model::State scratch_;
};

}  // namespace relc::importance
