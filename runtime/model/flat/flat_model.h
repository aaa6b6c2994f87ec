#pragma once

// A component or system with its parts flattened and its expressions reduced to terms. Every
// engine reads only this. Live arguments are in the terms; crews are factors on rates and speeds;
// a queue, a store of spares and the memory of `recovers` are hidden variables and hidden events.

#include <optional>
#include <string>
#include <vector>

#include "runtime/model/distributions/law.h"
#include "runtime/model/flat/order.h"
#include "runtime/model/flat/term.h"

namespace relc::model {

// One position for each variable of a model, or of a stated subset of them.
using State = std::vector<StatePosition>;

enum class Time { Static, Continuous, Discrete };

struct Variable {
  enum class Role {
    Component,
    Plain,
    Hidden,  // added by the solver: last in the list, summed out of results, and 0 at the start
  };
  std::string name;  // "train.pump[2]"; "state" in a component that is measured alone
  Role role = Role::Component;
  OrderPtr order;
  TermId term = 0;
  std::vector<std::pair<StatePosition, double>> initial;  // positive chances
  distributions::LawPtr initial_law;                      // of a continuous variable
  Span span;
  std::optional<int> serves;  // of a hidden clock: a variable of the part whose clock it is
  // Where the terms keep exact numbers: `initial` as constants, in which a position may repeat.
  std::vector<std::pair<StatePosition, TermId>> initial_terms;
};

// One possible new state of a variable. `position` is read only where `chance` is positive.
struct Outcome {
  TermId position = 0;
  TermId chance = TermPool::kOne;
};
// The terms fault where a target is not a state or the chances are no distribution.
struct Assignment {
  int variable = 0;
  std::vector<Outcome> outcomes;
};

// laws[selector], so that a law may depend on the state in which its clock starts.
struct LawChoice {
  TermId selector = TermPool::kZero;
  std::vector<distributions::LawPtr> laws;
  // Where the terms keep exact numbers: by law, those that it was made of.
  std::vector<std::vector<ExactPtr>> inputs;

