#pragma once

#include <catch2/catch.hpp>
#include <string>
#include <vector>

#include "tests/compiler/tools/command/run.h"
#include "tests/support/close.h"

namespace relc {

// The number that a command prints.
inline double printed_number(std::vector<std::string> arguments) {
  arguments.insert(arguments.end(), {"--format", "json"});
  const Run run(arguments);
  INFO(run.out << run.err);
  REQUIRE(run.status == 0);
  const std::size_t at = run.out.find("\"value\":");
  REQUIRE(at != std::string::npos);
  return std::stod(run.out.substr(at + 8));
}

inline double number_of(const std::string& expression, const std::string& path) {
  return printed_number({"-e", expression, path});
}

inline void check_close(double actual, double expected, double tolerance = 1e-13) {
  INFO(actual << " should be " << expected);
  CHECK(testing::relative_gap(actual, expected) <= tolerance);
}

inline void check_says(const Run& run, int status, const std::vector<std::string>& words) {
  INFO(run.out << run.err);
  CHECK(run.status == status);
  for (const std::string& word : words) CHECK_THAT(run.err, Catch::Contains(word));
}

}  // namespace relc
