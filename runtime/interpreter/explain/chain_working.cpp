#include "runtime/interpreter/explain/chain_working.h"

#include <algorithm>
#include <cmath>

#include "runtime/solvers/markov/solve.h"
#include "runtime/support/algebra/calculus.h"
#include "runtime/support/base/sequences.h"

namespace relc::explain {
namespace {

using eval::List;
using eval::Value;
using exact::Rationals;

// Larger chains have no formulas that would fit a line.
constexpr std::size_t kMostStatesInFormula = 8;
constexpr std::size_t kMostStatesDrawn = 12;

}  // namespace

ChainWorking::ChainWorking(Board& board, LumpedChain chain, When when, const std::string& owner,
                           const std::string& heading)
    : board_(board), chain_(std::move(chain)), when_(std::move(when)) {
  write_states(owner, heading);
  write_arrows(heading == "works?");
}

bool ChainWorking::is_endless() const {
  return when_.kind == When::Kind::UpTo && std::isinf(when_.t);
}

bool ChainWorking::is_static() const {
  return std::ranges::all_of(chain_.moves, [](const auto& row) { return row.empty(); });
}

markov::Classes ChainWorking::classes() const {
  return markov::find_classes(exact::chain_of(chain_.moves).first, std::vector<double>(size(), 1));
}

Rational ChainWorking::leaving(std::size_t state) const {
  Rational total;
  for (const auto& move : chain_.moves[state]) total += move.second;
  return total;
}

// In discrete time a state has a chance of staying.
Rational ChainWorking::weight(std::size_t from, std::size_t to) const {
  if (from == to) return chain_.is_discrete ? 1 - leaving(from) : 0;
  return chain_.moves[from].contains(to) ? chain_.moves[from].at(to) : 0;
}

// The mark is a prime, or what is added to the time.
Notation ChainWorking::unknown(std::size_t state, const char* mark) const {
  const std::string& index = chain_.states[state].index;
  if (when_.kind == When::Kind::UntilFailure) return written::indexed("m", index);
  if (is_endless()) return written::indexed("s", index);
  if (when_.kind == When::Kind::LongRun) return written::indexed("P", index);
  const std::string_view own = mark;
  const Notation t = board_.expression(when_.symbol);
  return written::applied(written::indexed(own == "′" ? "P′" : "P", index),
                          own == "0"    ? written::whole(0)
                          : own == "+1" ? written::sum({t, written::whole(1)})
                                        : t);
}

Notation ChainWorking::term(const Rational& factor, const Notation& x) const {
  if (factor == 0) return written::whole(0);
  if (factor < 0) return {Notation::Kind::Negative, "", {term(-1 * factor, x)}};
  return written::product({board_.expression(factor), x});
}

Rationals ChainWorking::values() const {
  return mapped<Rational>(chain_.states,
                          [](const auto& state) { return state.value + state.amount; });
}

Rationals ChainWorking::rates_into_failure() const {
  Rationals rates(size());
  for (std::size_t from = 0; from < size(); ++from) {
    for (const auto& [to, rate] : chain_.moves[from]) {
      if (chain_.states[from].value != 0 && chain_.states[to].value == 0) rates[from] += rate;
    }
  }
  return rates;
}

void ChainWorking::write_states(const std::string& owner, const std::string& heading) {
  const bool are_named = chain_.states[0].index == chain_.states[0].name;
  Step step{
      "The states" + owner + (chain_.is_lumped ? ", with those that behave alike as one" : ""),
      {"state"}};
  if (!are_named) step.columns.emplace_back("meaning");
  if (!heading.empty()) step.columns.push_back(heading);
  const bool start_counts =
      when_.kind != When::Kind::LongRun || std::ranges::count(classes().closed, true) > 1;
  if (start_counts) step.columns.emplace_back(is_static() ? "probability" : "at the start");
  const Rationals own = values();
  for (std::size_t state = 0; state < size(); ++state) {
    List row{plain_cell(chain_.states[state].index)};
    if (!are_named) row.push_back(plain_cell(chain_.states[state].name));
    if (heading.ends_with('?'))
      row.push_back(plain_cell(own[state] != 0 ? "yes" : "no"));
    else if (!heading.empty())
      row.push_back(typeset_value(board_.expression(own[state])));
    if (start_counts) row.push_back(typeset_value(board_.expression(chain_.initial[state])));
    step.rows.emplace_back(std::move(row));
  }
  if (step.columns.size() > 1) board_.add(std::move(step));
}

void ChainWorking::write_arrows(bool shades_zeros) {
  Step step{chain_.is_discrete ? "The moves in one period" : "The transitions",
            {"from", "to", chain_.is_discrete ? "probability" : "rate"}};
  List arrows;
  for (std::size_t from = 0; from < size(); ++from) {
    for (const auto& [to, rate] : chain_.moves[from]) {
      const Notation label = board_.expression(rate);
      step.rows.emplace_back(List{plain_cell(chain_.states[from].index),
                                  plain_cell(chain_.states[to].index), typeset_value(label)});
      arrows.push_back(eval::record({{"from", Value::exact(from)},
                                     {"to", Value::exact(to)},
                                     {"label", typeset(label, algebra::Script::Text)}}));
    }
  }
  if (size() <= kMostStatesDrawn) step.picture = picture(arrows, shades_zeros);
  board_.add(std::move(step));
}

Value ChainWorking::picture(const List& arrows, bool shades_zeros) const {
  List nodes;
  for (const LumpedChain::State& state : chain_.states) {
    nodes.push_back(eval::record(
        {{"label", state.index},
         {"kind", std::string(shades_zeros && state.value == 0 ? "failed" : "state")}}));
  }
  const Value panel =
      eval::record({{"kind", std::string("states")}, {"nodes", nodes}, {"edges", arrows}});
  return eval::record({{"title", std::string("State diagram")}, {"panels", List{panel}}},
                      "picture");
}

Line ChainWorking::mean_time_equation(std::size_t state) const {
  if (chain_.states[state].is_stopped) return Line(unknown(state)).equals(written::whole(0));
  Notations terms{written::whole(1)};
  for (std::size_t to = 0; to < size(); ++to) {
    if (!chain_.states[to].is_stopped) terms.push_back(term(weight(state, to), unknown(to)));
  }
  return Line(term(chain_.is_discrete ? 1 : leaving(state), unknown(state)))
      .equals(written::sum(terms));
}

Line ChainWorking::chance_equation(std::size_t state) const {
  Notations inflow;
  if (is_endless()) inflow.push_back(board_.expression(chain_.initial[state]));
  for (std::size_t from = 0; from < size(); ++from)
    inflow.push_back(term(weight(from, state), unknown(from)));
  if (chain_.is_discrete) return Line(unknown(state, "+1")).equals(written::sum(inflow));
  if (when_.kind == When::Kind::LongRun || is_endless())
    return Line(term(leaving(state), unknown(state))).equals(written::sum(inflow));
  inflow.push_back(term(-1 * leaving(state), unknown(state)));
  return Line(unknown(state, "′")).equals(written::sum(inflow));
}

// With several closed classes, the balance leaves open how they share the whole.
void ChainWorking::write_sums(const markov::Classes& classes) {
  const bool has_several = std::ranges::count(classes.closed, true) > 1;
  for (std::size_t one = 0; one < classes.count(); ++one) {
    if (!classes.closed[one]) continue;
    Notations terms;
    Quantity share;
    for (const markov::StateIndex state : classes.members(one)) {
      terms.push_back(unknown(state));
      share = share + solved_[state];
    }
    Line line = has_several ? Line("By the chance of ending up there,") : Line();
    board_.add(board_.evaluate(line.write(written::sum(terms)), has_several ? share : 1));
  }
}

// At a time, the closed forms from the Laplace transform.
Rationals ChainWorking::solution(const exact::Evolution::Moves& moves,
                                 const Rationals& initial) const {
  const auto [graph, weights] = exact::chain_of(moves);
  const markov::DirectSolver<Rational> solver(graph, weights, board_.limits());
  if (when_.kind == When::Kind::LongRun) return solver.long_run(initial);
  if (is_endless()) return solver.passage(initial);
  if (when_.kind == When::Kind::UntilFailure) {
    const auto running =
        mapped<bool>(chain_.states, [](const auto& state) { return !state.is_stopped; });
    return solver.total_cost(Rationals(size(), 1), running, 0);
  }
  const Rational s = algebra::bound_variable();
  return mapped<Rational>(solver.passage(initial, s), [&](const Rational& transform) {
    return algebra::inverse_transform(transform, s, when_.symbol, chain_.is_discrete);
  });
}

std::vector<double> ChainWorking::numbers_over_time(const exact::Evolution::Moves& moves,
                                                    const Rationals& initial, bool is_total) const {
  const auto nearest = [](const Rational& x) { return x.fraction().get_d(); };
  auto [graph, weights] = exact::chain_of(moves);
  graph.discrete = chain_.is_discrete;
  graph.weight = mapped<double>(weights, nearest);
  for (std::size_t state = 0; graph.discrete && state < size(); ++state)
    graph.stay.push_back(std::max(0.0, board_.quantity(weight(state, state)).nearest()));
  const auto solver = is_total ? markov::accumulated : markov::transient;
  auto solved = solver(graph, mapped<double>(initial, nearest), {&when_.t, 1}, {board_.limits()});
  if (solved.method.error > 1e-7) throw Inexact();
  return solved.value.front();
}

void ChainWorking::solve() {
  const auto value_of = [&](const Rational& form) { return board_.quantity(form).value; };
  exact::Evolution::Moves moves = chain_.moves;
  for (auto& row : moves) {
    for (auto& move : row) move.second = value_of(move.second);
  }
  const Rationals initial = mapped<Rational>(chain_.initial, value_of);
  const bool has_time =
      when_.kind == When::Kind::At || (when_.kind == When::Kind::UpTo && !is_endless());
  const Rationals numbers =
      has_time ? mapped<Rational>(numbers_over_time(moves, initial, false), std::identity())
               : solution(moves, initial);
  if (has_time && when_.kind == When::Kind::UpTo) totals_ = numbers_over_time(moves, initial, true);
  std::optional<Rationals> forms;
  if (size() <= kMostStatesInFormula)
    forms = board_.briefly([&] { return solution(chain_.moves, chain_.initial); });
  for (std::size_t state = 0; state < size(); ++state) {
    solved_.push_back(
        forms ? board_.quantity(numbers[state].fraction().get_d(), [&] { return (*forms)[state]; })
              : Quantity(numbers[state], std::nullopt));
  }
  if (is_static() && !is_endless() && when_.kind != When::Kind::UntilFailure) return;

  const markov::Classes all = classes();
  const bool is_mean_time = when_.kind == When::Kind::UntilFailure;
  board_.begin(is_mean_time   ? "The equations for the mean time m to failure from each state"
               : is_endless() ? "The equations for the mean time s that is ever spent in each state"
               : has_time     ? "The equations for the probability P of each state over time"
                          : "The balance equations for the long-run probability P of each state");
  const auto is_unknown = [&](std::size_t state) {
    return !is_endless() || !all.is_recurrent(state);
  };
  for (std::size_t state = 0; state < size(); ++state) {
    if (is_unknown(state))
      board_.add(is_mean_time ? mean_time_equation(state) : chance_equation(state));
  }
  if (when_.kind == When::Kind::LongRun) write_sums(all);
  board_.begin("Their solution");
  // Formulas for some states alone would puzzle.
  const bool has_formulas = std::ranges::all_of(solved_, [&](const Quantity& x) {
    return (x.form && x.form->is_fraction()) || board_.formula(x);
  });
  if (!has_formulas && !board_.has_numbers()) return;
  for (std::size_t state = 0; state < size(); ++state) {
    if (!is_unknown(state) || (is_mean_time && chain_.states[state].is_stopped)) continue;
    Line line(unknown(state));
    board_.add(has_formulas ? board_.evaluate(line, solved_[state])
                            : line.equals(board_.number(solved_[state])));
  }
}

Conclusion ChainWorking::weighted(const Notation& name, const Rationals& weights,
                                  const std::string& opening) const {
  Notations terms;
  Quantity found;
  double total = 0;
  for (std::size_t state = 0; state < size(); ++state) {
    const Quantity own = board_.quantity(weights[state]);
    terms.push_back(term(weights[state], unknown(state)));
    found = found + own * solved_[state];
    if (!totals_.empty()) total += own.nearest() * totals_[state];
  }
  if (found.form)
    found = board_.quantity(found.nearest(), [&] { return algebra::reduced(*found.form); });
  Line line = (opening.empty() ? Line() : Line(opening)).write(name);
  if (totals_.empty()) return {line.equals(written::sum(terms)), found};
  const Notation t = board_.expression(when_.symbol);
  if (chain_.is_discrete) {
    return {
        line.say("= the sum of").write(written::sum(terms)).say("over the periods before").write(t),
        {total, std::nullopt}};
  }
  return {line.equals(written::integral(t, written::sum(terms), t)), board_.quantity(total, [&] {
            if (!found.form) throw Inexact();
            const Rational u = algebra::bound_variable();
            return algebra::integral(algebra::at(*found.form, when_.symbol, u), u, when_.symbol);
          })};
}

}  // namespace relc::explain
