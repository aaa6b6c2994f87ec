#include "runtime/support/base/memory.h"

#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <fstream>

namespace relc {

std::size_t resident_bytes() {
  std::size_t mapped_pages = 0;
  std::size_t resident_pages = 0;
  if (std::ifstream("/proc/self/statm") >> mapped_pages >> resident_pages)
    return resident_pages * sysconf(_SC_PAGESIZE);
  // Without /proc, only the peak is known.
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<std::size_t>(usage.ru_maxrss) << 10;
}

std::size_t allowed_bytes() {
  std::size_t bytes = sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0) bytes = std::min<std::size_t>(bytes, limit.rlim_cur);
  }
  return std::min(bytes,
                  control_group_limit("/proc/self/cgroup", "/sys/fs/cgroup").value_or(SIZE_MAX));
}

std::optional<std::size_t> available_bytes() {
  std::ifstream figures("/proc/meminfo");
  std::size_t kilobytes = 0;
  for (std::string word; figures >> word;) {
    if (word == "MemAvailable:" && figures >> kilobytes) return kilobytes << 10;
  }
  return std::nullopt;
}

std::optional<std::size_t> control_group_limit(const std::string& membership,
                                               const std::string& root) {
  std::optional<std::size_t> least;
  std::ifstream groups(membership);
  // Each line is `number:controllers:path`, and version 2 names no controller.
  for (std::string number, controllers, path; std::getline(groups, number, ':') &&
                                              std::getline(groups, controllers, ':') &&
                                              std::getline(groups, path);) {
    if (!controllers.empty() && controllers.find("memory") == std::string::npos) continue;
    for (path += '/'; path.starts_with('/');) {
      path.erase(path.rfind('/'));
      const std::string file = controllers.empty()
                                   ? fmt::format("{}{}/memory.max", root, path)
                                   : fmt::format("{}/memory{}/memory.limit_in_bytes", root, path);
      std::size_t limit = 0;
      if (std::ifstream(file) >> limit) least = std::min(limit, least.value_or(limit));
    }
  }
  return least;
}

std::string size_text(std::size_t bytes) {
  if (bytes >= 1 << 20) return fmt::format("{} MB", bytes >> 20);
  return bytes >= 1 << 10 ? fmt::format("{} kB", bytes >> 10) : fmt::format("{} bytes", bytes);
}

}  // namespace relc
