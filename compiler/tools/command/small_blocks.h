#pragma once

// Small blocks of memory that a thread has freed, kept for its next requests. Building a model
// takes and frees them by the thousand, and the C library keeps only seven of each size at hand.

#include <array>
#include <cstdint>
#include <cstdlib>
#include <utility>

#include "runtime/support/parallel/cores.h"

namespace relc::command {

class SmallBlocks {
 public:
  // Null if there is no memory.
  static void* take(std::size_t bytes) {
    if (bytes > kLargest) return take_large(bytes);
    Shelf& shelf = shelves_[shelf_for(bytes)];
    if (shelf.first == nullptr) return std::malloc(kSpare + shelf_for(bytes) * kStep);
    --shelf.count;
    return std::exchange(shelf.first, shelf.first->next);
  }

  // `bytes` is what was asked for.
  static void give_back(void* memory, std::size_t bytes) {
    if (memory == nullptr || bytes > kLargest) return std::free(memory);
    Shelf& shelf = shelves_[shelf_for(bytes)];
    if (shelf.count >= kMostOfOneSize) return std::free(memory);
    if (shelf.count++ == 0) empty_when_thread_ends();
    shelf.first = new (memory) Block{shelf.first};
  }

 private:
  // Shelf k serves requests of up to kSpare + k kStep bytes, as the C library's own sizes do.
  static constexpr std::size_t kStep = 16;
  static constexpr std::size_t kSpare = 8;
  static constexpr std::size_t kLargest = kSpare + 64 * kStep;
  static constexpr std::uint32_t kMostOfOneSize = 512;

  struct Block {
    Block* next;
  };
  struct Shelf {
    Block* first;
    std::uint32_t count;
  };

  // Filling an array of a million states in small pages can take longer than solving for it.
  static void* take_large(std::size_t bytes) {
    void* memory = std::malloc(bytes);
    if (memory != nullptr) parallel::advise_huge_pages(memory, bytes);
    return memory;
  }

  static std::size_t shelf_for(std::size_t bytes) { return (bytes + kStep - 1 - kSpare) / kStep; }

  // The shelves are left as if full, so that what is freed later goes straight back.
  static void empty_when_thread_ends() {
    struct Emptier {
      ~Emptier() {
        for (Shelf& shelf : shelves_) {
          while (shelf.first != nullptr) std::free(std::exchange(shelf.first, shelf.first->next));
          shelf.count = kMostOfOneSize;
        }
      }
    };
    thread_local const Emptier emptier;
  }

  static inline thread_local std::array<Shelf, kLargest / kStep + 1> shelves_;
};

}  // namespace relc::command
