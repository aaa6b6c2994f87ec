#include "runtime/interpreter/statements/table_rows.h"

#include <utility>

#include "runtime/interpreter/eval/stand_in.h"
#include "runtime/interpreter/parameters/natives.h"
#include "runtime/interpreter/statements/to_datum.h"
#include "runtime/support/parallel/tasks.h"

namespace relc {
namespace {

// A diagnostic that means the same to another process.
struct RowMessage {
  Severity severity;
  std::string path;
  std::uint32_t begin;
  std::uint32_t end;
  std::string message;
  std::string hint;
};

struct Row {
  std::vector<Datum> cells;
  std::vector<MethodUse> methods;
  std::vector<RowMessage> messages;
};

void fields(auto& archive, RowMessage& said) {
  archive(said.severity, said.path, said.begin, said.end, said.message, said.hint);
}
void fields(auto& archive, Row& row) {
  archive(row.cells, row.methods, row.messages);
}

}  // namespace

void fields(auto& archive, MethodUse& use) {
  Method& method = use.method;
  archive(use.function, method.name, method.states, method.error, method.kind, method.runs,
          method.has_given_runs);
}
void fields(auto& archive, Datum& value) {
  archive(value.content);
}

namespace datum {

void fields(auto& archive, Number& number) {
  archive(number.value, number.error, number.time_power, number.simulated, number.fraction,
          number.approximate, number.is_decimal);
}
void fields(auto& archive, Text& text) {
  archive(text.text);
}
void fields(auto& archive, Name& name) {
  archive(name.name);
}
void fields(auto& archive, Formula& formula) {
  archive(formula.text, formula.source, formula.latex, formula.mathml);
}
void fields(auto& archive, List& list) {
  archive(list.items, list.role, list.labels);
}
void fields(auto& archive, Map& map) {
  archive(map.keys, map.values, map.role);
}

}  // namespace datum

namespace {

class RowMaker {
 public:
  RowMaker(eval::Interpreter& interpreter, const ir::Table& table, const ir::Output& output)
      : interpreter_(interpreter), table_(table), is_symbolic_(output.is_symbolic) {
    interpreter.run_fixed_loop(
        table.loop, interpreter.module_frame(output.module), [&](const eval::FramePtr& turn) {
          turns_.push_back(turn);
          interpreter.limits().check_list_length(static_cast<double>(turns_.size()));
        });
  }

  std::size_t count() const { return turns_.size(); }

  std::vector<Datum> cells(std::size_t turn) const {
    interpreter_.limits().check_time();
    const eval::FramePtr row = eval::make_frame(table_.columns, turns_.at(turn));
    std::vector<Datum> found;
    add_cells(row, table_.loop.size(), found);
    row->slots.clear();  // a function in a column holds this frame
    return found;
  }

  // With the methods and messages that are its own. The interpreter is left as it was.
  Row row(std::size_t turn, const Span& statement) const {
    auto methods = std::exchange(interpreter_.methods, {});
    auto diagnostics = std::exchange(interpreter_.diagnostics, {});
    Row made;
    const auto failure = interpreter_.catching(
        [&] { made.cells = interpreter_.at(statement, [&] { return cells(turn); }); });
    made.methods = std::exchange(interpreter_.methods, std::move(methods));
    for (Diagnostic& said : std::exchange(interpreter_.diagnostics, std::move(diagnostics))) {
      made.messages.push_back(
          {said.severity, said.span.file != nullptr ? said.span.file->path() : "", said.span.begin,
           said.span.end, std::move(said.message), std::move(said.hint)});
    }
    if (failure) throw Error(*failure);
    return made;
  }

 private:
  // The values of the `outer` frames round this one, outermost first, and then its own.
  void add_cells(const eval::FramePtr& frame, std::size_t outer, std::vector<Datum>& found) const {
    if (outer > 0) add_cells(frame->parent, outer - 1, found);
    for (std::size_t slot = 0; slot < frame->slots.size(); ++slot) {
      found.push_back(interpreter_.at(frame->scope->bindings[slot].span, [&] {
        const auto cell = [slot](eval::Interpreter& runner, const eval::FramePtr& own) {
          return runner.force(own, static_cast<int>(slot));
        };
        return to_datum(interpreter_, is_symbolic_ && frame->scope == &table_.columns
                                          ? parameters::symbolic_value({interpreter_, frame, cell})
                                          : cell(interpreter_, frame));
      }));
    }
  }

  eval::Interpreter& interpreter_;
  const ir::Table& table_;
  bool is_symbolic_;
  std::vector<eval::FramePtr> turns_;
};

// With other ranks the interpreter itself takes no row, so that it stays in the same state in all.
std::vector<std::optional<Row>> shared_rows(eval::Interpreter& interpreter, const RowMaker& own,
                                            const ir::Table& table, const ir::Output& output) {
  constexpr double kHeadStart = 0.02;
  const Span statement = interpreter.place();
  const bool has_ranks = parallel::has_other_ranks(interpreter.limits());
  const parallel::Tasks tasks{own.count(), statement.begin, kHeadStart};
  return parallel::results_of<Row>(
      tasks, interpreter.limits(),
      [&](unsigned number, const parallel::NextTask& next, auto& rows) {
        const auto take_rows = [&](const RowMaker& maker) {
          while (const auto turn = next()) rows[*turn] = maker.row(*turn, statement);
        };
        if (number == 0 && !has_ranks) return take_rows(own);
        eval::StandIn stand_in(interpreter);
        take_rows(RowMaker(stand_in.interpreter(), table, output));
      });
}

}  // namespace

void add_rows(eval::Interpreter& interpreter, const ir::Table& table, const ir::Output& output,
              std::vector<std::vector<Datum>>& rows) {
  const Span statement = interpreter.place();
  const RowMaker own(interpreter, table, output);
  const RunOptions& options = interpreter.options();
  const bool stays_here =
      options.explain || options.exact || options.shows_plans || own.count() < 2;
  auto made = stays_here ? std::vector<std::optional<Row>>(own.count())
                         : shared_rows(interpreter, own, table, output);
  for (std::size_t turn = 0; turn < made.size(); ++turn) {
    std::optional<Row> row = std::move(made[turn]);
    if (!row) row = own.row(turn, statement);
    rows.push_back(std::move(row->cells));
    for (const MethodUse& use : row->methods) interpreter.used(use);
    for (RowMessage& said : row->messages) {
      const bool is_here = statement.file != nullptr && said.path == statement.file->path();
      interpreter.at(is_here ? Span{statement.file, said.begin, said.end} : statement, [&] {
        interpreter.report(said.severity, std::move(said.message), std::move(said.hint));
      });
    }
  }
}

}  // namespace relc
