#pragma once

#include <iosfwd>
#include <string>
#include <vector>

namespace relc {

class Progress;
class Ranks;

struct Console {
  std::istream& in;
  std::ostream& out;
  std::ostream& err;
  // What `--color auto` means for each.
  bool out_shows_color = false;
  bool err_shows_color = false;
  // Whether work that overruns its time or memory may be stopped by ending the process.
  bool owns_process = false;
  Progress* progress = nullptr;
  Ranks* ranks = nullptr;  // of these, only the first prints or writes anything
};

// All that `relc ARGUMENTS…` does. Gives the exit status, and never throws.
int run_command(const std::vector<std::string>& arguments, const Console& console);

}  // namespace relc
