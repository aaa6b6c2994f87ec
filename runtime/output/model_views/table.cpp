#include "runtime/output/model_views/table.h"

#include "runtime/model/flat/evaluator.h"

namespace relc::model_views {

std::optional<Table> tabulate(const model::FlatModel& model, model::TermId term,
                              std::vector<int> variables, std::size_t most) {
  Table table{std::move(variables)};
  table.strides.resize(table.variables.size());
  const auto order_of = [&](std::size_t entry) {
    return model.variables[table.variables[entry]].order;
  };
  std::size_t count = 1;
  for (std::size_t entry = table.variables.size(); entry-- > 0;) {
    table.strides[entry] = count;
    count *= order_of(entry)->size();
    if (!order_of(entry)->is_finite() || count > most) return std::nullopt;
  }
  model::Evaluator evaluator(*model.terms, {&term, 1}, table.variables);
  for (std::size_t row = 0; row < count; ++row) {
    model::State& state = table.states.emplace_back();
    for (std::size_t entry = 0; entry < table.variables.size(); ++entry)
      state.push_back(static_cast<int>(row / table.strides[entry] % order_of(entry)->size()));
    evaluator.run(state);
    table.values.push_back(evaluator[0]);
  }
  return table;
}

}  // namespace relc::model_views
