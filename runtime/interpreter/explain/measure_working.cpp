#include "runtime/interpreter/explain/measure_working.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "runtime/analysis/measures/expectation.h"
#include "runtime/interpreter/builtins/study_call.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/solvers/non_markov/clock_variables.h"
#include "runtime/support/algebra/calculus.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::explain {
namespace {

using eval::Value;
using measures::Measure;

Value first_of(Value value) {
  while (value.kind() == eval::Kind::List) {
    if (eval::items_of(value).empty()) throw Inexact();
    value = Value(eval::items_of(value).front());
  }
  return value;
}

measures::Horizon horizon_of(const When& when) {
  if (when.kind == When::Kind::LongRun) return {};
  return {measures::Horizon::Kind::At, {when.t}};
}

Notation chance_of_level(const model::FlatModel& model, const char* relation, double level) {
  return written::applied(
      written::name("P"),
      written::words(fmt::format("level {} {}", relation,
                                 eval::spell(eval::level_value(model.level_names, level)))));
}

const Value& entry_of(const Value& map, const Value& key) {
  static const Value zero = Value::exact(0);
  if (map.kind() != eval::Kind::Map) throw Inexact();
  const Value* found = map.as<eval::Map>()->find(key);
  return found != nullptr ? *found : zero;
}

}  // namespace

const Reading* reading_of(std::string_view function) {
  using enum Reading::Of;
  using enum Reading::Over;
  static const std::map<std::string_view, Reading> table{
      {"reliability", {"R", Working, Survival}},
      {"unreliability", {"Q", Failure, Survival}},
      {"availability", {"A", Working}},
      {"unavailability", {"Q", Failure}},
      {"mean_availability", {"A_avg", Working, Average}},
      {"mean_unavailability", {"Q_avg", Failure, Average}},
      {"pfd", {"PFD", Failure, Average}},
      {"state_probabilities", {"P", States}},
      {"level_probabilities", {"P", Levels}},
      {"probability", {"P", Condition}},
      {"expected", {"E", Quantity}},
      {"expected_utility", {"U", Utility}},
      {"total_utility", {"U", Utility, Total}},
      {"expected_cost", {"C", Cost}},
      {"total_cost", {"C", Cost, Total}},
      {"expected_failures", {"W", Failures, Total}},
      {"frequency", {"w", Firings}},
      {"failure_frequency", {"w", Failures}},
      {"pfh", {"PFH", Failures, Average}},
      {"mean_up_time", {"MUT", Failures, UpTime}},
      {"mean_down_time", {"MDT", Failures, DownTime}},
      {"mtbf", {"MTBF", Failures, Cycle}},
      {"mttf", {"MTTF", Working, Life}},
      {"birnbaum", {"B", Working}},
      {"structural_importance", {"S", Working}},
      {"criticality", {"CR", Working}},
      {"fussell_vesely", {"FV", Working}},
      {"risk_achievement", {"RAW", Working}},
      {"risk_reduction", {"RRW", Working}}};
  const auto found = table.find(function);
  return found != table.end() ? &found->second : nullptr;
}

MeasureWorking::MeasureWorking(Board& board, const NativeCall& call, Value result)
    : board_(board),
      call_(call),
      reading_(*reading_of(call.name())),
      measure_(call),
      result_(first_of(std::move(result))) {
  if (call.has("discount") || call.has("discount_rate") ||
      measure_.analysis().has_continuous_parts())
    throw Inexact();
  board.read_params(model());
  board.read_params(eval::exact_numbers_in(call.arguments()));
  if (call.has("level"))
    level_ = builtins::to_level(call.interpreter(), model(), first_of(call["level"]));
  if (reading_.over == Over::Life) when_.kind = When::Kind::UntilFailure;
  if (!call.has("t") || (model().time == model::Time::Static && reading_.over != Over::Total))
    return;
  const eval::Number t = eval::to_number(call.interpreter(), first_of(call["t"]));
  if (std::isinf(t.value) && reading_.over != Over::Total) return;
  const bool is_span = reading_.over == Over::Total || reading_.over == Over::Average;
  when_ = {is_span ? When::Kind::UpTo : When::Kind::At, t.value};
  if (std::isfinite(t.value)) when_.symbol = board.time_symbol("t", t, true);
}

