#pragma once

#include <vector>

#include "runtime/model/flat/flat_model.h"

namespace relc::statespace {

// Variables that move together, with the events that move them. Both lists rise.
struct Group {
  std::vector<int> variables;
  std::vector<int> events;

  bool operator==(const Group&) const = default;
};

// The finest split of a model into groups that no event joins, so that they are independent
// (Lindqvist's supercomponents). Events that touch no variable make a last group without any.
class Groups {
 public:
  explicit Groups(const model::FlatModel& model);

  std::size_t size() const { return groups_.size(); }
  const Group& operator[](std::size_t index) const { return groups_[index]; }
  int group_of(int variable) const { return group_of_[variable]; }
  // The groups that hold these variables, rising.
  std::vector<int> holding(std::span<const int> variables) const;
  std::vector<int> all() const;
  Group joined(std::span<const int> groups) const;

 private:
  std::vector<Group> groups_;
  std::vector<int> group_of_;
};

}  // namespace relc::statespace
