#include "runtime/interpreter/statements/run.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <utility>

#include "runtime/interpreter/builtins/summary.h"
#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/operators.h"
#include "runtime/interpreter/parameters/natives.h"
#include "runtime/interpreter/statements/expect.h"
#include "runtime/interpreter/statements/formula_points.h"
#include "runtime/interpreter/statements/table_rows.h"
#include "runtime/interpreter/statements/to_datum.h"
#include "runtime/support/base/memo.h"
#include "runtime/support/base/progress.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/stack.h"
#include "runtime/support/base/wording.h"

namespace relc {
namespace {

// Runs one output statement, and fills in its result.
class StatementRunner {
 public:
  StatementRunner(eval::Interpreter& interpreter, const ir::Output& output, Result& result)
      : interpreter_(interpreter),
        output_(output),
        frame_(interpreter.module_frame(output.module)),
        result_(result) {}

  void operator()(const ir::Show& show) const {
    result_.kind = show.is_answer ? Result::Kind::Answer : Result::Kind::Value;
    result_.name = show.label;
    result_.value = interpreter_.at(show.value->span, [&] {
      return shown([&](eval::Interpreter& runner, const eval::FramePtr& frame) {
        eval::Value value = runner.evaluate(*show.value, frame);
        if (show.is_answer && value.kind() == eval::Kind::ClosedForm)
          result_.formula_points = points_of(*value.as<eval::ClosedForm>());
        return value;
      });
    });
    if (!show.tolerance) return;
    result_.tolerance = tolerance_of(interpreter_, *show.tolerance, frame_);
    result_.tolerance_is_relative = show.relative;
  }

  void operator()(const ir::Expect& expect) const {
    result_.kind = Result::Kind::Expect;
    result_.name = expect.condition->span.text();
    interpreter_.at(expect.condition->span,
                    [&] { check_expectation(interpreter_, expect, frame_, result_); });
  }

  void operator()(const ir::Summary& summary) const {
    result_.name = summary.name;
    result_.value = shown([&](eval::Interpreter& runner, const eval::FramePtr& frame) {
      return builtins::summarize(runner, runner.evaluate(*summary.model, frame));
    });
  }

  void operator()(const ir::Table& table) const {
    result_.kind = table.is_plot ? Result::Kind::Plot : Result::Kind::Table;
    result_.name = table.name;

    for (const ir::Generator& generator : table.loop) add_columns(generator.scope);
    result_.loop_columns = result_.columns.size();
    add_columns(table.columns);
    for (const ir::Argument& option : table.options) add_option(option);
    add_rows(interpreter_, table, output_, result_.rows);
  }

 private:
  Datum shown(const decltype(parameters::Quoted::evaluate)& evaluate) const {
    return to_datum(interpreter_, output_.is_symbolic
                                      ? parameters::symbolic_value({interpreter_, frame_, evaluate})
                                      : evaluate(interpreter_, frame_));
  }

  void add_option(const ir::Argument& option) const {
    static const std::vector<std::string> known{"log_x", "log_y", "x_label", "y_label",
                                                "title", "steps", "points",  "band",
                                                "x_min", "x_max", "y_min",   "y_max"};
    if (std::find(known.begin(), known.end(), option.name) == known.end()) {
      const std::string near = did_you_mean(option.name, known);
      throw Error(option.name_span, fmt::format("there is no option `{}`", option.name),
                  near.empty() ? "the options are " + quoted_list(known) : near);
    }
    interpreter_.at(option.value->span, [&] {
      const eval::Value value = interpreter_.evaluate(*option.value, frame_);
      result_.options.values.push_back(option_value(option.name, value));
    });
    result_.options.keys.push_back({datum::Text{option.name}});
  }

  Datum option_value(const std::string& name, const eval::Value& value) const {
    if (name.ends_with("_min") || name.ends_with("_max"))
      return {datum::Number{axis_end(name, value)}};
    if (name.ends_with("_label") || name == "title") return {datum::Text{eval::to_text(value)}};
    if ((name != "steps" && name != "points") || value.is_numeric()) return {eval::to_truth(value)};
    datum::List columns;
    for (const eval::Value& item :
         value.is_collection() ? eval::items_of(value) : eval::List{value}) {
      const std::string& column = eval::to_text(item);
      if (std::ranges::count(result_.columns, column) == 0)
        throw Error(fmt::format("this plot has no curve `{}`", column),
                    did_you_mean(column, result_.columns));
      columns.items.push_back({datum::Text{column}});
    }
    return {std::move(columns)};
  }