Notation MeasureWorking::name() const {
  const Notation own = written::name(reading_.symbol);
  return when_.symbol == 0 ? own : written::applied(own, board_.expression(when_.symbol));
}

ChainQuestion MeasureWorking::chain_question() const {
  ChainQuestion question{measure_.analysis(), start_of(measure_)};
  question.stops = reading_.over == Over::Life || reading_.over == Over::Survival;
  question.keeps_states = reading_.of == Of::States;
  if (reading_.of == Of::Cost) question.amounts = model().event_costs();
  if (reading_.of == Of::Firings) question.amounts = measure_.firings_of("name");
  if (question.keeps_states || reading_.of == Of::Firings) return question;
  question.term = reading_.of == Of::Condition  ? measure_.condition("condition")
                  : reading_.of == Of::Quantity ? measure_.quantity("quantity")
                  : reading_.of == Of::Cost     ? model().cost
                  : reading_.of == Of::Levels   ? model().required_level()
                  : reading_.of == Of::Utility
                      ? (model().utility ? *model().utility : model().required_level())
                      : works();
  return question;
}

void MeasureWorking::by_small_chain() {
  constexpr std::size_t kFewStates = 6;
  if (reading_.over != Over::Life) throw Inexact();
  by_chain_of(kFewStates);
}

void MeasureWorking::by_chain_of(std::size_t most_states) {
  // In the order of Reading::Of.
  constexpr std::array kHeadings{"works?",    "works?",    "holds?", "value", "utility",
                                 "cost rate", "frequency", "works?", "",      "level"};
  ChainWorking chain(board_, lumped_chain(chain_question(), most_states), when_, "",
                     kHeadings.at(static_cast<std::size_t>(reading_.of)));
  if (reading_.over == Over::Life && std::isinf(result_.number().value)) {
    board_.begin("The result");
    return board_.add(Line("Failure is not certain, so").write(name()).gives(result_));
  }
  chain.solve();
  board_.begin("The result");
  if (reading_.of == Of::States || reading_.of == Of::Levels) return write_distribution(chain);
  exact::Rationals working = chain.values();
  const auto failed = mapped<Rational>(working, [](const Rational& x) { return 1 - x; });
  const exact::Rationals weights = reading_.over == Over::Life   ? chain.chain().initial
                                   : reading_.of == Of::Failure  ? failed
                                   : reading_.of == Of::Failures ? chain.rates_into_failure()
                                                                 : working;
  if (reading_.over == Over::Average && when_.kind == When::Kind::UpTo) {
    const Notation total = written::product({board_.expression(when_.symbol), name()});
    return conclude(board_, averaged(chain.weighted(total, weights)), result_);
  }
  if (reading_.over < Over::UpTime)
    return conclude(board_, chain.weighted(name(), weights), result_);
  const auto write = [&](const char* meaning, const char* letter, const exact::Rationals& own) {
    Conclusion step = chain.weighted(written::name(letter), own, meaning);
    board_.add(board_.evaluate(step.line, step.found));
    return step.found;
  };
  const Quantity frequency = write("The frequency of failure is", "w", weights);
  const Quantity share = reading_.over == Over::UpTime ? write("The availability is", "A", working)
                         : reading_.over == Over::DownTime
                             ? write("The unavailability is", "Q", failed)
                             : 1;
  const Notation above = reading_.over == Over::Cycle
                             ? written::whole(1)
                             : written::name(reading_.over == Over::UpTime ? "A" : "Q");
  conclude(board_,
           {Line(name()).equals(written::quotient(above, written::name("w"))), share / frequency},
           result_);
}

Conclusion MeasureWorking::averaged(Conclusion total) {
  board_.add(board_.evaluate(total.line, total.found));
  return {Line(name()), total.found / board_.quantity(when_.symbol)};
}

void MeasureWorking::write_distribution(const ChainWorking& chain) {
  exact::Rationals levels = chain.values();
  if (reading_.of == Of::States) return;
  sort_unique(levels);
  for (const Rational& level : levels) {
    const double own = round_level(board_.quantity(level).nearest());
    const auto is_there =
        mapped<Rational>(chain.values(), [&](const Rational& x) { return x == level ? 1.0 : 0.0; });
    conclude(board_, chain.weighted(chance_of_level(model(), "=", own), is_there),
             entry_of(result_, eval::level_value(model().level_names, own)));
  }
}

