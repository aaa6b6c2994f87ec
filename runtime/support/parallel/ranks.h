#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace relc {

// Processes that all run the same program, and so come to the same pieces of work in the same
// order. If they ever do not, as when time runs out for one of them, each goes on alone.
class Ranks {
 public:
  virtual ~Ranks() = default;

  virtual unsigned rank() const = 0;
  virtual unsigned size() const = 0;

  bool is_in_step() const { return is_in_step_; }
  // Each gives its bytes, and gets everyone's. Nothing if they are not all at the same `work`.
  std::optional<std::vector<std::string>> exchange(std::uint64_t work, const std::string& bytes) {
    if (!is_in_step_) return std::nullopt;
    const std::string label = std::to_string(work) + ':';
    std::vector<std::string> all = gather(label + bytes);
    for (std::string& one : all) {
      is_in_step_ = is_in_step_ && one.starts_with(label);
      one.erase(0, label.size());
    }
    return is_in_step_ ? std::optional(std::move(all)) : std::nullopt;
  }
  // Lets go any that still wait for this one.
  void leave() { exchange(0, {}); }

 protected:
  virtual std::vector<std::string> gather(const std::string& bytes) = 0;

 private:
  bool is_in_step_ = true;
};

}  // namespace relc
