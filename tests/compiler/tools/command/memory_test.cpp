#include "runtime/support/base/memory.h"

#include <catch2/catch.hpp>

#include "tests/compiler/tools/command/run.h"

namespace relc {

TEST_CASE("the least limit of a control group and of those above it counts") {
  const Folder folder;
  const auto limit_of = [&](const std::string& membership) {
    return control_group_limit(folder.write("membership", membership), folder.path("groups"));
  };
  fs::create_directories(folder.path("groups/slice/job"));
  fs::create_directories(folder.path("groups/memory/old"));
  folder.write("groups/slice/job/memory.max", "max\n");
  CHECK(limit_of("0::/slice/job\n") == std::nullopt);
  folder.write("groups/slice/memory.max", "5000\n");
  CHECK(limit_of("0::/slice/job\n") == 5000);
  folder.write("groups/memory/old/memory.limit_in_bytes", "3000\n");
  CHECK(limit_of("5:cpu:/old\n0::/slice\n") == 5000);
  CHECK(limit_of("5:cpu:/\n4:memory:/old\n0::/slice\n") == 3000);
  // A container sees its own group at the root, whatever its path.
  folder.write("groups/memory.max", "2000\n");
  CHECK(limit_of("0::/\n") == 2000);
  CHECK(limit_of("0::/elsewhere/box\n") == 2000);
}

}  // namespace relc
