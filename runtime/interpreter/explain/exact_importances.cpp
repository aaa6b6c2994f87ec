#include "runtime/analysis/exact/exact_importances.h"

#include "runtime/analysis/importance/cuts.h"
#include "runtime/analysis/importance/plain_variables.h"
#include "runtime/interpreter/builtins/importances.h"
#include "runtime/interpreter/builtins/study_call.h"
#include "runtime/interpreter/explain/exact_results.h"

namespace relc::explain {
namespace {

using eval::List;
using eval::Value;

importance::Study& study_in(const Case& one) {
  return builtins::study_of(*one.measure.subject());
}

// `answer` for each part that the ordinary result has, given its value there.
Value by_part(const Case& one, const std::function<Value(int, const Value&)>& answer) {
  if (one.result.kind() != eval::Kind::Map) return {};
  eval::Map map;
  for (int part = 0; part < study_in(one).part_count(); ++part) {
    const std::string& name = one.measure.model().variables[part].name;
    if (const Value* own = one.result.as<eval::Map>()->find(name))
      map.add(name, answer(part, *own));
  }
  return map;
}

Value compared_importance(const Case& one) {
  const std::string& name = one.measure.call().name();
  const auto pairs = builtins::comparisons_in(one.measure.call(), one.measure.model()).pairs;
  importance::Study& study = study_in(one);
  if (name != "structural_importance" &&
      importance::dependence(study, one.works(), measures::Horizon::Kind::At))
    return {};
  exact::PartChances chances;
  if (name != "structural_importance") chances = exact::part_chances(one);
  while (std::ssize(chances) < study.part_count()) {
    const int size = study.order(static_cast<int>(chances.size())).size();
    chances.emplace_back(size, Rational(1) / size);
  }
  exact::PartEffects works(study, one.works(), std::move(chances));
  const Rational failure = 1 - works.mean();
  return by_part(one, [&](int part, const Value& plain) {
    if (std::isinf(plain.number().value)) return Value();
    const auto& [better, worse] = pairs[part];
    const model::StatePosition low = worse ? *worse : works.extreme(part, false);
    const model::StatePosition high = better ? *better : works.extreme(part, true);
    if (name == "risk_achievement") return fraction_value((1 - works.given(part, low)) / failure);
    if (name == "risk_reduction") return fraction_value(failure / (1 - works.given(part, high)));
    const Rational birnbaum = works.given(part, high) - works.given(part, low);
    return fraction_value(name == "criticality" ? birnbaum * works.chance_up_to(part, low) / failure
                                                : birnbaum);
  });
}

Value fussell_vesely(const Case& one) {
  constexpr double kMostCutsListed = 2000;
  constexpr auto kCuts = importance::VectorKind::Cuts;
  importance::Study& study = study_in(one);
  const auto held = builtins::part_states(one.measure.call(), study.model(), "state").states;
  const exact::PartChances chances = exact::part_chances(one);
  const Rational failure = 1 - exact::PartEffects(study, one.works(), chances).mean();
  const bool are_few = count_minimal_vectors(study, one.level, kCuts).value <= kMostCutsListed;
  const auto cuts =
      are_few ? minimal_vectors(study, one.level, kCuts) : std::vector<model::State>();
  return by_part(one, [&](int part, const Value& plain) {
    const double scale = are_few ? 1 : failure.fraction().get_d();
    return fraction_value((are_few
                               ? exact::chance_of_holding(study, cuts, chances, part, held[part])
                               : exact::only_multiple_near(plain.number().value * scale,
                                                           plain.number().error * scale, chances)) /
                          failure);
  });
}

Value griffith(const Case& one) {
  importance::Study& study = study_in(one);
  const model::TermId utility = study.utility();
  std::optional<exact::PartEffects> effects;
  if (study.terms()[utility].range.whole) effects.emplace(study, utility, exact::part_chances(one));
  const auto given = [&](int part, model::StatePosition state) {
    if (effects) return effects->given(part, state);
    const model::TermId fixed = study.terms().constant(state);
    return exact::mean(one, model::substitute(study.terms(), {&utility, 1},
                                              {{study.model().variables[part].term, fixed}})[0]);
  };
  return by_part(one, [&](int part, const Value&) {
    const auto states = decision_diagrams::rising_states(study.order(part));
    List steps;
    for (std::size_t i = 1; i < states.size(); ++i)
      steps.push_back(fraction_value(given(part, states[i]) - given(part, states[i - 1])));
    return Value(std::move(steps));
  });
}

// A cut's chance is a product over the groups that its parts are in.
Value cut_sets(const Case& one) {
  importance::Study& study = study_in(one);
  const auto orders = importance::orders_from_start(study, *study.works(one.level)).by_part;
  std::map<std::string, int> parts;
  for (int part = 0; part < study.part_count(); ++part)
    parts[study.model().variables[part].name] = part;
  std::map<model::TermId, Rational> known;
  List records;
  for (const Value& record : eval::items_of(one.result)) {
    const eval::Map& cut = *record.as<eval::Map>()->find(std::string("parts"))->as<eval::Map>();
    std::map<int, std::vector<model::TermId>> by_group;
    for (std::size_t i = 0; i < cut.size(); ++i) {
      const int part = parts.at(eval::to_text(cut.keys()[i]));
      by_group[one.analysis.groups().group_of(part)].push_back(exact::is_at_most(
          study, part, *orders[part], eval::to_position(study.order(part), cut.values()[i], "")));
    }
    Rational chance = 1;
    for (const auto& [group, demands] : by_group) {
      const model::TermId all = study.terms().make(model::Op::And, demands);
      if (!known.contains(all)) known[all] = exact::mean(one, all);
      chance *= known[all];
    }
    records.push_back(eval::record({{"probability", fraction_value(chance)}}));
  }
  return records;
}

// The path-cut and modular bounds multiply chances that share parts, so they are no such multiples.
Value bounds(const Case& one) {
  const exact::PartChances chances = exact::part_chances(one);
  const eval::Map& record = *one.result.as<eval::Map>();
  eval::Map sides;
  for (const std::string side : {"lower", "upper"}) {
    const auto* theorem = record.find(side + "_by")->as<std::string>();
    const eval::Number& plain = record.find(side)->number();
    sides.add(side, unless_inexact(one.analysis.limits(), [&] {
                if (theorem != nullptr && (*theorem == "path_cut" || *theorem == "modular"))
                  throw Inexact();
                return fraction_value(exact::only_multiple_near(plain.value, plain.error, chances));
              }));
  }
  return sides;
}

}  // namespace

void add_exact_importances(ExactTable& table) {
  for (const char* name :
       {"birnbaum", "criticality", "structural_importance", "risk_achievement", "risk_reduction"})
    table[name] = by_case(compared_importance);
  table["fussell_vesely"] = by_case(fussell_vesely);
  table["griffith"] = by_case(griffith);
  table["cut_sets"] = by_case(cut_sets);
  table["bounds"] = by_case(bounds);
}

}  // namespace relc::explain
