#include <catch2/catch.hpp>
#include <set>

#include "compiler/lower/compile.h"
#include "compiler/syntax/decode.h"
#include "runtime/interpreter/builtins/subject.h"
#include "runtime/interpreter/explain/modes.h"
#include "runtime/model/flat/exact_number.h"
#include "runtime/support/base/stack.h"
#include "runtime/support/base/wording.h"

namespace relc::testing {
namespace {

// The model that `source` shows.
model::FlatModel model_in(const std::string& source, const RunOptions& options) {
  model::FlatModel found;
  run_on_deep_stack([&] {
    SourceSet sources;
    Library library(sources);
    Diagnostics diagnostics;
    CompileRequest request;
    request.file = &syntax::decode_source("params.rel", source, sources, diagnostics);
    const Compilation compilation = compile(request, library, sources, diagnostics);
    REQUIRE(!diagnostics.has_errors());
    const eval::NativeTable natives = explain::natives_for(options);
    eval::Interpreter interpreter(compilation.program, options, natives);
    const ir::Output& output = compilation.program.outputs.front();
    const eval::Value shown = interpreter.evaluate(*std::get<ir::Show>(output.node).value,
                                                   interpreter.module_frame(output.module));
    found = builtins::subject_of(interpreter, shown)->analysis.model();
  });
  return found;
}

std::string expression_of(const model::ExactNumber& number) {
  std::vector<std::string> operands;
  for (const model::ExactPtr& operand : number.operands)
    operands.push_back(expression_of(*operand));
  if (!number.param.empty()) return number.param + (operands.empty() ? "" : "=" + operands[0]);
  if (operands.empty()) return number.fraction.value().get_str();
  if (number.op == model::Op::Sqrt) return "sqrt(" + join(operands, ", ") + ")";
  const char* sign = number.op == model::Op::Sum ? "+" : number.op == model::Op::Divide ? "/" : "*";
  return "(" + join(operands, sign) + ")";
}

// The expressions in params under each rate, and then those of the chances at the start.
std::string params_in(const model::FlatModel& model) {
  std::vector<model::TermId> roots;
  for (const model::Event& event : model.events) roots.push_back(event.timing.intensity);
  for (const model::Variable& variable : model.variables) {
    for (const auto& start : variable.initial_terms) roots.push_back(start.second);
  }
  std::vector<std::string> found;
  for (const model::TermId root : roots) {
    for (const model::TermId id : model::reachable_terms(*model.terms, {&root, 1})) {
      if (model.terms->is_constant(id) && model.terms->exact(id)->reads_params())
        found.push_back(expression_of(*model.terms->exact(id)));
    }
  }
  return join(found, " ");
}

}  // namespace

TEST_CASE("two params with one value are one node only in an ordinary run") {
  const std::string source = R"(
      param a = 0.1; param b = 0.1
      system S { x : Exponential(a); y : Exponential(b); z : Exponential(a) }
      show S)";
  const auto rate_count = [&](const RunOptions& options) {
    std::set<model::TermId> rates;
    for (const model::Event& event : model_in(source, options).events)
      rates.insert(event.timing.intensity);
    return rates.size();
  };
  CHECK(rate_count({}) == 1);
  CHECK(rate_count({.exact = true}) == 1);
  CHECK(rate_count({.keeps_params = true}) == 2);
  CHECK(params_in(model_in(source, {.keeps_params = true})) == "a b a");
}

TEST_CASE("a model's params can be read back from its terms") {
  const auto params_of = [](const std::string& model, const std::string& declarations) {
    return params_in(model_in(declarations + "\nshow " + model, {.keeps_params = true}));
  };
  CHECK(params_of("Repairable(2 * a, 1 / (a + b))", "param a = 0.1; param b = 3") ==
        "(2*a) (1/(a+b))");
  CHECK(params_of("Repairable(sqrt(a), b)", "param a = 2; param b = a / 4") == "sqrt(a) b=(a/4)");
  CHECK(params_of("Binary(p)", "param p = 0.5") == "(1+(-1*p)) p");
  CHECK(params_of("Life(exponential(a[1]))", "param a = [0.2, 0.2]") == "a[1]");
  // Neither 0 nor 1 is simplified away.
  CHECK(params_of("C",
                  "param off = 0; param on = 1\n"
                  "component C { states 0..2; 1 -> 0 rate off * state; 2 -> 1 rate on * state }") ==
        "off on");
}

}  // namespace relc::testing
