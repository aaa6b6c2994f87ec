#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "runtime/model/flat/flat_model.h"
#include "runtime/solvers/markov/chain.h"

namespace relc::statespace {

using Word = std::uint64_t;
using markov::StateIndex;

// How the positions of some variables are packed into words. "Entry i" is the i-th of them.
class Layout {
 public:
  struct Field {
    std::uint32_t word;
    std::uint32_t shift;
    Word mask;
  };

  Layout(const model::FlatModel& model, std::span<const int> variables);

  std::size_t words() const { return words_; }
  std::size_t entries() const { return fields_.size(); }

  const Field& field(std::size_t entry) const { return fields_[entry]; }
  model::StatePosition get(const Word* state, std::size_t entry) const {
    const Field& field = fields_[entry];
    return static_cast<model::StatePosition>((state[field.word] >> field.shift) & field.mask);
  }
  void set(Word* state, std::size_t entry, model::StatePosition position) const {
    const Field& field = fields_[entry];
    state[field.word] = (state[field.word] & ~(field.mask << field.shift)) |
                        (static_cast<Word>(position) << field.shift);
  }
  void unpack(const Word* state, model::State& positions) const;
  std::vector<Word> pack(std::span<const model::StatePosition> positions) const;

 private:
  std::vector<Field> fields_;
  std::size_t words_ = 1;
};

// Packed states, numbered in the order in which they were added.
class StateStore {
 public:
  explicit StateStore(std::size_t words) : words_(words), table_(8, kEmpty) {}

  std::size_t size() const { return words_ == 1 ? states_.size() : states_.size() / words_; }
  // Good until the next add().
  const Word* operator[](std::size_t index) const { return &states_[index * words_]; }

  std::optional<StateIndex> find(const Word* state) const {
    if (table_.empty()) make_index(size());
    const StateIndex index = table_[slot_of(state)];
    return index == kEmpty ? std::nullopt : std::optional(index);
  }
  // For states of one word, far sooner than one by one. An index that is not found is all ones.
  // Several threads may ask at once, after a first find().
  void find_all(std::span<const Word> states, StateIndex* indices) const;
  // `state` is not there yet, and does not point into the store.
  StateIndex add(const Word* state);
  // For a caller that keeps its own index. The next find() makes one anew.
  void append(const Word* state) {
    if (!table_.empty()) forget_index();
    for (std::size_t i = 0; i < words_; ++i) states_.push_back(state[i]);
  }
  void forget_index() { std::vector<StateIndex>().swap(table_); }
  // State i becomes the one that was order[i].
  void reorder(std::span<const StateIndex> order);
  // A hint that find(state) will follow.
  void prefetch(const Word* state) const { __builtin_prefetch(&table_[home_of(state)]); }

 private:
  static constexpr StateIndex kEmpty = ~StateIndex{0};

  std::size_t home_of(const Word* state) const {
    Word hash = 0;
    for (std::size_t i = 0; i < words_; ++i) {
      hash = (hash ^ state[i]) * 0x9E3779B97F4A7C15ULL;
      hash ^= hash >> 32;
    }
    return (hash * 0xD6E8FEB86659FD93ULL >> 32) & (table_.size() - 1);
  }
  std::size_t slot_of(const Word* state) const;
  void make_index(std::size_t room) const;

  std::size_t words_;
  std::vector<Word> states_;
  mutable std::vector<StateIndex> table_;
};

// Packed states with weights; a state may come more than once.
template <class Weight>
class BasicWeightedStates {
 public:
  explicit BasicWeightedStates(std::size_t words) : words_(words) {}

  std::size_t size() const { return weights_.size(); }
  Word* operator[](std::size_t index) { return &states_[index * words_]; }
  const Word* operator[](std::size_t index) const { return &states_[index * words_]; }
  Weight& weight(std::size_t index) { return weights_[index]; }
  const Weight& weight(std::size_t index) const { return weights_[index]; }

  // `state` does not point into this list.
  void add(const Word* state, Weight weight) {
    for (std::size_t i = 0; i < words_; ++i) states_.push_back(state[i]);
    weights_.push_back(std::move(weight));
  }
  void add_copy(std::size_t index, Weight weight);
  void truncate(std::size_t size) {
    states_.resize(size * words_);
    weights_.resize(size);
  }
  // Leaves each state once, with the sum of its weights.
  void merge();

 private:
  std::size_t words_;
  std::vector<Word> states_;
  std::vector<Weight> weights_;
};
using WeightedStates = BasicWeightedStates<double>;

}  // namespace relc::statespace
