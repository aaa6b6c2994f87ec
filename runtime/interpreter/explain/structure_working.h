#pragma once

// A structure of independent parts on the board: blocks in series, in parallel and k out of n are
// reduced one by one, and where none is left the rest is split by the state of one part (pivotal
// decomposition; Barlow and Proschan 1975).

#include <deque>
#include <functional>

#include "runtime/analysis/measures/analysis.h"
#include "runtime/interpreter/explain/board.h"
#include "runtime/interpreter/explain/truth_table.h"

namespace relc::explain {

// An independent group of a model's variables, or a block that has been reduced.
struct Element {
  std::string name;
  std::vector<int> variables;
  // By case. Of two cases, the second is that it works.
  std::vector<std::vector<model::State>> states;
  std::vector<Quantity> chances;
  bool is_by_state = false;  // its cases go by its states, and not by "works" and "failed"
};

struct StructureQuestion {
  measures::Analysis& analysis;
  model::TermId works;
  std::string letter;  // R or A; Q for the side of failure
  bool is_of_failure = false;
  bool has_numbers = true;
  // Of a truth over the element's variables.
  std::function<Quantity(const Element&, model::TermId)> chance;
  // It may write how that chance is found, and call it `name`. May be empty.
  std::function<void(const Element&, model::TermId, const Notation& name)> derive;
};

class StructureWorking {
 public:
  // Writes the chances of the parts. Throws Inexact if they are too many.
  StructureWorking(Board& board, StructureQuestion question,
                   const std::string& title = "The parts");

  // Writes the reduction, all but its last line.
  Conclusion reduce(const Notation& name, const std::string& title = "The structure");

  // Over the parts that matter. The ids are those of element().
  const TruthTable& table() const { return table_; }
  const Element& element(std::size_t id) const { return elements_[id]; }
  // Of the chance that a binary element works or, on the side of failure, that it does not.
  Notation symbol(const Element& one) const;

 private:
  void read_table();
  Element group_element(std::vector<int> variables) const;
  std::string unit_with(const std::vector<int>& variables) const;
  model::TermId truth_of(const Element& one, std::size_t its_case) const;
  void write_parts();
  std::string describe(const Element& one, std::size_t its_case) const;
  Notation symbol_of_case(const Element& one, std::size_t its_case) const;
  const Quantity& own_side(const Element& one) const;

  TruthTable without_equal_cases(TruthTable table);
  std::vector<const Element*> members_of(const TruthTable& table,
                                         const TruthTable::Block& block) const;
  std::optional<TruthTable::Block> next_block(const TruthTable& table) const;
  Conclusion of_block(const std::vector<const Element*>& members, std::size_t needed,
                      const std::string& block_name, const Notation& name) const;
  Conclusion of_table(TruthTable table, const Notation& name, const std::string& condition);
  Conclusion by_pivoting(const TruthTable& table, const Notation& name,
                         const std::string& condition);
  void write(Conclusion step);

  Board& board_;
  StructureQuestion question_;
  std::vector<std::string> part_names_;
  std::deque<Element> elements_;
  TruthTable table_;
  int block_count_ = 0;
  int line_count_ = 0;
};

}  // namespace relc::explain
