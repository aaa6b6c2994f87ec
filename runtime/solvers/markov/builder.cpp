#include "runtime/solvers/markov/builder.h"

namespace relc::markov {

ChainBuilder::ChainBuilder(std::size_t size, bool discrete)
    : chain_{.discrete = discrete}, after_move_to_(size) {}

void ChainBuilder::add(StateIndex target, double weight) {
  if (weight == 0) return;
  if (target == chain_.size()) {
    stay_ += weight;
  } else if (after_move_to_[target] > chain_.row_start.back()) {
    chain_.weight.add(after_move_to_[target] - 1, weight);
  } else {
    chain_.target.push_back(target);
    chain_.weight.push_back(weight);
    after_move_to_[target] = chain_.target.size();
  }
}

void ChainBuilder::end_row() {
  const bool absorbing = chain_.row_start.back() == chain_.target.size();
  if (chain_.discrete) chain_.stay.push_back(absorbing ? 1 : stay_);
  chain_.end_row();
  stay_ = 0;
}

}  // namespace relc::markov
