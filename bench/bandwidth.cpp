// The product of a vector with a sparse matrix, against the bandwidth of the triad a = b + s c.

#include <fmt/core.h>

#include <algorithm>

#include "runtime/solvers/markov/solve.h"
#include "runtime/support/parallel/cores.h"

namespace {

using relc::markov::Vector;

double best_seconds(const std::function<void()>& work) {
  double best = 1e9;
  for (int run = 0; run < 2; ++run) {
    const double began = relc::seconds_now();
    work();
    best = std::min(best, relc::seconds_now() - began);
  }
  return best;
}

double triad_bytes_per_second(unsigned threads) {
  constexpr std::size_t kPiece = 1 << 20;
  constexpr std::size_t kPieces = 24;
  Vector a(kPieces * kPiece);
  const Vector b(a.size(), 1);
  const Vector c(a.size(), 2);
  const auto triad = [&](unsigned, std::size_t piece) {
    for (std::size_t i = piece * kPiece; i < (piece + 1) * kPiece; ++i) a[i] = b[i] + 3 * c[i];
  };
  relc::parallel::Cores cores(threads);
  return 24.0 * static_cast<double>(a.size()) /
         best_seconds([&] { cores.for_each(kPieces, triad); });
}

// Eleven of twenty parts may change in each state, as in a plant with one crew.
relc::markov::Chain large_chain() {
  constexpr relc::markov::StateIndex kStates = 1 << 21;
  relc::markov::Chain chain{.discrete = true};
  for (relc::markov::StateIndex state = 0; state < kStates; ++state) {
    for (int part = 0; part <= 20; part += 2) {
      chain.target.push_back(state ^ 1U << part);
      chain.weight.push_back(0.05);
    }
    chain.row_start.push_back(chain.target.size());
    chain.stay.push_back(0.45);
  }
  return chain;
}

// What plain compressed rows would have to move: 12 bytes for each entry, the diagonal included,
// and each vector once.
double product_bytes_per_second(const relc::markov::Chain& chain, unsigned threads) {
  constexpr double kProducts = 40;
  relc::Limits limits;
  limits.threads = threads;
  const Vector start(chain.size(), 1 / static_cast<double>(chain.size()));
  const auto seconds_for = [&](double steps) {
    return best_seconds([&] {
      (void)relc::markov::transient(chain, start, {&steps, 1},
                                    {limits, 1e-9, {}, relc::markov::Algorithm::Iterative});
    });
  };
  const auto bytes = static_cast<double>(12 * chain.target.size() + 28 * chain.size());
  return kProducts * bytes / (seconds_for(10 + kProducts) - seconds_for(10));
}

}  // namespace

int main() {
  const relc::markov::Chain chain = large_chain();
  fmt::print(
      "| threads | triad, GB/s | sparse product, GB/s | share |\n| --- | --- | --- | --- |\n");
  for (const unsigned threads : {1U, relc::Limits().thread_count()}) {
    const double triad = triad_bytes_per_second(threads);
    const double product = product_bytes_per_second(chain, threads);
    fmt::print("| {} | {:.1f} | {:.1f} | {:.0f}% |\n", threads, triad / 1e9, product / 1e9,
               100 * product / triad);
  }
}
