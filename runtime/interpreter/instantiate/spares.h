// A store of spares with a base stock (the (S - 1, S) policy): each need orders one spare.
#pragma once

#include "runtime/interpreter/instantiate/repairs.h"

namespace relc::instantiate {

class Store {
 public:
  // Adds its hidden variables and events. `owner` has the statement.
  Store(const Instance& owner, const Placed& placed, Repairs& repairs);

  const std::vector<RepairedPart>& parts() const { return parts_; }
  // Then its counts do not read the queue, and lumping can do without that.
  bool is_lumpable() const { return is_lumpable_; }
  // Whether the part in this place holds a spare, and how many do.
  TermId has_spare(std::size_t place) const;
  TermId supplied_count() const;

  // Lets no repair start without a spare. The crews have been applied by then.
  void hold_up_repairs(const Repairs& repairs) const;

 private:
  // Hidden variables that count the orders on their way, and where a new one starts among them.
  struct Pipeline {
    std::vector<TermId> counts;
    std::vector<model::Outcome> starts;  // from 1
  };

  int read_stock(const ir::Expr& count, const FramePtr& frame) const;
  bool are_interchangeable(const Repairs& repairs) const;
  bool leaves_only_by_repair(const RepairedPart& part, model::StatePosition waiting) const;
  TermId ignoring_others(TermId truth, int variable) const;

  TermId add_variable(const std::string& purpose, int most) const;
  model::Assignment changed(TermId variable, double change) const;
  TermId shortage() const;
  void add_counting();
  void add_queue();
  void add_delivery(TermId count, const model::Timing& timing);
  Pipeline pipeline_for(const model::Timing& lead);
  void add_ordering(const Pipeline& pipeline);

  Assembly& assembly_;
  TermPool& pool_;
  int stock_ = 0;
  std::vector<RepairedPart> parts_;
  bool is_lumpable_ = false;
  // By part: 0 without a need, 1 with a spare, and from 2 on its place among those that wait.
  std::vector<TermId> claims_;
  TermId needs_ = 0;    // how many parts have one
  TermId deficit_ = 0;  // what the shelf lacks, and the parts that wait
};

}  // namespace relc::instantiate
