// The part of a model that a question depends on, laid out for paths to run on. It never changes,
// so all threads share it.
#pragma once

#include "runtime/model/distributions/sampler.h"
#include "runtime/model/flat/live_terms.h"
#include "runtime/solvers/simulation/rare_branches.h"
#include "runtime/solvers/simulation/simulate.h"

namespace relc::simulation {

using model::LiveTerms;
using Trigger = model::Timing::Kind;
using Root = std::uint32_t;  // of Rules::terms
// Each alternative of each random choice has a number, by which its change of measure is learnt.
using ChoiceId = std::uint32_t;

struct Change {
  std::uint32_t entry;
  Root first_outcome;  // a chance and a position for each
  std::uint32_t outcome_count;
  ChoiceId first_choice;
};

// A clock whose age a rule may keep.
struct KeptClock {
  std::uint32_t place;
  Root share;
  bool is_of_last;
};

struct Rule {
  const model::Event* event;
  Trigger kind;
  std::uint32_t place;  // among the rates, the clocks, the instant events or the chances
  Root pace;            // the rate or the chance; for the other kinds, whether it is enabled
  Root speed;
  Root selector;
  Root amount;
  std::uint32_t first_law;
  std::vector<Change> changes;
  std::vector<std::uint32_t> renewed_clocks;  // its own too
  std::vector<KeptClock> kept_clocks;
};

struct ClockLaw {
  const distributions::Law* law;
  bool is_fixed;
  std::vector<double> atoms;  // rising; only where lumps are asked for
  // Whether its hazard is a formula, and mild enough to be averaged over runs. Then, the least time
  // that it can take, and about the greatest hazard that counts.
  bool has_hazard = false;
  double least = 0;
  double steepness = 0;
  // Under a change of measure its clock may be made to run out early. Then, 1 over its usual time.
  double usual_rate = 0;
};

// What a period draws at once: a component's transitions, or one event. Nothing may happen too.
struct Lottery {
  std::vector<std::uint32_t> rules;
  ChoiceId first_choice;
};

class Rules {
 public:
  static constexpr Root kRate = 0;
  static constexpr Root kWorks = 1;
  static constexpr Root kStop = 2;
  static constexpr Root kFirstKey = 3;

  // The query outlives it.
  explicit Rules(const Query& asked);

  std::uint32_t entry_of(int variable) const;
  bool is_discrete() const { return query.model.time == model::Time::Discrete; }
  bool has_lumps() const;
  // Whether some clock has no hazard from which to read how often it fires.
  bool needs_window() const;
  bool has_clocks_of(Trigger kind) const;

  const Query& query;
  std::vector<int> variables;  // "entry i" is the i-th of these
  std::vector<Rule> rules;     // in declaration order
  // Each lists some of the rules, by their places.
  std::vector<std::uint32_t> rates;
  std::vector<std::uint32_t> clocks;
  std::vector<std::uint32_t> instants;
  std::vector<Lottery> components;
  std::vector<Lottery> chance_events;
  std::vector<std::vector<std::uint32_t>> clocks_of_entry;  // a change of state drops these

  bool keeps_ages = false;
  bool hastens_clocks = false;  // some law has a usual_rate

  std::vector<ClockLaw> laws;
  // Of `laws`, and then of each continuous variable. A thread takes a copy.
  std::vector<distributions::Sampler> samplers;
  std::vector<std::uint32_t> sampler_of_entry;

  // Rate i is choice i in a race, and choice rates.size() + i where some rate must fire.
  // Clock i follows those, as choice 2 rates.size() + i, and is `first_hastening` + i in a race.
  ChoiceId first_hastening = 0;
  std::vector<ChoiceId> first_initial_choice;  // by entry, and then that of Query::from
  std::size_t random_start_count = 0;
  // By choice: those of a kind come from one line of the model, and are likely to act alike.
  std::vector<BranchKind> kind_of_choice;
  std::vector<BranchKind> kind_of_sampler;  // the first, of the branches of its mixtures
  std::vector<BranchKind> kind_of_lottery;  // that it is the first to end some idle periods
  std::size_t kind_count = 0;

  std::vector<TermId> roots;
  // A rule watches its pace and its speed. Its changes are deferred, under its number.
  std::optional<LiveTerms> terms;

 private:
  class Writer;
};

}  // namespace relc::simulation