  // A rate or a chance of one of the laws.
  TermId constant(TermPool& pool, std::size_t law, double value) const;
};

struct Timing {
  enum class Kind { Rate, Prob, After, Instant, Calendar };
  Kind kind = Kind::Rate;
  TermId intensity = TermPool::kOne;  // Rate and Prob; it faults where it is out of range
  TermId miss = TermPool::kZero;      // Prob, of an event: 1 - intensity, to full relative accuracy
  LawChoice law;                      // After; exponential laws have become Rate
  TermId speed = TermPool::kOne;      // After
  double first = 0;                   // Calendar
  double period = 0;                  // Calendar; 0 for `at`
  // What the two leave out as doubles, which counts in the gap between two close dates.
  double first_residual = 0;
  double period_residual = 0;
};

// `keeping`: the clocks of a variable that an event starts or renews begin with a share of the age
// that they had. See keeping_of() in slice.h.
struct Keeping {
  int variable = 0;
  TermId share = TermPool::kOne;  // read before the event; it faults outside 0 to 1
  bool is_of_last = false;        // only the age gained since the clock last started is scaled
};

// A component's transition, or an event.
struct Event {
  std::string name;  // "pair.shock", "begin[2]"; empty for a transition and for a hidden event
  Span span;         // always in the user's text
  // A transition's component. In discrete time all components step together, before the events.
  std::optional<int> component;
  std::optional<StatePosition> source;  // if set, a further guard: the component is in this state
  TermId guard = TermPool::kOne;
  Timing timing;
  std::vector<Assignment> assignments;
  std::vector<int> renewed;  // variables whose clocks restart
  TermId cost = TermPool::kZero;
  // An instant action under a policy. Unlike the states between other instant events, the one
  // that it leaves ends a first passage and counts as a failure.
  bool is_instant_action = false;
  // A repair that waits its turn for a crew or a spare, among copies of a part with one exponential
  // repair. How many are in each state would be the same if those were shared.
  struct Turn {
    TermId intensity;  // as it is; the rest holds only while that is so
    TermId intensity_if_shared;
    int first_member;  // the variable that stands for the pool
    int member_count;
  };
  std::optional<Turn> turn;
  // Discrete time: this transition is all that the component's others leave over.
  bool is_leftover = false;
  std::vector<Keeping> kept;
  // Of a hidden event that fires once for each need of a spare.
  struct Need {
    std::vector<int> parts;  // the variables that the store serves
    bool is_met = false;     // from the shelf
  };
  std::optional<Need> need;
};

struct Action {
  std::string name;  // "pump[1].replace", "repair[3]"
  Span span;
  int unit = 0;  // the unit that declares it
  TermId guard = TermPool::kOne;
  std::optional<Timing> timing;  // Rate, After or Instant; none for one period
  std::vector<Assignment> assignments;
  std::vector<int> renewed;
  std::vector<Keeping> kept;
  TermId success = TermPool::kOne;
  TermId failure = TermPool::kZero;  // 1 - success, to full relative accuracy
  TermId cost = TermPool::kZero;
  TermId cost_rate = TermPool::kZero;
  bool continues_cost = false;
  bool continues_wear = false;
  std::vector<int> continuing;  // the variables of the parts that `continues` names
};

// The model itself (units[0]), or one of its components or subsystems.
struct Unit {
  std::string name;  // the path; empty for the model itself
  std::string model_name;
  Span span;
  int parent = -1;
  std::vector<int> variables;  // its own and its parts'
  std::vector<int> events;     // its own, not its parts'
  std::optional<TermId> level;
  bool level_is_height = false;  // a component without a structure of its own
  TermId own_cost = TermPool::kZero;
  TermId may_wait = TermPool::kOne;
  // Only in a model built for running its actions: the hidden variable that is 1 while one of
  // this unit's own actions stops it. Its `level` is 0 there.
  std::optional<int> stopped;
};

struct FlatModel {
  std::string name;
  Span span;
  // Shared with derived models, and added to by the questions that are asked.
  std::shared_ptr<TermPool> terms = std::make_shared<TermPool>();
  Time time = Time::Static;

  std::vector<Variable> variables;
  std::vector<Event> events;  // in declaration order, hidden ones last
  std::vector<Action> actions;
  std::vector<Unit> units;

  std::optional<TermId> level;  // rounded to 12 digits; it faults where it would be negative
  OrderPtr level_names;         // may be null; level k is the name of height k
  std::optional<TermId> utility;
  TermId cost = TermPool::kZero;  // per unit of time, parts included

  // The largest relative error of a number that went into the model.
  double input_error = 0;
  // The values of those whose error is large, such as a simulation's, and whether one is that.
  std::vector<double> uncertain_inputs;
  bool has_simulated_inputs = false;

  // The variables of a system state are the first visible_count().
  std::size_t visible_count() const;
  // What each event costs when it fires.
  std::vector<TermId> event_costs() const;
  bool may_always_wait() const;
  // Its calendar's dates, and those of its laws, as of clocks that start at 0.
  std::vector<distributions::BreakPoint> break_points() const;
  // The truth of being in this system state.
  TermId is_in(const State& state) const;
  // Throws if there is no structure.
  TermId required_level() const;
  // The truth of "at least `threshold`", or by default "above 0".
  TermId works(std::optional<double> threshold) const;
  // "pump[1] = down, spares = 2", for messages. Entry i of `state` belongs to `subset[i]`.
  std::string describe(std::span<const int> subset, std::span<const StatePosition> state) const;
  // Throws `fault`, with the state in which it arose.
  [[noreturn]] void raise(Diagnostic fault, std::span<const int> subset,
                          std::span<const StatePosition> state) const;
};

// Every term that an event reads.
std::vector<TermId> terms_of(const Event& event);

}  // namespace relc::model
