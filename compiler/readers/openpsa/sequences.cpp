// The event of a sequence, from the paths that lead to it.

#include <algorithm>

#include "compiler/readers/openpsa/system_lowering.h"

namespace relc::openpsa {

ir::ExprPtr SystemLowering::any_path_of(const Sequence& sequence) {
  const Writer write{reach_, sequence.element->span};
  std::vector<std::vector<const Path*>> cases;
  for (const Path& path : sequence.paths) {
    if (cases.empty() || cases.back()[0]->factors != path.factors) cases.emplace_back();
    cases.back().push_back(&path);
  }
  if (sequence.frequency != nullptr)
    bind("initiating_frequency", expressions_.lower(*sequence.frequency));
  const auto has_factors = [](const Path& path) { return !path.factors.empty(); };
  const auto has_formulas = [](const Path& path) { return !path.formulas.empty(); };
  if (std::ranges::none_of(sequence.paths, has_factors)) return any_of(cases[0], write);
  if (cases.size() > 1 && std::ranges::any_of(sequence.paths, has_formulas)) {
    ir::Collection chances;
    for (const auto& paths : cases) chances.items.push_back(weight_of(paths, Form::Value, write));
    const int picked = declare_part(
        "path", write.span, write.call("openpsa_Paths", list_of(write.make(std::move(chances)))));
    Arguments ways;
    for (const auto& paths : cases) {
      ir::ExprPtr is_picked = write.make(ir::Comparison{
          list_of(write.local("path", picked), write.count(ways.size())), {ir::CompareOp::Equal}});
      ways.push_back(
          write.make(ir::Logical{true, list_of(std::move(is_picked), any_of(paths, write))}));
    }
    return write.make(ir::Logical{false, std::move(ways)});
  }
  Timing timing = Timing::None;
  for (const Path& path : sequence.paths) {
    for (const Path::Formula& factor : path.factors) {
      use_overrides(*factor.overrides);
      timing = std::max(timing, expressions_.timing_of(*factor.element));
    }
  }
  const int collected = add_part("collected expressions", write.span, timing, [&](Form form) {
    Arguments weights;
    for (const auto& paths : cases) weights.push_back(weight_of(paths, form, write));
    return weights.size() == 1 ? std::move(weights[0])
                               : write.operation("add", std::move(weights), form);
  });
  Arguments both =
      list_of(write.call("fails", list_of(write.local("collected expressions", collected))));
  both.push_back(cases.size() == 1 ? any_of(cases[0], write) : write.make(ir::TruthLiteral{true}));
  return write.make(ir::Logical{true, std::move(both)});
}

ir::ExprPtr SystemLowering::any_of(const std::vector<const Path*>& paths, const Writer& write,
                                   bool with_formulas) {
  Arguments ways;
  for (const Path* path : paths) {
    Arguments needs = list_of(write.make(ir::TruthLiteral{true}));
    for (const auto& [condition, holds] : path->conditions) {
      use_overrides(*condition.overrides);
      ir::ExprPtr truth = expressions_.lower(*condition.element);
      needs.push_back(holds ? std::move(truth) : write.negation(std::move(truth)));
    }
    for (std::size_t i = 0; with_formulas && i < path->formulas.size(); ++i) {
      use_overrides(*path->formulas[i].overrides);
      needs.push_back(formula(*path->formulas[i].element));
    }
    ways.push_back(write.make(ir::Logical{true, std::move(needs)}));
  }
  return write.make(ir::Logical{false, std::move(ways)});
}

ir::ExprPtr SystemLowering::weight_of(const std::vector<const Path*>& paths, Form form,
                                      const Writer& write) {
  Arguments factors = list_of(
      write.make(ir::Conditional{any_of(paths, write, false), write.count(1), write.count(0)}));
  for (const Path::Formula& factor : paths[0]->factors) {
    use_overrides(*factor.overrides);
    factors.push_back(expressions_.lower(*factor.element, form));
  }
  return write.operation("mul", std::move(factors), form);
}

}  // namespace relc::openpsa
