#pragma once

// Small blocks of memory that a thread has freed, kept for its next requests. Building a model
// takes and frees them by the thousand, and the C library keeps only seven of each size at hand.

#include <malloc.h>

#include <array>
#include <cstdint>
#include <cstdlib>
#include <utility>

namespace relc::command {

class SmallBlocks {
 public:
  // Null if there is no memory.
  static void* take(std::size_t bytes) {
    const std::size_t size = (bytes + kStep - 1 - kSpare) / kStep;
    if (bytes > kLargest || shelves_[size].first == nullptr) return std::malloc(bytes);
    Shelf& shelf = shelves_[size];
    --shelf.count;
    return std::exchange(shelf.first, shelf.first->next);
  }

  static void give_back(void* memory) {
    const std::size_t bytes = malloc_usable_size(memory);
    if (bytes < kSpare || bytes > kLargest) return std::free(memory);
    Shelf& shelf = shelves_[(bytes - kSpare) / kStep];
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
