#include "runtime/analysis/measures/lumped.h"

#include <algorithm>
#include <tuple>

#include "runtime/analysis/measures/first_failure.h"
#include "runtime/analysis/measures/thresholds.h"
#include "runtime/model/symmetry/lump.h"
#include "runtime/support/algebra/rational.h"

namespace relc::measures {

struct Lumpings {
  using Key = std::tuple<model::TermId, Joining, model::State, std::vector<model::TermId>>;

  bool is_lumped = false;
  std::map<Key, std::optional<LumpedQuestion>> known;
};

namespace {

// The groups of each chain that the question would need.
std::vector<std::vector<int>> chains_for(Analysis& analysis, model::TermId term, const Start& start,
                                         Joining joining) {
  if (joining == Joining::All) return {analysis.groups_of(term)};
  if (joining == Joining::Groups) return {};
  std::vector<std::vector<int>> chains;
  for (Piece& piece : pieces_until_failure(analysis, term, start))
    chains.push_back(std::move(piece.groups));
  return chains;
}

std::optional<LumpedQuestion> lump_anew(Analysis& analysis, const symmetry::Question& question,
                                        const Start& start, Joining joining) {
  const model::FlatModel& model = analysis.model();
  const statespace::Groups& groups = analysis.groups();
  std::vector<int> chain_of_group = groups.all();
  for (const std::vector<int>& chain : chains_for(analysis, question.term, start, joining)) {
    for (const int group : chain) chain_of_group[group] = chain.front();
  }
  std::vector<int> chain_of(model.variables.size());
  std::vector<double> states(groups.size(), 1);
  bool is_worthwhile = false;
  const double fewest = ClosedForms::are_wanted() ? kThresholds.states_worth_lumping_for_formula
                                                  : kThresholds.states_worth_lumping;
  for (int variable = 0; variable < std::ssize(chain_of); ++variable) {
    double& count = states[chain_of[variable] = chain_of_group[groups.group_of(variable)]];
    const bool has_company = count > 1;
    count *= std::max(model.variables[variable].order->size(), 1);
    is_worthwhile = is_worthwhile || (has_company && count > fewest);
  }
  if (!is_worthwhile) return std::nullopt;
  auto found = symmetry::lump(model, question, start.empty() ? model::State() : start[0].first,
                              chain_of, analysis.limits());
  if (!found) return std::nullopt;
  auto counted = std::make_shared<Analysis>(std::move(found->model), analysis.limits());
  counted->lumpings = std::make_shared<Lumpings>(Lumpings{true});
  return LumpedQuestion{std::move(counted), found->question.term,
                        std::move(found->question.amounts)};
}

}  // namespace

std::optional<LumpedQuestion> lumped(Analysis& analysis, model::TermId term, const Start& start,
                                     Joining joining, std::span<const model::TermId> amounts) {
  constexpr std::size_t kMostKept = 8;
  if (analysis.model().time != model::Time::Continuous || analysis.has_continuous_parts() ||
      start.size() > 1)
    return std::nullopt;
  if (!analysis.lumpings) analysis.lumpings = std::make_shared<Lumpings>();
  Lumpings& lumpings = *analysis.lumpings;
  if (lumpings.is_lumped) return std::nullopt;
  const symmetry::Question question{term, {amounts.begin(), amounts.end()}};
  Lumpings::Key key{term, joining, start.empty() ? model::State() : start[0].first,
                    question.amounts};
  if (const auto known = lumpings.known.find(key); known != lumpings.known.end())
    return known->second;
  auto found = lump_anew(analysis, question, start, joining);
  if (lumpings.known.size() == kMostKept) lumpings.known.clear();
  return lumpings.known[std::move(key)] = std::move(found);
}

}  // namespace relc::measures
