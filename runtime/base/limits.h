#pragma once

#include <cstddef>
#include <string_view>

namespace relc {

// What a run may use. Each check throws a LimitError that names the flag which raises the limit.
struct Limits {
  std::size_t max_states = 20'000'000;
  std::size_t max_memory = default_max_memory();  // bytes
  std::size_t max_list_length = 10'000'000;
  std::size_t max_call_depth = 30'000;
  double deadline = 0;  // on the clock of seconds_now(); 0 for none

  void check_states(std::size_t count) const;
  void check_list_length(double length) const;
  // Call before taking `more_bytes` for `what` ("the decision diagram"), or now and then while
  // it grows. It counts what the process holds already, and costs a system call.
  void check_memory(std::size_t more_bytes, std::string_view what) const;
  // Call every few milliseconds of work.
  void check_time() const;

  // Three quarters of what the machine, and the process's own limit, allow.
  static std::size_t default_max_memory();
};

double seconds_now();

}  // namespace relc
