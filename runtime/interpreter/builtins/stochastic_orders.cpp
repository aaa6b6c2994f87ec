// The hazard rate, reversed hazard rate, likelihood ratio and star-shaped orders, and total
// positivity.

#include <fmt/core.h>

#include "runtime/interpreter/builtins/distribution_pair.h"
#include "runtime/interpreter/builtins/law_call.h"
#include "runtime/interpreter/builtins/law_verdict.h"
#include "runtime/interpreter/eval/room.h"
#include "runtime/support/base/numbers.h"

namespace relc::builtins {
namespace {

using ageing::StochasticOrder;

Value order_of_chances(const NativeCall& call, StochasticOrder order) {
  const DistributionPair pair = distribution_pair(call);
  const auto rising = pair.states.as_chain();
  if (!rising) {
    throw Error(
        fmt::format("`{}` needs states that lie in one chain, but these are only partly ordered",
                    call.name()),
        "`st_leq` takes any order");
  }
  std::vector<double> a;
  std::vector<double> b;
  for (const markov::StateIndex state : *rising) {
    a.push_back(pair.a[state]);
    b.push_back(pair.b[state]);
  }
  const char* const of_what = order == StochasticOrder::Hazard ? "of a state or a higher one"
                              : order == StochasticOrder::ReversedHazard
                                  ? "of a state or a lower one"
                                  : "of a state";
  const auto fall = ageing::compare_chances(order, a, b, pair.tie);
  if (!fall) {
    return eval::verdict(
        true,
        fmt::format("the ratio of the second's chance {} to the first's never falls", of_what));
  }
  first_passage::Finding finding = first_passage::failure_on(pair.states.order(), {});
  std::array<std::string, 2> names;
  for (const std::size_t side : {0, 1}) {
    const stochastic_order::Row row = pair.states[(*rising)[fall->places[side]]];
    const bool is_ranked = !pair.numbers.empty();
    names[side] = is_ranked ? format_number(pair.numbers[row[0]])
                            : first_passage::spell_state(pair.states.order(), row);
    finding.fields.emplace_back(side == 0 ? "lower" : "higher",
                                is_ranked ? first_passage::Finding::Field(pair.numbers[row[0]])
                                          : model::State(row.begin(), row.end()));
  }
  finding.fields.emplace_back("ratios", std::vector{fall->ratios[0], fall->ratios[1]});
  finding.reason = fmt::format(
      "the ratio of the second's chance {} to the first's falls from {} at {} to {} at {}", of_what,
      format_number(fall->ratios[0]), names[0], format_number(fall->ratios[1]), names[1]);
  return builtins::verdict_of(finding);
}

template <StochasticOrder order>
Value is_smaller(const NativeCall& call) {
  return order == StochasticOrder::Star || compares_laws(call) ? order_of_laws(call, order)
                                                               : order_of_chances(call, order);
}

std::vector<std::vector<Number>> matrix_argument(const NativeCall& call) {
  return call.interpreter().at(call.span("matrix"), [&] {
    std::vector<std::vector<Number>> rows;
    for (const Value& row : call.list("matrix")) {
      if (rows.size() == 1)
        eval::check_room_for(call.interpreter().limits(),
                             static_cast<double>(rows[0].size() * call.list("matrix").size()));
      rows.emplace_back();
      for (const Value& entry : eval::items_of(row))
        rows.back().push_back(eval::to_number(call.interpreter(), entry));
      if (rows.back().size() != rows.front().size())
        throw Error("the rows of a matrix must have the same length");
    }
    return rows;
  });
}

Value places(std::size_t first, std::size_t second) {
  return List{Value::exact(first), Value::exact(second)};
}

Value is_tp2(const NativeCall& call) {
  const std::vector<std::vector<Number>> rows = matrix_argument(call);
  const auto product = [](const Number& a, const Number& b, double side) {
    return (a.value + side * a.error) * static_cast<long double>(b.value + side * b.error) *
           (1 + side * 1e-13L);
  };
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t j = 0; j < rows[i].size(); ++j) {
      call.interpreter().limits().check_time();
      if (rows[i][j].value < -rows[i][j].error) {
        return eval::verdict(
            false, fmt::format("the entry in row {} and column {} is negative", i, j),
            eval::record(
                {{"rows", places(i, i)}, {"columns", places(j, j)}, {"minor", rows[i][j]}}));
      }
      for (std::size_t k = 0; k < i; ++k) {
        for (std::size_t l = 0; l < j; ++l) {
          if (!(product(rows[k][l], rows[i][j], 1) < product(rows[k][j], rows[i][l], -1)) ||
              rows[k][j].value <= 0)
            continue;
          const Number minor = rows[k][l] * rows[i][j] - rows[k][j] * rows[i][l];
          return eval::verdict(
              false,
              fmt::format("the minor of rows {} and {} and columns {} and {} is {}", k, i, l, j,
                          format_number(minor.value)),
              eval::record({{"rows", places(k, i)}, {"columns", places(l, j)}, {"minor", minor}}));
        }
      }
    }
  }
  return eval::verdict(true, "no entry and no minor of order 2 is negative");
}

}  // namespace

Value law_verdict(const ageing::Verdict& verdict) {
  eval::Map witness;
  for (const auto& [name, numbers] : verdict.witness) {
    List values;
    for (const double number : numbers)
      values.emplace_back(Number{number, 0, std::isinf(number) ? 0 : 1e-6 * std::abs(number)});
    witness.add(name, values.size() == 1 ? values[0] : Value(values));
  }
  return eval::verdict(verdict.holds, verdict.reason,
                       verdict.witness.empty() ? Value() : Value(std::move(witness)),
                       verdict.proved);
}

bool compares_laws(const NativeCall& call) {
  return call["a"].kind() == eval::Kind::Law || call["b"].kind() == eval::Kind::Law;
}

Value order_of_laws(const NativeCall& call, StochasticOrder order) {
  if (call.has("order"))
    call.fail("order", "laws are compared as numbers, so they take no `order`");
  const distributions::LawPtr a = law_argument(call, "a");
  return law_verdict(ageing::compare_laws(order, *a, *law_argument(call, "b")));
}

void bind_stochastic_orders(eval::NativeTable& table) {
  table["hr_leq"] = {is_smaller<StochasticOrder::Hazard>};
  table["rh_leq"] = {is_smaller<StochasticOrder::ReversedHazard>};
  table["lr_leq"] = {is_smaller<StochasticOrder::LikelihoodRatio>};
  table["star_leq"] = {is_smaller<StochasticOrder::Star>};
  table["tp2"] = {is_tp2};
}

}  // namespace relc::builtins
