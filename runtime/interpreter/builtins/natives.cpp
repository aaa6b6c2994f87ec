#include "runtime/interpreter/builtins/natives.h"

#include "runtime/interpreter/builtins/argument_errors.h"
#include "runtime/interpreter/builtins/imported_tree.h"

namespace relc::builtins {

// Each is defined in the file of its name.
void bind_ageing(eval::NativeTable& table);
void bind_bounds(eval::NativeTable& table);
void bind_calculus(eval::NativeTable& table);
void bind_integral(eval::NativeTable& table);
void bind_collections(eval::NativeTable& table);
void bind_combinators(eval::NativeTable& table);
void bind_continuous_structures(eval::NativeTable& table);
void bind_importances(eval::NativeTable& table);
void bind_diagrams(eval::NativeTable& table);
void bind_elapsed(eval::NativeTable& table);
void bind_exported(eval::NativeTable& table);
void bind_fits(eval::NativeTable& table);
void bind_life_data(eval::NativeTable& table);
void bind_law_families(eval::NativeTable& table);
void bind_failures(eval::NativeTable& table);
void bind_law_functions(eval::NativeTable& table);
void bind_matrices(eval::NativeTable& table);
void bind_measures(eval::NativeTable& table);
void bind_models(eval::NativeTable& table);
void bind_monotone_chains(eval::NativeTable& table);
void bind_openpsa(eval::NativeTable& table);
void bind_passages(eval::NativeTable& table);
void bind_policies(eval::NativeTable& table);
void bind_probability_plot(eval::NativeTable& table);
void bind_prism(eval::NativeTable& table);
void bind_propagate(eval::NativeTable& table);
void bind_reductions(eval::NativeTable& table);
void bind_replacement(eval::NativeTable& table);
void bind_losses(eval::NativeTable& table);
void bind_safety(eval::NativeTable& table);
void bind_integrity(eval::NativeTable& table);  // in safety.cpp
void bind_spares(eval::NativeTable& table);
void bind_scalars(eval::NativeTable& table);
void bind_stochastic_orders(eval::NativeTable& table);
void bind_spreadsheets(eval::NativeTable& table);
void bind_structure_theory(eval::NativeTable& table);

namespace {

// The functions that hand their arguments to a solver, as doubles.
const eval::NativeTable& solvers() {
  static const eval::NativeTable table = [] {
    eval::NativeTable all;
    bind_ageing(all);
    bind_bounds(all);
    bind_calculus(all);
    bind_integral(all);
    bind_importances(all);
    bind_failures(all);
    bind_law_functions(all);
    bind_measures(all);
    bind_monotone_chains(all);
    bind_losses(all);
    bind_passages(all);
    bind_safety(all);
    bind_spares(all);
    bind_structure_theory(all);
    return all;
  }();
  return table;
}

Value run_solver(const NativeCall& call) {
  return with_moments_in_turn(call, [](const NativeCall& one) {
    return with_argument_errors(one, solvers().at(one.name()).run);
  });
}

}  // namespace

const eval::NativeTable& natives() {
  static const eval::NativeTable table = [] {
    eval::NativeTable all = solvers();
    for (auto& entry : all) entry.second.run = run_solver;
    bind_collections(all);
    bind_combinators(all);
    bind_continuous_structures(all);
    bind_diagrams(all);
    bind_elapsed(all);
    bind_exported(all);
    bind_fits(all);
    bind_life_data(all);
    bind_integrity(all);
    bind_law_families(all);
    bind_matrices(all);
    bind_models(all);
    bind_openpsa(all);
    bind_policies(all);
    bind_probability_plot(all);
    bind_prism(all);
    bind_propagate(all);
    bind_reductions(all);
    bind_replacement(all);
    bind_scalars(all);
    bind_stochastic_orders(all);
    bind_spreadsheets(all);
    return all;
  }();
  return table;
}

}  // namespace relc::builtins
