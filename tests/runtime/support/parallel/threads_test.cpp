#include <atomic>
#include <catch2/catch.hpp>

#include "runtime/support/base/progress.h"
#include "runtime/support/parallel/tasks.h"
#include "tests/compiler/tools/command/run.h"

namespace relc {
namespace {

constexpr const char* kSharedWork =
    RELC_SOURCE_DIR "/tests/runtime/support/parallel/shared_work.rel";

// Asks to stop once the run has asked so many times whether it may go on.
class Interrupter : public Progress {
 public:
  explicit Interrupter(long patience) : patience_(patience) {}
  void begin_statement(const Span&) override {}
  void end_run() override {}
  void announce(std::string_view) override {}
  bool may_continue() override { return --patience_ > 0; }

 private:
  std::atomic<long> patience_;
};

std::pair<int, std::string> interrupted(const std::string& source, long patience) {
  Interrupter interrupter(patience);
  std::istringstream in(source);
  std::ostringstream out;
  const int status = run_command({"-"}, {in, out, out, false, false, false, &interrupter});
  return {status, out.str()};
}

}  // namespace

TEST_CASE("a seed gives the same digits on any number of threads, and another seed others") {
  const auto with = [](const char* threads, const char* seed) {
    const Run run({kSharedWork, "--format", "json", "--threads", threads, "--seed", seed});
    INFO(run.out);
    REQUIRE(run.status == 0);
    return run.out;
  };
  const std::string alone = with("1", "3");
  CHECK(with("2", "3") == alone);
  CHECK(with("5", "3") == alone);
  CHECK(with("2", "4") != alone);
}

TEST_CASE("the fault in a table is that of its first faulty row, on any number of threads") {
  const std::string source =
      "table t for i in 1..400 { x = sum([j for j in 1..2000]) / if i < 390 then 1 else "
      "error(text(\"row \", i)) }";
  for (const char* threads : {"1", "4"}) {
    const Run run({"-", "--threads", threads}, source);
    CHECK(run.status == 2);
    CHECK_THAT(run.err, Catch::Contains("error: row 390"));
  }
}

TEST_CASE("every task is done once, and those before one that throws are all done") {
  Limits limits;
  limits.threads = 4;
  const auto squares = parallel::results_of<std::size_t>(
      {1000}, limits, [](unsigned, const parallel::NextTask& next, auto& results) {
        while (const auto task = next()) {
          if (*task == 900) throw std::runtime_error("task 900");
          results[*task] = results[*task].value_or(0) + *task * *task;
        }
      });
  for (std::size_t task = 0; task < 900; ++task) REQUIRE(squares[task] == task * task);
  CHECK_FALSE(squares[900]);
}

TEST_CASE("an interrupted run gives the results so far") {
  const auto [status, simulated] = interrupted(
      "show \"before\" = 6 * 7\nshow \"life\" = mttf(Life(weibull(2, 1)), method = \"simulation\", "
      "tolerance = 1e-7)\nshow \"after\" = 1",
      400);
  INFO(simulated);
  CHECK(status == 3);
  CHECK_THAT(simulated, Catch::Contains("before = 42") && Catch::Contains("life = 0.8") &&
                            Catch::Contains("the run was interrupted") &&
                            !Catch::Contains("after = 1\n\n"));

  const auto [table_status, table] =
      interrupted("table t for i in 1001..9000 { square = i^2 }", 2000);
  CHECK(table_status == 3);
  CHECK_THAT(table, Catch::Contains("1002001") && !Catch::Contains("81000000"));
}

}  // namespace relc
