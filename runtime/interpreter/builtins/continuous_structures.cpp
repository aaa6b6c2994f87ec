#include "runtime/interpreter/builtins/continuous_structures.h"

#include <fmt/core.h>

#include "runtime/analysis/measures/expectation.h"
#include "runtime/analysis/measures/trend.h"
#include "runtime/model/continuous/coherence.h"
#include "runtime/model/continuous/recast.h"
#include "runtime/support/base/numbers.h"

namespace relc::builtins {
namespace {

using model::TermId;

// The mean utility with one part held at a level or in a state, and how it changes with that.
class HeldUtility {
 public:
  HeldUtility(const NativeCall& call, const MeasureCall& measure, int part, const Horizon& horizon)
      : call_(call),
        measure_(measure),
        part_(part),
        horizon_(horizon),
        utility_(continuous::unrounded(
            measure.analysis().terms(),
            measure.model().utility.value_or(measure.model().required_level()))) {}

  // By moment.
  List steps() const {
    const model::Order& order = *measure_.model().variables[part_].order;
    importance::require_chain(study_of(*measure_.subject()), part_);
    std::vector<List> by_moment(horizon_.size());
    std::vector<TermId> by_height(order.size());
    for (int position = 0; position < order.size(); ++position)
      by_height[order.height(position)] = held_at(position);
    model::TermPool& pool = measure_.analysis().terms();
    for (std::size_t height = 1; height < by_height.size(); ++height) {
      const TermId lost = pool.make(model::Op::Product, {pool.constant(-1), by_height[height - 1]});
      const List gains =
          measure_.results(mean_of(pool.make(model::Op::Sum, {by_height[height], lost}), 1));
      for (std::size_t moment = 0; moment < gains.size(); ++moment)
        by_moment[moment].push_back(gains[moment]);
    }
    return {by_moment.begin(), by_moment.end()};
  }

  List slope(double level) const {
    const model::Variable& variable = measure_.model().variables[part_];
    if (level < variable.order->low() || level > variable.order->high()) {
      call_.fail("at",
                 fmt::format("{} is not a level of `{}`", format_number(level), variable.name),
                 "its levels are " + variable.order->description());
    }
    const auto term = continuous::slope_at(measure_.model(), utility_, part_, level);
    return measure_.results(term ? mean_of(*term, 1)
                                 : slope_by_differences(level, *variable.order));
  }

 private:
  TermId held_at(double level) const {
    model::TermPool& pool = measure_.analysis().terms();
    return model::substitute(pool, {&utility_, 1},
                             {{measure_.model().variables[part_].term, pool.constant(level)}})[0];
  }

  Solved<std::vector<measures::Mean>> mean_of(TermId term, double share) const {
    return measures::expectation(measure_.analysis(), term, horizon_,
                                 {{}, share * measure_.question().tolerance});
  }

  // Where the utility jumps, its mean may still be smooth. Differences over shrinking steps are
  // extrapolated to a step of 0 (Ridders), and the entry that changes least is taken.
  Solved<std::vector<measures::Mean>> slope_by_differences(double level,
                                                           const model::Order& order) const {
    constexpr int kSteps = 8;
    const double room = std::min(level - order.low(), order.high() - level);
    const double width = order.high() - order.low();
    const bool is_central = room > 1e-3 * width;
    Solved<std::vector<measures::Mean>> best{std::vector<measures::Mean>(horizon_.size()),
                                             {"finite differences"}};
    std::vector<double> errors(horizon_.size(), kInfinity);
    std::vector<std::vector<double>> rows(horizon_.size());
    for (int halvings = 0; halvings < kSteps; ++halvings) {
      const double step = std::ldexp(is_central ? std::min(room, width / 8) : width / 8, -halvings);
      const double above = is_central || level + step <= order.high() ? level + step : level;
      const double below = is_central || above == level ? level - step : level;
      const auto high = mean_of(held_at(above), 1e-3);
      const auto low = mean_of(held_at(below), 1e-3);
      for (std::size_t moment = 0; moment < rows.size(); ++moment) {
        const double noise = 1e-13 * high.value[moment].magnitude() / step;
        std::vector<double> row{(high.value[moment].value() - low.value[moment].value()) /
                                (above - below)};
        for (const double before : rows[moment]) {
          const double gain = std::pow(is_central ? 4 : 2, row.size());
          row.push_back((gain * row.back() - before) / (gain - 1));
          const double error = std::abs(row.back() - before) + noise +
                               high.method.error * high.value[moment].magnitude();
          if (error >= errors[moment]) continue;
          errors[moment] = error;
          best.value[moment] = {};
          best.value[moment].add(1, row.back());
        }
        rows[moment] = std::move(row);
      }
    }
    for (std::size_t moment = 0; moment < rows.size(); ++moment) {
      if (best.value[moment].magnitude() > 0)
        best.method.error =
            std::max(best.method.error, errors[moment] / best.value[moment].magnitude());
    }
    return best;
  }

