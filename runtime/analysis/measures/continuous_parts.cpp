#include "runtime/analysis/measures/continuous_parts.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "runtime/analysis/measures/expectation.h"
#include "runtime/analysis/measures/thresholds.h"
#include "runtime/analysis/measures/trend.h"
#include "runtime/model/continuous/nested.h"
#include "runtime/model/continuous/recast.h"
#include "runtime/model/distributions/families.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/numbers.h"

namespace relc::measures {
namespace {

using continuous::Integral;
using model::Op;

std::vector<TermId> with_moving_terms(const Analysis& analysis, TermId term) {
  std::vector<TermId> roots{term};
  for (const int event : analysis.groups().joined(analysis.groups_of(term)).events) {
    for (const TermId read : model::terms_of(analysis.model().events[event])) roots.push_back(read);
  }
  return roots;
}

// The mean of a term that reads continuous parts only.
class LevelMean {
 public:
  LevelMean(const model::FlatModel& model, const Limits& limits, double tolerance, Method& method)
      : model_(continuous::detached(model)),
        limits_(limits),
        tolerance_(tolerance),
        method_(method) {
    model_.events.clear();
    model_.actions.clear();
  }

  Integral of(TermId term) {
    if (pool().is_constant(term)) return {pool()[term].value, std::abs(pool()[term].value), 0};
    if (const auto exact = by_cells(term)) return *exact;
    while (dimension(term) > 2 && merge_sums(term)) {
      if (const auto exact = by_cells(term)) return *exact;
    }
    std::optional<Integral> found = dimension(term) > 2 ? by_own_level(term) : std::nullopt;
    if (!found && dimension(term) <= 5) found = by_nesting(term);
    // A convolution takes longer, but it follows a density that is infinite at an end.
    if (found && found->error > tolerance_ * found->magnitude && merge_sums(term)) return of(term);
    return found ? *found : by_bracket(term);
  }

 private:
  model::TermPool& pool() const { return *model_.terms; }
  std::size_t dimension(TermId term) const {
    return continuous::levels_read(model_, {&term, 1}).size();
  }

  bool merge_sums(TermId& term) {
    auto merged = continuous::with_sums_merged(model_, term, limits_);
    if (!merged) return false;
    std::tie(model_, term) = std::move(*merged);
    method_.include({"numerical convolution", 0, 0});
    return true;
  }

  Integral of_recast(continuous::Recast recast, TermId term, const Limits& limits) {
    const TermId image = recast.image_of(term);
    Analysis analysis(std::move(recast.model), limits);
    auto solved = expectation(analysis, image, {}, {{}, tolerance_});
    solved.method.include(recast.method);
    const Mean& mean = solved.value[0];
    const double error = std::exchange(solved.method.error, 0) * mean.magnitude();
    last_size_ = solved.method.states;
    method_.include(solved.method);
    return {mean.value(), mean.magnitude(), error};
  }

  std::optional<Integral> by_cells(TermId term) {
    const auto cuts = continuous::cuts_of(model_, {&term, 1});
    if (!cuts) return std::nullopt;
    return of_recast(continuous::into_cells(continuous::detached(model_), *cuts), term, limits_);
  }

  // E[g] is the integral of P(g > u) over u > 0, less that of P(g < -u).
  std::optional<Integral> by_own_level(TermId term) {
    const model::Range range = pool()[term].range;
    if (range.whole || !std::isfinite(range.high - range.low)) return std::nullopt;
    Integral total;
    bool fits = true;
    for (const double reach : {range.high, range.low}) {
      const double sign = reach == range.high ? 1 : -1;
      const double size = sign * reach;
      if (size <= 0) continue;
      const auto chance_beyond = [&](double u) {
        const TermId bound = pool().constant(sign * u);
        const auto chance = fits ? by_cells(pool().make(Op::Less, {sign > 0 ? bound : term,
                                                                   sign > 0 ? term : bound}))
                                 : std::nullopt;
        fits = chance.has_value();
        return chance.value_or(Integral{});
      };
      const Integral part = continuous::LevelLaw(distributions::uniform(0, size, {}), 0, size)
                                .mean_of(chance_beyond, tolerance_ / 4);
      total = {total.value + sign * size * part.value, total.magnitude + size * part.magnitude,
               total.error + size * part.error};
    }
    if (!fits) return std::nullopt;
    method_.include({"quadrature", 0, 0});
    return total;
  }

