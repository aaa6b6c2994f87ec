#include "compiler/tools/api/public_outcome.h"

#include "compiler/tools/command/session.h"
#include "runtime/output/results/json.h"
#include "runtime/output/results/text.h"
#include "runtime/support/base/sequences.h"

namespace relc {
namespace {

std::vector<api::Value> public_values(const std::vector<Datum>& data);

struct PublicValue {
  using Kind = api::Value::Kind;

  api::Value operator()(datum::None /*none*/) const { return {}; }
  api::Value operator()(bool truth) const { return {.kind = Kind::Truth, .truth = truth}; }
  api::Value operator()(const datum::Number& number) const {
    return {.kind = Kind::Number,
            .number = number.value,
            .error = number.error,
            .time_power = number.time_power,
            .is_simulated = number.simulated,
            .text = number.fraction};
  }
  api::Value operator()(const datum::Text& text) const {
    return {.kind = Kind::Text, .text = text.text};
  }
  api::Value operator()(const datum::Name& name) const {
    return {.kind = Kind::Text, .text = name.name};
  }
  api::Value operator()(const datum::Formula& formula) const {
    return (*this)(datum::Map{{{datum::Text{"formula"}}, {datum::Text{"latex"}}},
                              {{datum::Text{formula.source}}, {datum::Text{formula.latex}}}});
  }
  api::Value operator()(const datum::List& list) const {
    return {.kind = Kind::List, .items = public_values(list.items)};
  }
  api::Value operator()(const datum::Map& map) const {
    return {.kind = Kind::Map, .items = public_values(map.values), .keys = public_values(map.keys)};
  }
};

std::vector<api::Value> public_values(const std::vector<Datum>& data) {
  return mapped<api::Value>(
      data, [&](const Datum& datum) { return std::visit(PublicValue{}, datum.content); });
}

api::Place public_place(const Span& span) {
  if (span.file == nullptr) return {};
  const Position start = span.start();
  return {span.file->path(), start.line, start.column};
}

api::Method public_method(const MethodUse& use) {
  using Kind = api::Method::ErrorKind;
  const Method& method = use.method;
  return {use.function, method.name, method.states, method.error,
          method.kind == ErrorKind::Bound  ? Kind::Bound
          : method.kind == ErrorKind::Ci95 ? Kind::Interval95
                                           : Kind::Estimate};
}

api::Result public_result(const Result& result) {
  using Kind = api::Result::Kind;
  api::Result copy{.kind = result.kind == Result::Kind::Expect  ? Kind::Expect
                           : result.kind == Result::Kind::Table ? Kind::Table
                           : result.kind == Result::Kind::Plot  ? Kind::Plot
                                                                : Kind::Value,
                   .name = result.name,
                   .place = public_place(result.span),
                   .value = std::visit(PublicValue{}, result.value.content),
                   .passed = result.passed,
                   .columns = result.columns};
  for (const MethodUse& use : result.methods) copy.methods.push_back(public_method(use));
  for (const std::vector<Datum>& row : result.rows) copy.rows.push_back(public_values(row));
  return copy;
}

api::Diagnostic public_diagnostic(const Diagnostic& diagnostic) {
  using Kind = api::Diagnostic::Severity;
  return {diagnostic.severity == Severity::Warning ? Kind::Warning
          : diagnostic.severity == Severity::Limit ? Kind::Limit
                                                   : Kind::Error,
          public_place(diagnostic.span), diagnostic.message, diagnostic.hint,
          results::diagnostic_as_text(diagnostic, {})};
}

}  // namespace

api::Outcome public_outcome(const Outcome& outcome, int digits) {
  api::Outcome copy{.status = exit_status(outcome),
                    .time_unit = outcome.time_unit,
                    .text = results::results_as_text(outcome, {digits}),
                    .json = results::outcome_as_json(outcome)};
  for (const Result& result : outcome.results) copy.results.push_back(public_result(result));
  for (const Diagnostic& diagnostic : outcome.diagnostics)
    copy.diagnostics.push_back(public_diagnostic(diagnostic));
  return copy;
}

}  // namespace relc