  const NativeCall& call_;
  const MeasureCall& measure_;
  int part_;
  const Horizon& horizon_;
  TermId utility_;
};

Value levels_value(const model::FlatModel& model, const continuous::Levels& levels) {
  List states;
  for (std::size_t part = 0; part < model.visible_count(); ++part) {
    const model::Variable& variable = model.variables[part];
    states.push_back(continuous::is_continuous(variable)
                         ? Value::exact(levels[part])
                         : eval::state_value(variable.order, std::lround(levels[part])));
  }
  return states;
}

Value discretize(const NativeCall& call) {
  constexpr std::int64_t kMostSteps = 1'000'000;
  const SubjectPtr original = subject_argument(call, "S");
  const std::int64_t count = call.integer("n");
  if (count < 1 || count > kMostSteps)
    call.fail("n", fmt::format("the number of steps lies between 1 and {}, but this is {}",
                               kMostSteps, count));
  if (!original->analysis.has_continuous_parts()) return call["S"];
  continuous::Recast recast =
      continuous::into_steps(original->analysis.model(), count, continuous::Rounding::Down);
  recast.model.name = fmt::format("discretize({}, {})", recast.model.name, count);
  recast.model.input_error += recast.method.error;
  return derived_model(std::make_shared<eval::Subject>(
      std::move(recast.model), call.interpreter().limits(), original->root, original));
}

}  // namespace

Value continuous_griffith(const NativeCall& call, const MeasureCall& measure) {
  const model::FlatModel& model = measure.model();
  if (!call.has("at")) {
    throw Error(fmt::format("`{}` has continuous parts, so `griffith` needs a level", model.name),
                "add one, as in `at = 0.5`");
  }
  const TermId utility = model.utility.value_or(model.required_level());
  return measure.by_time(Horizon::Kind::At, [&](const Horizon& horizon) {
    if (auto obstacle =
            importance::dependence(study_of(*measure.subject()), utility, Horizon::Kind::At))
      throw Error(std::move(*obstacle));
    std::vector<eval::Map> by_moment(horizon.size());
    for (int part = 0; part < static_cast<int>(model.visible_count()); ++part) {
      const HeldUtility held(call, measure, part, horizon);
      const List values = continuous::is_continuous(model.variables[part])
                              ? held.slope(call.number("at").value)
                              : held.steps();
      for (std::size_t moment = 0; moment < values.size(); ++moment)
        by_moment[moment].add(model.variables[part].name, values[moment]);
    }
    return List(by_moment.begin(), by_moment.end());
  });
}

Value continuous_coherence(const eval::Subject& subject) {
  const model::FlatModel& model = subject.analysis.model();
  const continuous::Coherence found =
      continuous::search_coherence(model, subject.analysis.limits());
  const bool is_plain =
      measures::falls_with_wear(model, model.required_level(), [](int) { return true; });
  Value monotone = eval::verdict(
      true,
      is_plain ? "the level is built of functions that rise with each part"
               : "only searched: on a grid of levels, no improvement of a part lowers the level",
      {}, is_plain);
  if (const auto& reversal = found.reversal) {
    monotone = eval::verdict(
        false,
        fmt::format("the level falls from {} to {} when `{}` improves",
                    format_number(reversal->level_of_worse),
                    format_number(reversal->level_of_better), model.variables[reversal->part].name),
        List{levels_value(model, reversal->worse), levels_value(model, reversal->better)});
  }
  return coherence_record(model, monotone, found);
}

Value continuous_dual(const NativeCall& call, const SubjectPtr& subject) {
  return derived_model(std::make_shared<eval::Subject>(
      continuous::dual(subject->analysis.model()), call.interpreter().limits(), Value(), nullptr));
}

SubjectPtr cut_at_level(const MeasureCall& measure, std::optional<double> level) {
  const model::FlatModel& model = measure.model();
  // Every continuous part gets cells, also one that the structure does not read.
  const TermId works = continuous::unrounded(*model.terms, model.works(level));
  std::optional<continuous::Cuts> cuts = continuous::cuts_of(model, {&works, 1});
  if (!cuts) {
    throw Error(
        fmt::format(
            "this needs finitely many minimal paths and cuts, but `{}` has a continuum of them",
            model.name),
        "`discretize(model, n)` rounds each continuous part down to n steps");
  }
  for (int part = 0; part < std::ssize(model.variables); ++part) {
    if (!continuous::is_continuous(model.variables[part])) continue;
    (*cuts)[part].push_back(level.value_or(0));
  }
  continuous::Recast recast = continuous::into_cells(continuous::detached(model), *cuts);
  recast.model.input_error += recast.method.error;
  return std::make_shared<eval::Subject>(std::move(recast.model), measure.analysis().limits(),
                                         Value(), nullptr);
}

void bind_continuous_structures(eval::NativeTable& table) {
  table["discretize"] = {discretize};
}

}  // namespace relc::builtins
