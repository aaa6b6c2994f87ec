#pragma once

// What Linux says about memory, in bytes.

#include <cstddef>
#include <optional>
#include <string>

namespace relc {

// What this process holds.
std::size_t resident_bytes();

// The least of the machine's memory and the limits on the process and on its control groups.
std::size_t allowed_bytes();

// What the machine could still give to any process.
std::optional<std::size_t> available_bytes();

// The least limit on the groups that the file `membership` names, and on the groups above them.
// Their folders are under `root`, in the layout of either version of cgroups.
std::optional<std::size_t> control_group_limit(const std::string& membership,
                                               const std::string& root);

// "500 MB".
std::string size_text(std::size_t bytes);

}  // namespace relc
