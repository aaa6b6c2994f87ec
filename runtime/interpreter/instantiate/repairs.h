// The transitions that crews and spares hold up.
#pragma once

#include <unordered_set>

#include "runtime/interpreter/instantiate/assembly.h"

namespace relc::instantiate {

struct Repair {
  int event;
  TermId improves;  // where the transition can lead to a better state
};

struct RepairedPart {
  const VariablePart* variable;
  const model::Unit* unit;
  std::vector<Repair> repairs;
  TermId wants = TermPool::kZero;  // where one of them could fire
};

// It reads the events, so it is asked before any is held up.
class Repairs {
 public:
  // `resource` is "crews" or "spares".
  Repairs(Assembly& assembly, std::string resource);

  // Those of the components listed that have a repair. Throws for one that was listed before.
  std::vector<RepairedPart> read(const std::vector<ir::ExprPtr>& lists, const FramePtr& frame);

  bool is_copy(const RepairedPart& first, const RepairedPart& other) const;
  // The state in which it waits, if there is only one and its repair is exponential.
  std::optional<model::StatePosition> only_waiting_state(const RepairedPart& part) const;

 private:
  TermId is_better(const model::Order& order, TermId from, TermId to) const;
  RepairedPart repaired_part(const VariablePart& variable, const model::Unit& unit) const;
  std::vector<TermId> behaviour_of(const RepairedPart& part) const;

  Assembly& assembly_;
  TermPool& pool_;
  const model::FlatModel& model_;
  std::string resource_;
  std::vector<const model::Unit*> unit_of_;  // by variable; null unless it is a component
  std::unordered_set<int> served_;
};

TermId is_positive(TermPool& pool, TermId term);
// The term with a variable at one position.
TermId at_position(TermPool& pool, TermId term, TermId variable, model::StatePosition position);
model::Assignment assignment_to(const TermPool& pool, TermId variable, TermId position);
// By default an instant one. The reference is good until the next is added.
model::Event& add_hidden_event(Assembly& assembly, TermId guard,
                               std::vector<model::Assignment> assignments);
// The instant event that moves up the places behind a gap in a queue, and clears the gap.
void add_closing_up(Assembly& assembly, TermId gap, const std::vector<TermId>& places);

}  // namespace relc::instantiate
