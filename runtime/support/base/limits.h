#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace relc {

class Memo;
class Progress;
class Ranks;

// What a run may use. Each check throws a LimitError that names the flag which raises the limit.
struct Limits {
  std::size_t max_states = 20'000'000;
  bool max_states_is_given = false;               // if not, a measure that needs more is simulated
  std::size_t max_nodes = 100'000'000;            // of one decision diagram
  std::size_t max_events = 100'000'000;           // of one simulation
  std::size_t max_memory = default_max_memory();  // bytes
  bool max_memory_is_given = false;               // so it is the same on every machine
  // Of one decision diagram, set only by a caller that has another answer. Past it comes TooLarge.
  std::size_t max_diagram_steps = ~std::size_t{0};
  std::size_t max_list_length = 10'000'000;
  std::size_t max_call_depth = 30'000;
  std::size_t max_nesting = 1000;
  std::size_t max_file_bytes = std::size_t{256} << 20;
  double deadline = 0;          // on the clock of seconds_now(); 0 for none
  std::string readable_folder;  // if not empty, no file outside it is read

  unsigned threads = 0;          // 0 for every core
  Ranks* ranks = nullptr;        // the other processes that run the same program
  Progress* progress = nullptr;  // who watches the run, and may interrupt it
  Memo* memo = nullptr;          // what one model may leave for the next of the same shape

  void check_states(std::size_t count) const;
  void check_nodes(std::size_t count) const;
  void check_list_length(double length) const;
  // Call before taking `more_bytes` for `what` ("the decision diagram"), or now and then while
  // it grows. It counts what the process holds already, and costs a system call.
  void check_memory(std::size_t more_bytes, std::string_view what) const;
  // Call every few milliseconds of work. It also throws once the run has been interrupted.
  void check_time() const;
  // Whether check_time() would throw.
  bool must_stop() const;
  // Says what the work is at: "exploring: 2000000 states".
  void announce(std::string_view activity) const;
  unsigned thread_count() const;

  // Three quarters of what the machine, and the process's own limit, allow.
  static std::size_t default_max_memory();
};

double seconds_now();

}  // namespace relc
