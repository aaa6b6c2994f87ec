#include <mpi.h>

#include <numeric>

#include "runtime/support/parallel/ranks.h"

namespace relc {
namespace {

class MpiRanks final : public Ranks {
 public:
  // The run has a thread of its own, with a deep stack.
  MpiRanks() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
  }
  ~MpiRanks() override { MPI_Finalize(); }
  MpiRanks(const MpiRanks&) = delete;
  MpiRanks& operator=(const MpiRanks&) = delete;

  unsigned rank() const override { return rank_; }
  unsigned size() const override { return size_; }

 private:
  std::vector<std::string> gather(const std::string& bytes) override {
    // MPI counts in ints. A rank with more to say says nothing, and so they all go on alone.
    const int own_size =
        bytes.size() < (std::size_t{1} << 31) / size_ ? static_cast<int>(bytes.size()) : 0;
    std::vector<int> sizes(size_);
    MPI_Allgather(&own_size, 1, MPI_INT, sizes.data(), 1, MPI_INT, MPI_COMM_WORLD);
    std::vector<int> starts(size_);
    std::exclusive_scan(sizes.begin(), sizes.end(), starts.begin(), 0);
    std::string joined(starts.back() + sizes.back(), '\0');
    MPI_Allgatherv(bytes.data(), own_size, MPI_BYTE, joined.data(), sizes.data(), starts.data(),
                   MPI_BYTE, MPI_COMM_WORLD);
    std::vector<std::string> all;
    all.reserve(size_);
    for (int i = 0; i < size_; ++i) all.push_back(joined.substr(starts[i], sizes[i]));
    return all;
  }

  int rank_ = 0;
  int size_ = 1;
};

}  // namespace
}  // namespace relc

extern "C" relc::Ranks* relc_start_ranks() {
  return new relc::MpiRanks();
}
