#pragma once

#include <cstddef>
#include <vector>

namespace relc::decision_diagrams {

void* allocate_large(std::size_t bytes);
void free_large(void* memory, std::size_t bytes);

// Asks for huge pages once an array is large: tables that are read at random otherwise spend much
// of their time in address translation.
template <class T>
struct LargeAllocator {
  using value_type = T;

  LargeAllocator() = default;
  template <class Other>
  explicit LargeAllocator(const LargeAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) { return static_cast<T*>(allocate_large(count * sizeof(T))); }
  void deallocate(T* memory, std::size_t count) { free_large(memory, count * sizeof(T)); }
  bool operator==(const LargeAllocator&) const = default;
};

template <class T>
using LargeArray = std::vector<T, LargeAllocator<T>>;

}  // namespace relc::decision_diagrams