  double axis_end(const std::string& name, const eval::Value& value) const {
    const double end = eval::to_number(interpreter_, value).value;
    for (std::size_t i = 0; i < result_.options.keys.size(); ++i) {
      const auto* other = std::get_if<datum::Number>(&result_.options.values[i].content);
      const std::string& key = std::get<datum::Text>(result_.options.keys[i].content).text;
      if (other != nullptr && key[0] == name[0] &&
          (name.ends_with("_min") ? end >= other->value : end <= other->value))
        throw Error(fmt::format("`{0}_min` must be below `{0}_max`", name[0]));
    }
    return end;
  }

  void add_columns(const ir::Scope& scope) const {
    for (const ir::Binding& binding : scope.bindings) result_.columns.push_back(binding.name);
  }

  eval::Interpreter& interpreter_;
  const ir::Output& output_;
  const eval::FramePtr& frame_;
  Result& result_;
};

// Where a statement asks several things, each step names its own.
void add_steps(eval::Context& context, const Span& span, std::vector<Result>& results) {
  std::set<std::string> subjects;
  std::vector<std::pair<std::string, const eval::Map*>> steps;
  for (const eval::Value& step : context.working) {
    const eval::Map& record = *step.as<eval::Map>();
    if (record.find(std::string("rows")) == nullptr) continue;
    const eval::Value* subject = record.find(std::string("subject"));
    steps.emplace_back(subject != nullptr ? *subjects.insert(eval::to_text(*subject)).first : "",
                       &record);
  }
  for (const auto& step : steps) {
    const auto field = [&](const char* name) {
      const eval::Value* value = step.second->find(std::string(name));
      return value != nullptr ? *value : eval::Value();
    };
    Result& table =
        results.emplace_back(Result{.kind = Result::Kind::Table, .span = span, .is_working = true});
    table.name = (subjects.size() > 1 && !step.first.empty() ? step.first + ": " : "") +
                 eval::to_text(field("title"));
    table.value = to_datum(context, field("picture"));
    table.columns = mapped<std::string>(eval::items_of(field("columns")), eval::to_text);
    const Datum rows = to_datum(context, field("rows"));
    for (const Datum& row : std::get<datum::List>(rows.content).items)
      table.rows.push_back(std::get<datum::List>(row.content).items);
  }
}

Outcome run_statement(eval::Interpreter& interpreter, const ir::Output& output) {
  Result result;
  result.span = output.span;
  bool is_whole = false;
  interpreter.methods.clear();
  interpreter.working.clear();
  const auto failure = interpreter.catching([&] {
    interpreter.at(output.span, [&] {
      interpreter.limits().check_time();
      std::visit(StatementRunner(interpreter, output, result), output.node);
      is_whole = true;
      // A simulation that had to stop has a result, and the reason is still to be said.
      if (std::ranges::count(interpreter.diagnostics, Severity::Limit, &Diagnostic::severity) > 0)
        interpreter.limits().check_time();
    });
  });
  Outcome outcome{.diagnostics = std::exchange(interpreter.diagnostics, {})};
  if (failure) outcome.diagnostics.push_back(*failure);
  // A table that had to stop keeps the rows that it has.
  if (is_whole || (!result.rows.empty() && interpreter.limits().must_stop())) {
    result.methods = interpreter.methods;
    result.misses_tolerance =
        std::ranges::count(outcome.diagnostics, Severity::Limit, &Diagnostic::severity) > 0;
    outcome.results.push_back(std::move(result));
  } else if (!interpreter.options().shows_plans) {
    return outcome;
  }
  add_steps(interpreter, output.span, outcome.results);
  return outcome;
}

}  // namespace

void run(const ir::Program& program, std::span<const ir::Output> outputs, const RunOptions& options,
         const ParamValues& params, const std::function<void(Outcome)>& deliver) {
  Memo memo;
  RunOptions with_memo = options;
  if (options.limits.memo == nullptr) with_memo.limits.memo = &memo;
  // The working is written in the params.
  with_memo.keeps_params |= options.explain;
  Progress* progress = options.limits.progress;
  run_on_deep_stack([&] {
    const eval::NativeTable natives = parameters::natives_for(with_memo);
    eval::Interpreter interpreter(program, with_memo, natives);
    for (const auto& [name, value] : params) {
      for (const ir::Param& param : program.params) {
        if (param.name == name) interpreter.set_param(param, from_datum(interpreter, value));
      }
    }
    for (const ir::Output& output : outputs) {
      if (progress != nullptr) progress->begin_statement(output.span);
      Outcome outcome = run_statement(interpreter, output);
      const bool was_stopped =
          options.limits.must_stop() &&
          std::ranges::count(outcome.diagnostics, Severity::Limit, &Diagnostic::severity) > 0;
      deliver(std::move(outcome));
      if (was_stopped) break;
    }
  });
  if (progress != nullptr) progress->end_run();
}

}  // namespace relc
