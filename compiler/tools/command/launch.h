#pragma once

#include <memory>
#include <string>
#include <vector>

#include "runtime/support/parallel/ranks.h"

namespace relc::command {

// How this process was started: alone, or by an MPI launcher. Only then is MPI loaded.
class Launch {
 public:
  // Ranks that were given different arguments have nothing to share, and each runs alone.
  explicit Launch(const std::vector<std::string>& arguments);
  ~Launch();
  Launch(const Launch&) = delete;
  Launch& operator=(const Launch&) = delete;

  // Null if it is alone.
  Ranks* ranks() const { return is_shared_ ? ranks_.get() : nullptr; }
  // Why a launcher's ranks cannot share the work; usually empty.
  const std::string& problem() const { return problem_; }

 private:
  std::unique_ptr<Ranks> ranks_;
  bool is_shared_ = false;
  std::string problem_;
};

}  // namespace relc::command
