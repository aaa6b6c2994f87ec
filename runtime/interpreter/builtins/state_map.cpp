#include "runtime/interpreter/builtins/state_map.h"

namespace relc::builtins {

std::vector<model::OrderPtr> visible_orders(const model::FlatModel& model) {
  std::vector<model::OrderPtr> orders(model.visible_count());
  for (std::size_t i = 0; i < orders.size(); ++i) orders[i] = model.variables[i].order;
  return orders;
}

Value state_map(const MeasureCall& measure, const std::map<model::State, double>& values,
                const Method& method, eval::Dimension dimension) {
  eval::Map map;
  map.key_orders = visible_orders(measure.model());
  for (const auto& [state, value] : values) {
    map.add(system_state_value(measure.model(), state), measure.number(value, method, dimension));
  }
  return map;
}

}  // namespace relc::builtins
