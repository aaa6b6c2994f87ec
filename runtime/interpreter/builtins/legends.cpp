#include "runtime/interpreter/builtins/legends.h"

#include <algorithm>
#include <span>

#include "runtime/interpreter/builtins/subject.h"
#include "runtime/support/base/sequences.h"

namespace relc::builtins {
namespace {

std::span<const model::Variable> visible_variables(const model::FlatModel& model) {
  return std::span(model.variables).first(model.visible_count());
}

std::vector<std::string> full_part_names(const model::FlatModel& model) {
  return mapped<std::string>(visible_variables(model), std::mem_fn(&model::Variable::name));
}

}  // namespace

std::vector<std::string> short_part_names(const model::FlatModel& model) {
  std::vector<std::string> names = full_part_names(model);
  const std::string stem = names.empty() ? "" : names[0].substr(0, names[0].find('[') + 1);
  const auto is_element = [&](const std::string& name) {
    return !stem.empty() && name.starts_with(stem) && name.find_first_of(",]") == name.size() - 1;
  };
  if (!std::ranges::all_of(names, is_element)) return names;
  for (std::string& name : names) name = name.substr(stem.size(), name.size() - stem.size() - 1);
  return names;
}

eval::LegendPtr state_legend(const model::FlatModel& model) {
  return std::make_shared<eval::Legend>(eval::Legend{"state", full_part_names(model)});
}

eval::List minimal_vector_values(const model::FlatModel& model,
                                 const std::vector<model::State>& vectors, bool are_cuts) {
  const bool are_binary =
      std::ranges::all_of(visible_variables(model), [](const model::Variable& part) {
        return part.role == model::Variable::Role::Component && part.order->size() == 2 &&
               part.order->best();
      });
  const std::vector<std::string> names = short_part_names(model);
  const eval::LegendPtr headings = state_legend(model);
  return mapped<Value>(vectors, [&](const model::State& state) {
    if (!are_binary) return eval::with_legend(system_state_value(model, state), headings);
    auto set = std::make_shared<eval::Legend>(eval::Legend{"set"});
    for (std::size_t part = 0; part < names.size(); ++part) {
      if ((state[part] == model.variables[part].order->best()) != are_cuts)
        set->labels.push_back(names[part]);
    }
    return eval::with_legend(system_state_value(model, state), set);
  });
}

}  // namespace relc::builtins
