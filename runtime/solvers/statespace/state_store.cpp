#include "runtime/solvers/statespace/state_store.h"

#include <algorithm>
#include <bit>

#include "runtime/model/flat/dual.h"
#include "runtime/support/algebra/rational.h"

namespace relc::statespace {

Layout::Layout(const model::FlatModel& model, std::span<const int> variables) {
  constexpr std::uint32_t kWordBits = 64;
  std::uint32_t used = 0;
  for (const int variable : variables) {
    const auto last = static_cast<std::uint32_t>(model.variables[variable].order->size() - 1);
    const std::uint32_t bits = std::max<std::uint32_t>(1, std::bit_width(last));
    if (used + bits > kWordBits) {
      ++words_;
      used = 0;
    }
    fields_.push_back({static_cast<std::uint32_t>(words_ - 1), used, (Word{1} << bits) - 1});
    used += bits;
  }
}

void Layout::unpack(const Word* state, model::State& positions) const {
  positions.resize(fields_.size());
  for (std::size_t entry = 0; entry < fields_.size(); ++entry) positions[entry] = get(state, entry);
}

std::vector<Word> Layout::pack(std::span<const model::StatePosition> positions) const {
  std::vector<Word> state(words_);
  for (std::size_t entry = 0; entry < fields_.size(); ++entry)
    set(state.data(), entry, positions[entry]);
  return state;
}

std::size_t StateStore::slot_of(const Word* state) const {
  const auto holds_it = [&](StateIndex index) {
    const Word* known = (*this)[index];
    return known[0] == state[0] &&
           (words_ == 1 || std::equal(known + 1, known + words_, state + 1));
  };
  std::size_t slot = home_of(state);
  while (table_[slot] != kEmpty && !holds_it(table_[slot])) slot = (slot + 1) & (table_.size() - 1);
  return slot;
}

// A slot and then its state are fetched some turns before they are needed.
void StateStore::find_all(std::span<const Word> states, StateIndex* indices) const {
  constexpr std::size_t kAhead = 24;
  const std::size_t mask = table_.size() - 1;
  for (std::size_t i = 0; i < states.size(); ++i)
    indices[i] = static_cast<StateIndex>(home_of(&states[i]));
  for (std::size_t i = 0; i < states.size(); ++i) {
    if (i + 2 * kAhead < states.size()) {
      __builtin_prefetch(&table_[indices[i + 2 * kAhead]]);
      const std::size_t home = indices[i + kAhead];
      for (const StateIndex known : {table_[home], table_[(home + 1) & mask]})
        __builtin_prefetch(&states_[known == kEmpty ? 0 : known]);
    }
    std::size_t slot = indices[i];
    while (table_[slot] != kEmpty && states_[table_[slot]] != states[i]) slot = (slot + 1) & mask;
    indices[i] = table_[slot];
  }
}

void StateStore::reorder(std::span<const StateIndex> order) {
  forget_index();
  std::vector<Word> moved(states_.size());
  for (std::size_t i = 0; i < order.size(); ++i) {
    for (std::size_t k = 0; k < words_; ++k) moved[i * words_ + k] = (*this)[order[i]][k];
  }
  states_ = std::move(moved);
}

void StateStore::make_index(std::size_t room) const {
  table_.assign(std::bit_ceil(2 * room + 2), kEmpty);
  for (StateIndex known = 0; known < size(); ++known) {
    if (known + 16 < size()) prefetch((*this)[known + 16]);
    std::size_t slot = home_of((*this)[known]);
    while (table_[slot] != kEmpty) slot = (slot + 1) & (table_.size() - 1);
    table_[slot] = known;
  }
}

StateIndex StateStore::add(const Word* state) {
  const auto index = static_cast<StateIndex>(size());
  if (2 * (size() + 1) > table_.size()) make_index(size() + 1);
  table_[slot_of(state)] = index;
  for (std::size_t i = 0; i < words_; ++i) states_.push_back(state[i]);
  return index;
}

template <class Weight>
void BasicWeightedStates<Weight>::add_copy(std::size_t index, Weight weight) {
  states_.resize(states_.size() + words_);
  weights_.push_back(std::move(weight));
  std::copy_n((*this)[index], words_, (*this)[size() - 1]);
}

template <class Weight>
void BasicWeightedStates<Weight>::merge() {
  StateStore distinct(words_);
  BasicWeightedStates merged(words_);
  for (std::size_t i = 0; i < size(); ++i) {
    if (const auto known = distinct.find((*this)[i])) {
      merged.weights_[*known] += weights_[i];
    } else {
      distinct.add((*this)[i]);
      merged.add((*this)[i], weights_[i]);
    }
  }
  *this = std::move(merged);
}

template class BasicWeightedStates<double>;
template class BasicWeightedStates<Rational>;
template class BasicWeightedStates<model::Dual>;

}  // namespace relc::statespace