  bool is_monotone(TermId term, const std::function<bool(int)>& moves) {
    return falls_with_wear(model_, term, moves) ||
           falls_with_wear(model_, pool().make(Op::Product, {pool().constant(-1), term}), moves);
  }

  std::optional<Integral> by_nesting(TermId term) {
    continuous::Trends trends{.is_monotone_in_each = true};
    for (const int variable : continuous::levels_read(model_, {&term, 1})) {
      const bool goes_one_way = is_monotone(term, [&](int other) { return other == variable; });
      trends.is_monotone_in_each &= goes_one_way;
      if (goes_one_way && pool()[term].range.is_truth()) trends.monotone_in = variable;
    }
    const auto found = continuous::nested_mean(model_, term, trends, tolerance_, limits_);
    if (found) method_.include({"quadrature", 0, 0});
    return found;
  }

  Integral by_bracket(TermId term) {
    if (!is_monotone(term, [](int) { return true; })) {
      throw Unsolvable(
          fmt::format("this is a function of {} continuous parts, too many for quadrature, and it "
                      "is not plain that it rises with each, so it cannot be bracketed",
                      dimension(term)),
          "`discretize(model, n)` rounds each part to n steps");
    }
    Limits tight = limits_;
    tight.max_states = std::min<std::size_t>(tight.max_states, 1'000'000);
    std::optional<Integral> best;
    for (int count = 1; count <= 1 << 14; count += (count + 1) / 2) {
      if (best) tight.max_diagram_steps = kThresholds.diagram_steps_of_rounding;
      const auto rounded = [&](continuous::Rounding rounding) {
        return of_recast(continuous::into_steps(continuous::detached(model_), count, rounding),
                         term, tight);
      };
      const auto bracket = [&] {
        const Integral down = rounded(continuous::Rounding::Down);
        const Integral up = rounded(continuous::Rounding::Up);
        return Integral{(down.value + up.value) / 2, (down.magnitude + up.magnitude) / 2,
                        std::abs(up.value - down.value) / 2 + down.error + up.error};
      };
      const std::optional<Integral> finer =
          best ? attempt<LimitError>(limits_, bracket) : bracket();
      if (!finer) break;
      best = finer;
      if (best->error <= tolerance_ * best->magnitude ||
          static_cast<double>(last_size_) * count > kThresholds.work_of_rounding)
        break;
    }

    method_.include({"rounding down and up", 0, 0, ErrorKind::Bound});
    return best.value_or(Integral{});
  }

  model::FlatModel model_;
  const Limits& limits_;
  double tolerance_;
  Method& method_;
  std::size_t last_size_ = 0;
};

// Builds the terms that give the mean over the continuous parts, in each state of the others.
class MeanTable {
 public:
  MeanTable(Analysis& analysis, double tolerance) : analysis_(analysis), tolerance_(tolerance) {}

  const Method& method() const { return method_; }

