// For numerical loops on one machine.
#pragma once

#include <cstddef>
#include <functional>

// Compiles a function for wider vector instructions too, and picks one when the program starts.
// The sanitizers' runtimes are not ready at that moment.
#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__) && \
    !defined(__SANITIZE_THREAD__) && !defined(__SANITIZE_ADDRESS__)
#define RELC_VECTORIZED __attribute__((target_clones("avx2", "default")))
#else
#define RELC_VECTORIZED
#endif

namespace relc::parallel {

// Calls work(thread, piece) for each piece, on up to so many threads. It must not throw.
void for_each_piece(std::size_t pieces, unsigned threads,
                    const std::function<void(unsigned, std::size_t)>& work);

// Asks for huge pages: fewer faults while an array is filled, and quicker reads at random.
void advise_huge_pages(const void* data, std::size_t bytes);

}  // namespace relc::parallel
