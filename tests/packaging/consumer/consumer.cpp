// Uses all of the public header, from outside. The expected values are closed forms.

#include <relc/relc.h>

#include <cmath>
#include <cstdio>
#include <fstream>
#include <future>

namespace {

using relc::api::Diagnostic;
using relc::api::Options;
using relc::api::Outcome;
using relc::api::Result;
using relc::api::run;
using relc::api::Value;

int failures = 0;

void check(bool holds, const char* what) {
  if (holds) return;
  std::printf("failed: %s\n", what);
  ++failures;
}

bool has(const std::string& text, const char* part) {
  return text.find(part) != std::string::npos;
}

constexpr const char* kModel = R"(param n = 2
system Station { pump[1..n] : Exponential(1 / 1000 h); structure parallel(pump) }
show mttf(Station)
table squares for k in 1..2 { square = k^2 }
expect n == 2
)";

void check_results() {
  const Outcome outcome = run(kModel);
  check(outcome.status == 0 && outcome.diagnostics.empty(), "a sound model runs");
  const Result& life = outcome.results.at(0);
  check(std::abs(life.value.number / 1500 - 1) < 1e-9, "two pumps last 1000 (1 + 1/2)");
  check(life.value.time_power == 1 && outcome.time_unit == "h", "the unit");
  check(life.name == "mttf(Station)" && life.place.line == 3, "the name and the place");
  check(life.methods.at(0).function == "mttf", "the method");
  check(outcome.results.at(1).rows.at(1).at(1).number == 4, "a table");
  check(outcome.results.at(2).kind == Result::Kind::Expect && outcome.results.at(2).passed,
        "an expectation");
  check(has(outcome.text, "1500 h") && has(outcome.json, "\"time_unit\""), "text and JSON");
}

void check_options() {
  Options options;
  options.settings = {"n=3"};
  check(run(kModel, options).status == 1, "a failed expectation");
  options.expressions = {"mttf(Station)", R"(["a": true, "b": [none]])"};
  options.exact = true;
  const Outcome outcome = run(kModel, options);
  check(outcome.results.at(0).value.text == "5500/3", "three last 1000 (1 + 1/2 + 1/3)");
  const Value& record = outcome.results.at(1).value;
  check(record.field("a")->truth && record.field("c") == nullptr, "the fields of a record");
  check(record.field("b")->items.at(0).kind == Value::Kind::None, "a list");
  for (const char* flag : {"--nonsense", "--help", "--output=x.txt", "other.rel", "--digits=0"}) {
    options.flags = {flag};
    check(run(kModel, options).status == 2, flag);
  }
  options.flags = {"--format=json"};
  check(run(kModel, options).diagnostics.at(0).message ==
            "these flags say what to print, but the library only runs models",
        "a flag for the output");
}

void check_model() {
  const relc::api::Model model(kModel);
  check(model.run().status == 0 && model.run({{"n", 3}}).status == 1, "other values of a param");
  const auto life = [&](int n) {
    return model.eval("mttf(Station)", {{"n", static_cast<double>(n)}}).results.at(0).value.number;
  };
  std::vector<std::future<double>> lives;
  for (int n = 1; n <= 8; ++n) lives.push_back(std::async(std::launch::async, life, n));
  double expected = 0;
  for (int n = 1; n <= 8; ++n) {
    expected += 1000.0 / n;
    check(std::abs(lives[n - 1].get() / expected - 1) < 1e-9, "questions from several threads");
  }
  check(has(model.run({{"m", 1}}).diagnostics.at(0).message, "no param `m`"), "an unknown param");
  check(model.run({{"n", std::nan("")}}).diagnostics.at(0).message == "a param cannot be NaN",
        "a param that is no number");
  check(model.eval("1 +").status == 2 && model.run().status == 0, "a fault leaves the model whole");

  Options options;
  options.exact = true;
  const relc::api::Model sums("param xs = []\ntable t for i in 1..2 { y = i * sum(xs) }", options);
  Value given = run("show [0.1, -0.3]").results.at(0).value;
  for (Value& item : given.items) item.error = 0;
  check(sums.run({{"xs", given}}).results.at(0).rows.at(0).at(1).text == "-1/5",
        "a list of decimals");
  const relc::api::Model rows("param k = 1\ntable t for i in 1..3000 { y = k * sum(1..i) }");
  const Outcome doubled = rows.run({{"k", 2}});
  for (const auto& row : doubled.results.at(0).rows)
    check(row[1].number == row[0].number * (row[0].number + 1), "a param in every row of a table");
}

void check_diagnostics() {
  Options options;
  options.path = "plant.rel";
  const Diagnostic error = run("let a = 1\nshow mtff(a)", options).diagnostics.at(0);
  check(error.severity == Diagnostic::Severity::Error && has(error.hint, "mttf"), "a hint");
  check(error.place.file == "plant.rel" && error.place.line == 2 && error.place.column == 6,
        "a place");
  check(has(error.text, "show mtff(a)"), "the line of source");
}

void check_limits() {
  Options options;
  options.timeout = 0.5;
  const Outcome outcome =
      run("let f(n) = if n == 0 then 1 else f(n - 1) + f(n - 1)\nshow 7\nshow f(60)", options);
  check(outcome.status == 3 && has(outcome.diagnostics.at(0).hint, "--timeout"), "a timeout");
  check(outcome.results.at(0).value.number == 7, "what came before the timeout");

  std::ofstream("shared.rel") << "let x = 5\n";
  const char* importer = "import \"shared.rel\"\nshow x";
  options = {};
  check(run(importer, options).status == 0, "an import");
  options.safe = true;
  check(run(importer, options).status == 2, "no import for a safe model without a path");
  options.path = "model.rel";
  check(run(importer, options).status == 0, "an import from a safe model's own folder");
}

}  // namespace

int main() {
  check_results();
  check_options();
  check_model();
  check_diagnostics();
  check_limits();
  std::printf("relc %s\n", relc::api::version().c_str());
  return failures;
}
