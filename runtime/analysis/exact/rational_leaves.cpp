// The leaves of a plan in fractions and closed forms.

#include <algorithm>

#include "runtime/analysis/exact/evolution.h"
#include "runtime/solvers/decision_diagrams/evaluation.h"

namespace relc::exact {
namespace {

using measures::Piece;

// The mean of a value for each state.
Rational mean_in(const Question& question, const Piece& piece, std::deque<Evolution>& alone,
                 const Rationals& values) {
  if (!evolves(question, {&piece, 1})) return alone[0].chain().mean_at(question.moment, values);
  return mean_of_evolution(alone, question.moment, values);
}

}  // namespace

Rational Leaves<Rational>::mean(const Question& question, std::span<const Piece> pieces,
                                model::TermId term) {
  std::deque<Evolution> parts;
  for (const Piece& piece : pieces) parts.emplace_back(question, piece);
  if (parts.size() == 1)
    return mean_in(question, pieces[0], parts, parts[0].chain().values_of(term));
  std::vector<decision_diagrams::Factor> factors;
  for (const Evolution& part : parts) {
    const statespace::StateSpace& space = part.chain().space;
    auto& states = factors.emplace_back(decision_diagrams::Factor{space.variables()}).states;
    for (std::size_t state = 0; state < space.size(); ++state)
      std::ranges::copy(space.positions(state), std::back_inserter(states));
  }
  const decision_diagrams::TermDiagram built(question.analysis.model(), term, factors,
                                             question.analysis.limits());
  const auto joined = [&](const std::vector<Rationals>& chances) {
    return mean_by_diagram(built.diagram(), chances);
  };
  if (evolves(question, pieces)) return over_time(parts, question.moment, joined);
  std::vector<Rationals> chances;
  chances.reserve(parts.size());
  for (const Evolution& part : parts) chances.push_back(part.chain().weights_at(question.moment));
  return joined(chances);
}

Rational Leaves<Rational>::amounts(const Question& question, const Piece& piece,
                                   std::span<const model::TermId> amounts) {
  std::deque<Evolution> alone;
  const Evolution& part = alone.emplace_back(question, piece, amounts);
  const bool is_total = question.moment.kind == measures::Horizon::Kind::UpTo;
  return mean_in(question, piece, alone, part.amount_per_time()) +
         (is_total ? part.chain().amount_at_start : 0);
}

Rational Leaves<Rational>::failures(const Question& question, const Piece& piece,
                                    model::TermId works) {
  std::deque<Evolution> alone;
  const Evolution& part = alone.emplace_back(question, piece);
  return mean_in(question, piece, alone, part.rates_of_falling(part.chain().values_of(works)));
}

StateChances state_chances(const Question& question, const Piece& piece) {
  std::deque<Evolution> alone;
  const RationalChain& chain = alone.emplace_back(question, piece).chain();
  StateChances found;
  const bool has_evolution = evolves(question, {&piece, 1});
  if (!has_evolution) found.chances = chain.weights_at(question.moment);
  for (std::size_t state = 0; state < chain.space.size(); ++state) {
    found.states.push_back(chain.space.positions(state));
    if (!has_evolution) continue;
    found.chances.push_back(over_time(
        alone, question.moment, [&](const std::vector<Rationals>& all) { return all[0][state]; }));
  }
  return found;
}

Rational mean_by_diagram(const decision_diagrams::ModularDiagram& diagram,
                         std::span<const Rationals> chances) {
  Rationals values;
  for (const double value : diagram.values)
    values.push_back(rational_of(model::exact_number(value)));
  return dot(decision_diagrams::module_chances<Rational>(diagram, chances).back(), values);
}

}  // namespace relc::exact
