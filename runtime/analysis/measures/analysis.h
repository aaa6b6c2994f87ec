#pragma once

#include <functional>
#include <list>
#include <map>

#include "runtime/analysis/measures/process.h"

namespace relc::measures {

using model::TermId;
using statespace::Start;

struct Convolution;
struct Lumpings;

// What every measure is asked with.
struct Question {
  Start from;
  double tolerance = kDefaultTolerance;
};

// A flat model, with the chains and diagrams that have been built for it.
class Analysis {
 public:
  // `limits` outlives it. Erlang laws and their like become hidden phases in model().
  Analysis(model::FlatModel model, const Limits& limits);
  Analysis(const Analysis&) = delete;
  Analysis& operator=(const Analysis&) = delete;

  const model::FlatModel& model() const { return model_; }
  // Without those phases. Its events are those of model() from first_written_event() on.
  const model::FlatModel& written_model() const { return written_ ? *written_ : model_; }
  std::size_t first_written_event() const { return first_written_event_; }
  model::TermPool& terms() const { return *model_.terms; }
  const Limits& limits() const { return limits_; }
  const statespace::Groups& groups() const { return groups_; }
  bool has_continuous_parts() const { return has_continuous_parts_; }
  std::shared_ptr<const non_markov::MarkedModel> marked_model();
  // The groups that a term reads.
  std::vector<int> groups_of(model::TermId term) const;

  // These three are cached.
  std::shared_ptr<const statespace::StateSpace> space(const statespace::Exploration& exploration);
  // The process of any union of groups, by the method that suits its events.
  ProcessPtr process(const statespace::Exploration& asked);
  std::shared_ptr<const decision_diagrams::TermDiagram> diagram(
      model::TermId term, const std::vector<ProcessPtr>& processes);

  // One group's process. A `start` of several states may tie the groups, so it suits only one.
  ProcessPtr group_process(int group, const Start& start);
  // The Markov chain, with its calendar if any; null if it is none or has more than `most_states`.
  ProcessPtr small_process(const statespace::Exploration& exploration, std::size_t most_states);

  // The processes of unbounded variables are cut off at a ceiling. This runs `work` again and
  // again, with the ceiling doubled, until their answers no longer depend on it.
  void with_growth(const std::function<void()>& work);

  std::shared_ptr<Lumpings> lumpings;              // kept by lumped.h
  std::shared_ptr<const Convolution> convolution;  // the latest, kept by convolution.h

 private:
  struct CachedDiagram {
    model::TermId term;
    std::vector<ProcessPtr> processes;
    std::shared_ptr<const decision_diagrams::TermDiagram> diagram;
  };

  std::shared_ptr<const statespace::StateSpace> space_within(
      const statespace::Exploration& exploration, const Limits& limits);
  ProcessPtr make_process(const statespace::Exploration& exploration);
  statespace::Exploration with_ceiling(statespace::Exploration exploration) const;

  std::optional<model::FlatModel> written_;
  model::FlatModel model_;
  std::size_t first_written_event_ = 0;
  const Limits& limits_;
  statespace::Groups groups_;
  bool has_continuous_parts_;
  std::shared_ptr<const non_markov::MarkedModel> marked_;
  // Most recent first.
  std::list<std::shared_ptr<const statespace::StateSpace>> spaces_;
  std::list<std::pair<statespace::Exploration, ProcessPtr>> processes_;
  std::list<CachedDiagram> diagrams_;
  // With the limit that each went past.
  std::list<std::pair<statespace::Exploration, std::size_t>> too_large_;
  std::map<std::pair<int, model::State>, ProcessPtr> group_processes_;
  std::optional<int> ceiling_doublings_;  // set while with_growth runs
};

}  // namespace relc::measures