Quantity MeasureWorking::chance_in(measures::Analysis& analysis, const When& when,
                                   const Element& one, model::TermId truth) const {
  constexpr std::size_t kMostVariablesInFormula = 6;
  const auto solved = measures::expectation(analysis, truth, horizon_of(when), measure_.question());
  if (solved.method.error > 1e-7) throw Inexact();
  return board_.quantity(solved.value.front().value(), [&] {
    const statespace::Groups& groups = analysis.groups();
    if (groups[groups.group_of(one.variables[0])].variables.size() > kMostVariablesInFormula)
      throw Inexact();
    exact::Moment moment;
    if (when.kind != When::Kind::LongRun)
      moment = {measures::Horizon::Kind::At,
                {.nearest = when.t, .form = when.symbol, .has_params = true}};
    if (when.kind != When::Kind::LongRun && when.t == 0) throw Inexact();
    return exact::mean({analysis, start_of(measure_), moment}, truth);
  });
}

// A part with more than two states that moves gets its own chain first.
StructureQuestion MeasureWorking::structure_question(model::TermId term, const When& when,
                                                     std::string letter) {
  const auto chance = [this, when](const Element& one, model::TermId truth) {
    return chance_in(measure_.analysis(), when, one, truth);
  };
  const auto derive = [this, when](const Element& one, model::TermId truth,
                                   const Notation& symbol) {
    constexpr std::size_t kMostStatesOfPart = 8;
    auto lumped = attempt<Error>(board_.limits(), [&] {
      return lumped_chain({measure_.analysis(), start_of(measure_), truth}, kMostStatesOfPart);
    });
    if (!lumped || lumped->states.size() <= 2 || model().time == model::Time::Static) return;
    ChainWorking chain(board_, std::move(*lumped), when, " of " + one.name,
                       one.is_by_state              ? "counts?"
                       : reading_.of == Of::Failure ? "failed?"
                                                    : "works?");
    chain.solve();
    board_.add(chain.weighted(symbol, chain.values()).line);
  };
  return {measure_.analysis(),
          term,
          std::move(letter),
          reading_.of == Of::Failure,
          true,
          chance,
          derive};
}

// Only then is a structure's survival a function of its parts' states at the end.
void MeasureWorking::require_no_repair(double t) const {
  const measures::Horizon horizon{measures::Horizon::Kind::At, {t}};
  const auto chance = [&](Measure what, model::TermId term) {
    return measures::means(
               plan_for(measure_.analysis(), {what, term, horizon, measure_.question()}))
        .value.front()
        .value();
  };
  const double ever = chance(Measure::Failure, works());
  const double then = chance(Measure::Mean, model().terms->make(model::Op::Not, {works()}));
  if (std::abs(ever - then) > 1e-8 * ever) throw Inexact();
}

// Parts that share a calendar are not independent in an average over time.
void MeasureWorking::require_no_common_cycle() const {
  const measures::Analysis& analysis = measure_.analysis();
  if (when_.kind == When::Kind::LongRun &&
      non_markov::has_event(model(), analysis.groups().joined(analysis.groups().all()),
                            model::Timing::Kind::Calendar))
    throw Inexact();
}

void MeasureWorking::by_structure() {
  if (reading_.of > Of::Condition || reading_.over == Over::Total) throw Inexact();
  const model::TermId term =
      reading_.of == Of::Condition ? measure_.condition("condition") : works();
  const bool is_static = model().time == model::Time::Static;
  if (!is_static && measure_.analysis().groups_of(term).size() < 2) throw Inexact();
  if (when_.kind == When::Kind::UntilFailure || when_.kind == When::Kind::UpTo)
    return by_integral();
  require_no_common_cycle();
  if (reading_.over == Over::Survival && !is_static) {
    if (when_.kind != When::Kind::At) throw Inexact();
    require_no_repair(when_.t);
  }
  const std::string letter = reading_.of == Of::Failure ? "Q" : std::string(reading_.symbol, 1);
  StructureWorking structure(board_, structure_question(term, when_, letter));
  conclude(board_, structure.reduce(name()), result_);
}

