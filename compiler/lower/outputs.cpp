#include "compiler/lower/outputs.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/lower/expressions.h"

namespace relc::lower {
namespace {

class OutputLowering {
 public:
  OutputLowering(Names& names, Diagnostics& diagnostics)
      : names_(names), expressions_(names, diagnostics), diagnostics_(diagnostics) {}

  ir::Show show(const Node& statement) {
    return {statement.text == "answer", statement[0].text, expressions_.lower(statement[1]),
            tolerance(statement[2]), statement[2].text == "relative"};
  }

  ir::Expect expect(const Node& statement) {
    const Node& condition = statement[0];
    const bool is_equation = condition.is(Kind::Comparison) && condition.children.size() == 3 &&
                             condition[1].text == "==";
    if (statement[1].is_present() && !is_equation) {
      diagnostics_.error(statement[1].span, "`within` goes only with a single `==`",
                         "write `expect a == b within 1e-6`, with an `expect` for each comparison");
    }
    return {expressions_.lower(condition), tolerance(statement[1]),
            statement[1].text == "relative"};
  }

  ir::Table table(const Node& statement) {
    const Names::Nest nest(names_);
    for (const Node& option : statement[1].children) {
      if (option.is(Kind::Labelled)) continue;
      diagnostics_.error(option.span, "an option needs a name", "write it as in `log_y = true`");
    }
    ir::Table lowered{statement.text == "plot", statement[0].text,
                      expressions_.arguments(statement[1]), expressions_.loop(statement[2])};
    names_.open_scope();
    for (const Node& line : statement[3].children) {
      for (const Node& column : line.children) add_column(column, lowered);
    }
    if (statement[3].children.empty() && !diagnostics_.has_errors()) {
      diagnostics_.error(statement[3].span, fmt::format("this {} is empty", statement.text),
                         "write `name = value` between the braces");
    }
    return lowered;
  }

 private:
  ir::ExprPtr tolerance(const Node& within) {
    return within.is_present() ? expressions_.lower(within[0]) : nullptr;
  }

  // A column is declared after its value is lowered, so it sees only the earlier ones.
  void add_column(const Node& column, ir::Table& table) {
    const Node& name = column[0];
    for (const ir::Generator& generator : table.loop) {
      const auto& variables = generator.scope.bindings;
      const auto same = std::ranges::find(variables, name.text, &ir::Binding::name);
      if (same != variables.end()) report_duplicate(name.text, name.span, same->span, diagnostics_);
    }
    ir::ExprPtr value = expressions_.lower(column[1]);
    const int slot = names_.declare(table.columns, ir::Binding::Kind::Value, name.text, name.span);
    table.columns.bindings[slot].value = std::move(value);
  }

  Names& names_;
  ExpressionLowering expressions_;
  Diagnostics& diagnostics_;
};

}  // namespace

bool needs_arguments(const Node& model) {
  return std::ranges::any_of(model[1].children, [](const Node& parameter) {
    return parameter.text.empty() && !parameter[1].is_present();
  });
}

std::vector<ir::Output> lower_outputs(const Node& file, int module, Names& names,
                                      Diagnostics& diagnostics) {
  OutputLowering lowering(names, diagnostics);
  std::vector<ir::Output> outputs;
  for (const Node& statement : file.children) {
    const auto add = [&](auto output) {
      outputs.push_back({statement.span, module, std::move(output)});
    };
    if (statement.is(Kind::Show)) add(lowering.show(statement));
    if (statement.is(Kind::Expect)) add(lowering.expect(statement));
    if (statement.is(Kind::Table)) add(lowering.table(statement));
  }
  return outputs;
}

std::vector<ir::Output> lower_summaries(const Node& file, int module, Names& names) {
  std::vector<ir::Output> outputs;
  for (const Node& model : file.children) {
    if (!model.is(Kind::Model) || needs_arguments(model)) continue;
    const Node& name = model[0];
    outputs.push_back({name.span, module,
                       ir::Summary{name.text, std::make_unique<ir::Expr>(names.resolve(name))}});
  }
  return outputs;
}

}  // namespace relc::lower
