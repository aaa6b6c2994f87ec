#include <catch2/catch.hpp>

#include "tests/compiler/tools/command/run.h"

namespace relc {

TEST_CASE("--exact prints fractions, and marks what is not one") {
  const std::string life = "mttf(Repairable(0.3, 1))";
  CHECK_THAT(Run({"--exact", "-e", life}).out, Catch::StartsWith("10/3"));
  CHECK_THAT(Run({"--exact", "-e", life, "--format", "json"}).out,
             Catch::Contains(R"("value": "10/3")"));
  CHECK_THAT(Run({"--exact", "-e", "sqrt(2)"}).out, Catch::StartsWith("≈1.41421"));
}

TEST_CASE("--explain gives no answer of a sheet away") {
  const Folder folder;
  const std::string sheet =
      folder.write("sheet.md",
                   "```rel\nshow mttf(Exponential(0.5))\n```\n\n::: exercise\n"
                   "```rel\nanswer life = mttf(Exponential(0.0016))\n```\n:::\n");
  const Run student({sheet, "--explain"});
  CHECK_THAT(student.out, Catch::Contains("mean time m to failure") && !Catch::Contains("625"));
}

TEST_CASE("--exact tells a fraction from its decimals") {
  CHECK_THAT(Run({"--exact", "-"}, "expect 1 / 3 == 0.3333333333333333").out,
             Catch::Contains("differ by 3.3e-17"));
}

TEST_CASE("a policy is one table") {
  const Run run({"-"}, R"(
      component M { states 0..1; 1 -> 0 prob 0.5; cost [4, 0]; action mend { to 1; cost 3 } }
      show optimal_policy(M))");
  CHECK_THAT(run.out, Catch::Contains("state  action  cost  next best") &&
                          Catch::Contains("regions: mend in 0; wait in 1") &&
                          Catch::Contains("control limit: 0"));
}

}  // namespace relc
