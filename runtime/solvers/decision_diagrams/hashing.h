#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "runtime/solvers/decision_diagrams/large_array.h"

namespace relc::decision_diagrams {

// The upper half of the result is well mixed.
inline std::uint64_t mixed(std::uint64_t hash, std::uint64_t word) {
  return ((hash >> 32 | hash << 32) ^ word) * 0x9E3779B97F4A7C15ULL;
}

template <class Word>
std::uint32_t hash_of_row(std::uint64_t seed, std::span<const Word> row) {
  std::uint64_t hash = mixed(1, seed);
  for (const Word word : row) hash = mixed(hash, word);
  return hash >> 32;
}

// Numbers rows of words from 0, in the order in which they are first seen.
template <class Word>
class RowNumbers {
 public:
  std::uint32_t size() const { return starts_.size() - 1; }
  // Good until the next row is added.
  std::span<const Word> operator[](std::uint32_t number) const {
    return {words_.data() + starts_[number], words_.data() + starts_[number + 1]};
  }

  std::uint32_t number_of(std::span<const Word> row) {
    if (2 * starts_.size() > slots_.size()) grow();
    const std::uint32_t hash = hash_of_row(0, row);
    std::size_t at = hash & (slots_.size() - 1);
    for (; slots_[at].number != kFree; at = (at + 1) & (slots_.size() - 1)) {
      if (slots_[at].hash == hash && std::ranges::equal((*this)[slots_[at].number], row)) {
        return slots_[at].number;
      }
    }
    slots_[at] = {hash, size()};
    words_.insert(words_.end(), row.begin(), row.end());
    starts_.push_back(words_.size());
    return slots_[at].number;
  }

 private:
  static constexpr std::uint32_t kFree = ~0U;
  struct Slot {
    std::uint32_t hash = 0;
    std::uint32_t number = kFree;
  };

  void grow() {
    LargeArray<Slot> larger(std::max<std::size_t>(16, 2 * slots_.size()));
    for (const Slot slot : slots_) {
      if (slot.number == kFree) continue;
      std::size_t at = slot.hash & (larger.size() - 1);
      while (larger[at].number != kFree) at = (at + 1) & (larger.size() - 1);
      larger[at] = slot;
    }
    slots_ = std::move(larger);
  }

  LargeArray<Word> words_;
  std::vector<std::size_t> starts_{0};
  LargeArray<Slot> slots_;
};

// A map from pairs of words to words, which forgets nothing.
class PairMap {
 public:
  static constexpr std::uint32_t kAbsent = ~0U;

  std::size_t size() const { return count_; }
  std::size_t bytes() const { return slots_.size() * sizeof(Slot); }
  std::uint32_t find(std::uint32_t a, std::uint32_t b) const { return slots_[place(a, b)].value; }

  // For a pair that is not yet there.
  void add(std::uint32_t a, std::uint32_t b, std::uint32_t value) {
    slots_[place(a, b)] = {a, b, value};
    if (3 * ++count_ < 2 * slots_.size()) return;
    LargeArray<Slot> old(2 * slots_.size());
    old.swap(slots_);
    for (const Slot& slot : old) {
      if (slot.value != kAbsent) slots_[place(slot.a, slot.b)] = slot;
    }
  }

 private:
  struct Slot {
    std::uint32_t a = 0;
    std::uint32_t b = 0;
    std::uint32_t value = kAbsent;
  };

  std::size_t place(std::uint32_t a, std::uint32_t b) const {
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = mixed(mixed(1, a), b) >> 32 & mask;
    while (slots_[at].value != kAbsent && (slots_[at].a != a || slots_[at].b != b)) {
      at = (at + 1) & mask;
    }
    return at;
  }

  LargeArray<Slot> slots_ = LargeArray<Slot>(16);
  std::size_t count_ = 0;
};

}  // namespace relc::decision_diagrams
