// Esary and Proschan's bound: the product of the minimal cuts' own reliabilities.

#include <fmt/core.h>

#include "runtime/analysis/first_passage/hypotheses.h"
#include "runtime/analysis/first_passage/reliability_bounds.h"
#include "runtime/analysis/measures/first_failure.h"
#include "runtime/solvers/decision_diagrams/structure_function.h"
#include "runtime/support/base/numbers.h"

namespace relc::first_passage {
namespace {

using model::Op;

constexpr double kAffordableCuts = 20'000;

// That the part is in this state or a worse one.
TermId is_at_most(model::TermPool& pool, const model::Variable& variable,
                  model::StatePosition state) {
  const model::Order& order = *variable.order;
  if (!order.is_named()) {
    const TermId limit = pool.constant(state);
    return order.is_worsening() ? pool.make(Op::LessEqual, {limit, variable.term})
                                : pool.make(Op::LessEqual, {variable.term, limit});
  }
  std::vector<TermId> table{variable.term};
  for (model::StatePosition p = 0; p < order.size(); ++p) {
    table.push_back(pool.constant(order.at_most(p, state) ? 1 : 0));
  }
  return pool.make(Op::Select, std::move(table));
}

// The logarithm of each cut's reliability, whose absolute errors add up to the product's relative
// one.
void add_cut(Analysis& analysis, TermId survives, const Vector& times, const Question& question,
             Vector& logs, Vector& errors, Method& method) {
  const measures::Horizon horizon{
      times.back() == kInfinity ? measures::Horizon::Kind::LongRun : measures::Horizon::Kind::At,
      times};
  const auto failed =
      measures::first_failure(analysis, survives, measures::Side::Failure, horizon, question);
  std::optional<Solved<std::vector<measures::Mean>>> survived;
  if (failed.value.back().value() > 0.5) {
    survived =
        measures::first_failure(analysis, survives, measures::Side::Survival, horizon, question);
  }
  for (std::size_t k = 0; k < times.size(); ++k) {
    const double q = failed.value[k].value();
    const bool is_likely = survived && q > 0.5;
    logs[k] += is_likely ? std::log(survived->value[k].value()) : std::log1p(-q);
    errors[k] += is_likely ? survived->method.error : failed.method.error * q / (1 - q);
  }
  method.include(failed.method);
}

}  // namespace

Solved<ReliabilityBounds> esary_proschan(Analysis& analysis, TermId works, const Start& best,
                                         const Vector& times, double tolerance, bool at_any_cost) {
  const model::FlatModel& model = analysis.model();
  require(check_associated_steps(analysis, best), "parts that are associated in time");
  // The model's own memory begins only with its first failure.
  for (const int index : model::variables_of(analysis.terms(), {&works, 1})) {
    const model::Variable& variable = model.variables[index];
    require({variable.role != model::Variable::Role::Hidden || variable.name == "failed", true,
             fmt::format("it also reads what `recovers` remembers in `{}`", variable.name)},
            "a level that is a function of the parts' states");
  }
  const decision_diagrams::StructureFunction function(model, works, analysis.limits());
  if (const auto reversal = function.reversal()) {
    const model::Variable& part = model.variables[reversal->part];
    require({false, true,
             fmt::format("the model can fail when `{}` improves from `{}` to `{}`", part.name,
                         part.order->state_name(reversal->worse[reversal->part]),
                         part.order->state_name(reversal->better[reversal->part]))},
            "every state above a working one to work too");
  }
  if (!at_any_cost && function.cuts().sets().count() > kAffordableCuts)
    throw_unaffordable(model, kAffordableCuts, "minimal cuts");
  Vector logs(times.size());
  Vector errors(times.size());
  Method method{.kind = ErrorKind::Bound};
  model::TermPool& pool = analysis.terms();
  for (const model::State& cut : function.cuts().vectors()) {
    analysis.limits().check_time();
    std::vector<TermId> conditions{model::TermPool::kOne};
    for (std::size_t i = 0; i < cut.size(); ++i) {
      if (cut[i] != best[0].first[i])
        conditions.push_back(is_at_most(pool, model.variables[i], cut[i]));
    }
    const TermId survives = pool.make(Op::Not, {pool.make(Op::And, std::move(conditions))});
    add_cut(analysis, survives, times, {best, tolerance / 1000}, logs, errors, method);
  }
  Solved<ReliabilityBounds> bounds{{{}, Vector(times.size(), 1)}, std::move(method)};
  bounds.method.error = 0;
  for (std::size_t k = 0; k < times.size(); ++k) {
    bounds.value.lower.push_back(logs[k] < -708 ? 0 : std::exp(logs[k]));
    if (bounds.value.lower[k] == 0) continue;
    bounds.method.error = std::max(bounds.method.error, errors[k] + 16 * kRoundoff * (1 - logs[k]));
  }
  return bounds;
}

}  // namespace relc::first_passage