  // Its gains and its losses.
  std::array<TermId, 2> of(TermId term) {
    if (const auto known = known_.find(term); known != known_.end()) return known->second;
    constexpr std::size_t kMostCases = 5000;
    const model::FlatModel& model = analysis_.model();
    std::vector<int> others = model::variables_of(analysis_.terms(), {&term, 1});
    std::erase_if(
        others, [&](int variable) { return continuous::is_continuous(model.variables[variable]); });
    if (others.empty()) return known_[term] = integrated(term);
    const model::Variable& variable = model.variables[others[0]];
    if (known_.size() + variable.order->size() > kMostCases) {
      throw Unsolvable("the continuous parts here are bound up with too many states of other parts",
                       "`discretize(model, n)` rounds each continuous part to n steps");
    }
    std::array<std::vector<TermId>, 2> tables{{{variable.term}, {variable.term}}};
    for (int position = 0; position < variable.order->size(); ++position) {
      const auto sides =
          of(model::substitute(analysis_.terms(), {&term, 1},
                               {{variable.term, analysis_.terms().constant(position)}})[0]);
      for (const int side : {0, 1}) tables[side].push_back(sides[side]);
    }
    return known_[term] = {analysis_.terms().make(Op::Select, tables[0]),
                           analysis_.terms().make(Op::Select, tables[1])};
  }

 private:
  std::array<TermId, 2> integrated(TermId term) {
    if (continuous::levels_read(analysis_.model(), {&term, 1}).empty() &&
        !analysis_.terms().is_constant(term))
      return {term, model::TermPool::kZero};  // a fault, which counts only if it is reached
    const Integral mean =
        LevelMean(analysis_.model(), analysis_.limits(), tolerance_, method_).of(term);
    const double magnitude = std::max(mean.magnitude, std::abs(mean.value));
    if (mean.error > 0)
      method_.error = std::max(method_.error, mean.error / std::max(magnitude, mean.error));
    const double losses = analysis_.terms()[term].range.low >= 0 ? 0 : (magnitude - mean.value) / 2;
    return {analysis_.terms().constant(std::max(0.0, mean.value + losses)),
            analysis_.terms().constant(losses)};
  }

  Analysis& analysis_;
  double tolerance_;
  Method method_{.kind = ErrorKind::Bound};
  std::map<TermId, std::array<TermId, 2>> known_;
};

}  // namespace

bool rests_on_levels(const Analysis& analysis, TermId term) {
  return analysis.has_continuous_parts() &&
         !continuous::levels_read(analysis.model(), with_moving_terms(analysis, term)).empty();
}

std::optional<Cells> cells_for(Analysis& analysis, TermId term) {
  std::vector<TermId> roots = with_moving_terms(analysis, term);
  roots[0] = continuous::unrounded(analysis.terms(), term);
  const auto cuts = continuous::cuts_of(analysis.model(), roots);
  if (!cuts) return std::nullopt;
  continuous::Recast recast = continuous::into_cells(continuous::detached(analysis.model()), *cuts);
  const TermId image = recast.image_of(term);
  return Cells{std::make_shared<Analysis>(std::move(recast.model), analysis.limits()), image,
               recast.method};
}

Solved<std::vector<Mean>> through_levels(Analysis& analysis, TermId term, double tolerance,
                                         const Ask& ask) {
  Solved<std::vector<Mean>> solved;
  if (const auto cells = cells_for(analysis, term)) {
    cells->analysis->with_growth([&] { solved = ask(*cells->analysis, cells->term); });
    solved.method.include(cells->method);
    return solved;
  }
  const std::vector<TermId> roots = with_moving_terms(analysis, term);
  if (const auto read = continuous::levels_read(analysis.model(), std::span(roots).subspan(1));
      !read.empty()) {
    throw Unsolvable(
        fmt::format("no numerical method fits this question: the level of the continuous part "
                    "`{}` sets how other parts move",
                    analysis.model().variables[read[0]].name),
        "`discretize(model, n)` rounds it to n steps");
  }
  MeanTable table(analysis, tolerance / 2);
  const auto [gains, losses] = table.of(continuous::unrounded(analysis.terms(), term));
  solved = ask(analysis, gains);
  if (losses != model::TermPool::kZero) add_weighted(solved, -1, ask(analysis, losses));
  solved.method.include(table.method());
  return solved;
}

}  // namespace relc::measures
