// For numerical loops on one machine.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <thread>
#include <vector>

// Compiles a function for wider vector instructions too, and picks one when the program starts.
// The sanitizers' runtimes are not ready at that moment.
#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__) && \
    !defined(__SANITIZE_THREAD__) && !defined(__SANITIZE_ADDRESS__)
#define RELC_VECTORIZED __attribute__((target_clones("avx2", "default")))
#else
#define RELC_VECTORIZED
#endif

namespace relc::parallel {

// Threads that stand by for loops as short as some tens of microseconds. They start when first
// needed. The caller waits only for pieces that have been begun, and on a busy machine goes on
// alone.
class Cores {
 public:
  static constexpr std::size_t kMostPieces = 32;
  using Work = std::function<void(unsigned thread, std::size_t piece)>;

  explicit Cores(unsigned threads) : threads_(std::min(threads, 8U)) {}
  ~Cores();
  Cores(const Cores&) = delete;
  Cores& operator=(const Cores&) = delete;

  unsigned size() const { return threads_; }
  // `work` must not throw. A thread tends to get the same pieces each time, and so finds them in
  // its cache.
  void for_each(std::size_t pieces, const Work& work);

 private:
  void take_pieces(unsigned thread);
  void stand_by(unsigned thread);

  unsigned threads_;
  double alone_until_ = 0;
  const Work* work_ = nullptr;
  std::array<std::atomic<bool>, kMostPieces> is_open_{};
  std::atomic<std::size_t> pieces_ = 0;
  std::atomic<int> unfinished_ = 0;
  std::atomic<int> round_ = 0;
  std::atomic<bool> is_over_ = false;
  std::vector<std::jthread> helpers_;
};

// Asks for huge pages: fewer faults while an array is filled, and quicker reads at random.
void advise_huge_pages(void* data, std::size_t bytes);

template <class T>
void reserve_large(std::vector<T>& values, std::size_t count) {
  values.reserve(count);
  advise_huge_pages(values.data(), values.capacity() * sizeof(T));
}

template <class T>
std::vector<T> large_vector(std::size_t count, T value = {}) {
  std::vector<T> values;
  reserve_large(values, count);
  values.assign(count, value);
  return values;
}

}  // namespace relc::parallel