// A mean life, or an average up to a time.
void MeasureWorking::by_integral() {
  const bool is_life = reading_.over == Over::Life;
  const double sample = is_life ? result_.number().value : when_.t;
  if (model().time != model::Time::Continuous || !std::isfinite(sample) || sample == 0)
    throw Inexact();
  if (is_life) require_no_repair(sample);
  const When when{When::Kind::At, sample, board_.time_symbol(is_life ? "t" : "u", {sample}, false)};
  const std::string letter = is_life ? "R" : reading_.of == Of::Failure ? "Q" : "A";
  StructureQuestion question = structure_question(works(), when, letter);
  question.has_numbers = false;
  question.derive = nullptr;
  const Notation variable = board_.expression(when.symbol);
  const Notation curve = written::applied(written::name(letter), variable);
  Conclusion at_time = StructureWorking(board_, question).reduce(curve);
  board_.add(at_time.line.equals(board_.formula(at_time.found)));
  const std::optional<Rational> end = is_life ? std::nullopt : std::optional(when_.symbol);
  const Notation integral = end ? written::average(board_.expression(*end), curve, variable)
                                : written::integral(written::words("∞"), curve, variable);
  board_.begin("The result");
  conclude(board_,
           {Line(name()).equals(integral),
            board_.quantity(result_.number().value,
                            [&] {
                              if (!at_time.found.form) throw Inexact();
                              const Rational u = algebra::bound_variable();
                              return algebra::integral(
                                         algebra::at(*at_time.found.form, when.symbol, u), u, end) /
                                     end.value_or(1);
                            })},
           result_);
}

// Each level has a binary structure of its own.
void MeasureWorking::by_levels() {
  constexpr std::size_t kMostLevels = 5;
  if ((reading_.of != Of::Levels && reading_.of != Of::Utility) || reading_.over != Over::Moment ||
      measure_.analysis().groups_of(model().required_level()).size() < 2)
    throw Inexact();
  // Merely to list the levels of a large sum may take long.
  constexpr std::size_t kMostVariablesOfLevel = 16;
  const model::TermId level = model().required_level();
  if (model::variables_of(*model().terms, {&level, 1}).size() > kMostVariablesOfLevel)
    throw Inexact();
  require_no_common_cycle();
  importance::Study& study = builtins::study_of(*measure_.subject());
  const std::vector<double> levels = study.levels();
  if (levels.size() > kMostLevels) throw Inexact();
  std::vector<Conclusion> reaching{{Line(), 1}};
  Notations symbols{written::whole(1)};
  for (std::size_t i = 1; i < levels.size(); ++i) {
    const std::string title =
        " at the level " + eval::spell(eval::level_value(model().level_names, levels[i]));
    StructureQuestion question = structure_question(model().works(levels[i]), when_, "P");
    question.derive = nullptr;
    symbols.push_back(chance_of_level(model(), "≥", levels[i]));
    reaching.push_back(StructureWorking(board_, question, "The parts" + title)
                           .reduce(symbols.back(), "The structure" + title));
    board_.add(board_.evaluate(reaching.back().line, reaching.back().found));
  }
  board_.begin("The result");
  Notations terms;
  Quantity utility;
  const auto utilities = study.utilities();
  for (std::size_t i = 0; i < levels.size(); ++i) {
    const bool is_top = i + 1 == levels.size();
    const Notation own = chance_of_level(model(), "=", levels[i]);
    Conclusion step{
        Line(own).equals(is_top ? symbols[i] : written::difference(symbols[i], symbols[i + 1])),
        is_top ? reaching[i].found : reaching[i].found - reaching[i + 1].found};
    if (reading_.of == Of::Levels) {
      conclude(board_, step, entry_of(result_, eval::level_value(model().level_names, levels[i])));
      continue;
    }
    if (utilities[i].least != utilities[i].most) throw Inexact();
    const Quantity worth =
        board_.quantity(eval::parse_fraction(format_number(utilities[i].least)).value_or(0));
    board_.add(board_.evaluate(step.line, step.found));
    if (worth != 0) terms.push_back(written::product({board_.number(worth), own}));
    utility = utility + worth * step.found;
  }
  if (reading_.of == Of::Utility)
    conclude(board_, {Line(name()).equals(written::sum(terms)), utility}, result_);
}

}  // namespace relc::explain
