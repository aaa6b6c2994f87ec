#include "runtime/interpreter/explain/replacement_working.h"

#include <cmath>

#include "runtime/interpreter/builtins/law_call.h"
#include "runtime/interpreter/eval/exact.h"
#include "runtime/solvers/decision_processes/race.h"
#include "runtime/support/algebra/calculus.h"

namespace relc::explain {

void write_age_replacement(Board& board, const eval::NativeCall& call, const eval::Value& result) {
  using namespace written;
  if (call.has("discount") || call.has("discount_rate")) throw Inexact();
  board.read_params(eval::exact_numbers_in(call.arguments()));
  const distributions::LawPtr law = builtins::law_argument(call, "law");
  const eval::List& fields = eval::items_of(result);
  const double age = fields[0].number().value;
  if (age == 0 || law->on_whole_periods()) throw Inexact();
  const auto given = [&](const char* parameter) {
    const eval::Number cost = call.number(parameter);
    return board.quantity(cost.value, [&] { return rational_of(*eval::exact_of(cost)); });
  };
  const Quantity planned = given("planned_cost");
  const Quantity failure = given("failure_cost");
  const Notation c_p = indexed("c", "p");
  const Notation c_f = indexed("c", "f");
  const Notation end = name("T");
  const double sample = std::isinf(age) ? law->quantile({0.5, 0.5}).value : age;
  const Rational t = board.time_symbol("t", {sample}, false);
  const Notation time = board.expression(t);
  const auto of = [](const char* function, const Notation& x) {
    return applied(name(function), x);
  };

  board.begin("The costs and the life");
  for (const auto& [meaning, symbol, cost] :
       {std::tuple("A planned replacement costs", c_p, planned),
        std::tuple("One after a failure costs", c_f, failure)}) {
    Line line = Line(meaning).write(symbol);
    board.add(board.evaluate(line, cost));
  }
  const double survival = law->survival(sample).value;
  const model::LawSource* source = eval::source_of(call["law"]);
  const Quantity curve = board.quantity(survival, [&] {
    if (source == nullptr || !source->survival) throw Inexact();
    return source->survival(t);
  });
  Line life =
      Line("The life has the survival function").write(of("R", time)).equals(board.formula(curve));
  life.say("and the hazard rate").write(of("h", time));
  if (curve.form)
    life.equals(
        board.formula(board.quantity(-1 * algebra::derivative_by(*curve.form, t) / *curve.form)));
  board.add(life);

  board.begin("The cost per unit of time, with replacement at the age T");
  const Notation length = integral(end, of("R", time), time);
  const Notation failed = difference(whole(1), of("R", end));
  board.add(
      Line("It is the mean cost of a cycle over its mean length:")
          .write(of("C", end))
          .equals(quotient(sum({product({c_p, of("R", end)}), product({c_f, failed})}), length)));
  if (std::isinf(age)) {
    const Quantity mean(law->moment(1).value, std::nullopt);
    board.add(
        Line("No age does better than replacing only on failure, so").write(end).gives(fields[0]));
    const Line cost = Line(name("C"))
                          .equals(quotient(c_f, name("MTTF")))
                          .equals(quotient(board.number(failure), board.number(mean)));
    return conclude(board, {cost, failure / mean}, fields[1]);
  }
  const Quantity kept(survival, std::nullopt);
  const Quantity cycle(decision_processes::mean_until(*law, age, board.limits()).value,
                       std::nullopt);
  const Quantity ratio = planned / (failure - planned);
  const double hazard = law->curve(distributions::Law::Curve::Hazard, {&age, 1}).value[0];
  // At a corner of the law the derivative need not be 0.
  if (std::abs(hazard * cycle.nearest() - (1 - survival) - ratio.nearest()) <=
      1e-5 * ratio.nearest()) {
    board.add(Line("Its derivative is 0 where")
                  .write(difference(product({of("h", end), length}), failed))
                  .equals(quotient(c_p, difference(c_f, c_p)))
                  .equals(board.number(ratio)));
    board.add(Line("Solved numerically, that gives").write(end).gives(fields[0]));
  } else {
    board.add(Line("It is least at").write(end).gives(fields[0]));
  }
  board.add(Line("There")
                .write(of("R", end))
                .equals(board.number(kept))
                .say("and")
                .write(length)
                .equals(board.number(cycle)));
  const auto times = [&](const Quantity& a, const Quantity& b) {
    return Notation{Notation::Kind::Product, "", {board.number(a), board.number(b)}};
  };
  conclude(board,
           {Line(of("C", end))
                .in_figures(quotient(sum({times(planned, kept), times(failure, 1 - kept)}),
                                     board.number(cycle))),
            (planned * kept + failure * (1 - kept)) / cycle},
           fields[1]);
}

}  // namespace relc::explain
