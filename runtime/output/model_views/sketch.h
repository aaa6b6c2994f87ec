#pragma once

// A structure in the shape in which it was written. Unlike a Formula it is never multiplied out:
// what is no gate becomes a single block.

#include <deque>
#include <map>

#include "runtime/output/model_views/formula.h"

namespace relc::model_views {

// What the text of a model says, and its terms do not.
struct Wording {
  struct Unit {
    std::string model_name;  // as it was used
    bool is_system = false;
    bool is_users_system = false;
    bool is_drawn_elsewhere = false;
    bool is_event = false;  // it is named for its failure, as a BasicEvent is
    // Of a part that is a dynamic gate: "PAND", and the levels that it watches.
    std::string gate;
    std::vector<model::TermId> inputs;
  };
  struct Name {
    std::string text;
    bool is_truth = false;  // or else a level
  };

  std::vector<Unit> units;
  std::map<model::TermId, Name> names;  // from `let`
  std::vector<int> ranks;               // of the variables, in the order of their mention
};

// That a term reaches a threshold.
using Condition = std::pair<model::TermId, model::Threshold>;

struct Sketch {
  // "event", "and", "or", "vote" (with `label`), "sum", or "network", whose inputs are its edges.
  std::string kind = "event";
  std::string label;
  std::string name;                  // the user's, for a gate
  std::vector<std::string> details;  // of an event, such as the parts that it reads
  std::vector<const Sketch*> inputs;
  std::optional<Condition> condition;
  const model::Network* network = nullptr;
  int unit = -1;  // of an event that is a whole part
};

// It owns its sketches. Equal subexpressions give the same one.
class Sketcher {
 public:
  // Names are relative to unit `scope`. A fault tree goes on into subsystems, and blocks do not.
  Sketcher(const model::FlatModel& model, const Wording& wording, int scope, bool is_fault_tree);

  // The failure of the unit or, for blocks, its level.
  const Sketch& top();

 private:
  struct Part {
    int unit = 0;
    bool is_inverted = false;  // the term is the truth of its failure
  };
  using Reach = std::optional<model::Threshold>;  // nothing for the level itself

  Sketch* of(model::TermId id, Reach reach);
  Sketch* of_part(const Part& part, const Condition& condition, bool is_level);
  Sketch* of_truth(model::TermId id, model::Threshold reach);
  Sketch* of_level(model::TermId id, Reach reach);
  Sketch* of_one_variable(model::TermId id, Reach reach);
  std::string odd_levels(model::TermId id);
  Sketch* in_words(model::TermId id, Reach reach);
  void name(Sketch& sketch, model::TermId id, Reach reach) const;

  Sketch* event(std::string label, std::vector<std::string> details = {});
  Sketch* constant(bool holds) { return &sketches_[holds ? 1 : 0]; }
  Sketch* gate(std::size_t needed, std::vector<const Sketch*> inputs);
  Sketch* gate_of(std::vector<model::TermId> operands, std::size_t needed, Reach reach);
  std::vector<const Sketch*> inputs_of(std::vector<model::TermId> operands, Reach reach);
  int rank_of(model::TermId id);
  std::string local(const std::string& path) const;
  std::vector<std::string> parts_read_by(model::TermId id) const;

  const model::FlatModel& model_;
  const model::TermPool& pool_;
  const Wording& wording_;
  int scope_;
  bool is_fault_tree_;
  FormulaBuilder formulas_;
  model::SoleVariables sole_variables_{pool_};
  std::map<model::TermId, Part> parts_;
  std::map<model::TermId, Wording::Name> names_;
  std::map<model::TermId, int> ranks_;
  std::map<std::pair<model::TermId, Reach>, Sketch*> known_;
  std::deque<Sketch> sketches_;  // the two constants first
};

// A few lines that list these names, with `p[1]`, `p[2]` and `p[3]` as `p[1..3]`.
std::vector<std::string> listed_briefly(const std::vector<std::string>& names);

}  // namespace relc::model_views
