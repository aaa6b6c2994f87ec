#include "runtime/analysis/ageing/life_bounds.h"

#include <fmt/core.h>

#include <numeric>

#include "runtime/analysis/ageing/classes.h"
#include "runtime/analysis/ageing/closure.h"
#include "runtime/analysis/first_passage/system_life.h"
#include "runtime/analysis/importance/cuts.h"
#include "runtime/analysis/importance/wear.h"
#include "runtime/analysis/measures/expectation.h"
#include "runtime/analysis/measures/first_failure.h"
#include "runtime/analysis/measures/time_integral.h"
#include "runtime/model/distributions/families.h"
#include "runtime/support/base/numbers.h"

namespace relc::ageing {
namespace {

using importance::Study;

// The integral of a survival that falls at least exponentially beyond the time `scale`.
Solved<double> area_under(const std::function<Solved<double>(double)>& survival, double scale,
                          double tolerance, const Limits& limits) {
  measures::TimeIntegrand integrand{.scales = {.fastest_rate = 1 / scale}};
  integrand.at = [&](const std::vector<double>& times) {
    Solved<std::vector<measures::Mean>> values{{}, {.kind = ErrorKind::Bound}};
    for (const double t : times) {
      const Solved<double> point = survival(t);
      values.value.push_back({point.value});
      measures::include_alternative(values.method, point.method);
    }
    return values;
  };
  integrand.tail = [&](double t) { return t * survival(t).value; };
  const auto area =
      measures::integrate_in_time(integrand, std::span(&kInfinity, 1), tolerance, limits);
  return {area.value[0].gains, area.method};
}

// The laws of the lengths of all the paths from a state to failure. False if some move is not IFRA.
bool add_paths(const FirstLife& life, StateIndex state, std::vector<distributions::LawPtr>& so_far,
               std::vector<distributions::LawPtr>& paths, const Limits& limits) {
  constexpr std::size_t kMostPaths = 300;
  if (life.jumps().is_stopped(state)) {
    paths.push_back(
        distributions::convolve(so_far, {.description = "a path to failure", .limits = limits}));
    return paths.size() <= kMostPaths;
  }
  for (const FirstLife::Move& move : life.moves(state)) {
    if (!move.is_certain || !facts_of(*move.law).holds(distributions::kIfra) ||
        so_far.size() == life.size())
      return false;
    so_far.push_back(move.law);
    if (!add_paths(life, move.to, so_far, paths, limits)) return false;
    so_far.pop_back();
  }
  return true;
}

struct PartLife {
  double mean = 0;
  bool is_ifra = false;
  bool is_dfra = false;
  bool proved = true;
  std::optional<double> ifra_mean;  // of an IFRA life that it outlives
  std::string objection;
};

class BoundFinder {
 public:
  BoundFinder(Study& study, double tolerance)
      : study_(study), analysis_(study.analysis()), tolerance_(tolerance / 4) {}

  const Method& method() const { return method_; }

  LifeBounds at(importance::Threshold threshold) {
    study_.monotone(threshold);
    if (auto obstacle =
            importance::obstacle_to_wear(study_, study_.model().works(threshold), false)) {
      obstacle->hint.clear();
      throw Error(std::move(*obstacle));
    }
    const std::vector<Lives> paths = lives_in(threshold, importance::VectorKind::Paths);
    const std::vector<Lives> cuts = lives_in(threshold, importance::VectorKind::Cuts);
    bool proved = true;
    bool all_dfra = true;
    bool all_ifra = true;
    const PartLife* misfit = nullptr;
    for (const std::vector<Lives>* vectors : {&paths, &cuts}) {
      for (const Lives& lives : *vectors) {
        for (const PartLife* life : lives) {
          proved &= life->proved;
          all_dfra &= life->is_dfra;
          all_ifra &= life->is_ifra;
          if (!life->ifra_mean) misfit = life;
        }
      }
    }
    if (!all_ifra && all_dfra && paths.size() == 1)
      return {series_mean(paths[0], true), series_mean(paths[0], false), proved};
    if (!all_ifra && all_dfra && cuts.size() == 1)
      return {parallel_mean(cuts[0]), sum_of_means(cuts[0]), proved};
    if (misfit != nullptr) {
      throw Error("this needs parts whose lives are IFRA, but " + misfit->objection,
                  "DFRA parts have bounds only in a plain series or parallel system");
    }
    LifeBounds bounds{0, kInfinity, proved};
    for (const Lives& path : paths) bounds.lower = std::max(bounds.lower, series_mean(path, true));
    for (const Lives& cut : cuts) {
      const bool is_ifra =
          std::ranges::all_of(cut, [](const PartLife* life) { return life->is_ifra; });
      bounds.upper = std::min(bounds.upper, is_ifra ? parallel_mean(cut) : sum_of_means(cut));
    }
    return bounds;
  }

 private:
  using Lives = std::vector<const PartLife*>;

  std::vector<Lives> lives_in(importance::Threshold threshold, importance::VectorKind kind) {
    const bool are_paths = kind == importance::VectorKind::Paths;
    std::vector<Lives> vectors;
    for (const model::State& vector : importance::minimal_vectors(study_, threshold, kind)) {
      Lives& lives = vectors.emplace_back();
      for (int part = 0; part < std::ssize(vector); ++part) {
        if (vector[part] == (are_paths ? study_.order(part).worst() : study_.order(part).best()))
          continue;
        lives.push_back(&life_of(part, is_above(study_.model(), part, vector[part], are_paths)));
      }
    }
    return vectors;
  }

  const PartLife& life_of(int part, TermId lasts) {
    const auto [entry, is_new] = lives_.try_emplace(lasts);
    PartLife& life = entry->second;
    if (!is_new) return life;
    const auto mean =
        measures::first_failure(analysis_, lasts, measures::Side::Survival,
                                {measures::Horizon::Kind::UpTo, {kInfinity}}, {{}, tolerance_});
    measures::include_alternative(method_, mean.method);
    life.mean = mean.value[0].gains;
    const distributions::AgeingFacts facts = ageing_of_life(analysis_, lasts, {});
    life.is_ifra = facts.holds(distributions::kIfra);
    life.is_dfra = facts.holds(distributions::kDfra);
    if (!life.is_ifra) search(part, lasts, life);
    if (life.is_ifra) life.ifra_mean = life.mean;
    return life;
  }

  void search(int part, TermId lasts, PartLife& life) {
    const std::string& name = study_.model().variables[part].name;
    const auto plan = measures::plan_for(analysis_, {measures::Measure::Life, lasts});
    const Classes classes =
        classes_of(*first_passage::time_to_failure(plan, nullptr, "the life of " + name));
    life.is_ifra = classes[distributions::kIfra].holds && !life.is_dfra;
    life.proved = life.is_dfra || (!life.is_ifra && !classes[distributions::kDfra].holds);
    life.is_dfra = classes[distributions::kDfra].holds;
    life.objection =
        fmt::format("that of `{}` is not: {}", name, classes[distributions::kIfra].reason);
    if (!life.is_ifra) life.ifra_mean = mean_of_shortest_path(lasts, life.mean);
  }

  std::optional<double> mean_of_shortest_path(TermId lasts, double scale) {
    const FirstLife life(analysis_, until_failure(analysis_, lasts, {}));
    std::vector<distributions::LawPtr> so_far;
    std::vector<distributions::LawPtr> paths;
    const auto start = life.start();
    if (!start || !life.is_semi_markov() || life.jumps().is_stopped(*start) ||
        !add_paths(life, *start, so_far, paths, study_.limits()) || paths.empty()) {
      return std::nullopt;
    }
    for (const distributions::LawPtr& path : paths) scale = std::min(scale, path->moment(1).value);
    return noted(area_under(
        [&](double t) {
          Solved<double> all{1, {.kind = ErrorKind::Bound}};
          for (const distributions::LawPtr& path : paths) {
            const Solved<double> own = path->survival(t);
            all.value *= own.value;
            all.method.include(own.method);
          }
          return all;
        },
        scale, tolerance_, study_.limits()));
  }

  double noted(const Solved<double>& solved) {
    measures::include_alternative(method_, solved.method);
    return solved.value;
  }

  static double series_mean(const Lives& lives, bool as_ifra) {
    double rate = 0;
    for (const PartLife* life : lives)
      rate += 1 / (as_ifra ? life->ifra_mean.value_or(0) : life->mean);
    return 1 / rate;
  }

  static double sum_of_means(const Lives& lives) {
    return std::accumulate(lives.begin(), lives.end(), 0.0,
                           [](double sum, const PartLife* life) { return sum + life->mean; });
  }

  double parallel_mean(const Lives& lives) {
    std::vector<double> means;
    for (const PartLife* life : lives) {
      if (life->mean > 0) means.push_back(life->mean);
    }
    std::ranges::sort(means);
    if (means.size() < 2 || std::isinf(means.back())) return means.empty() ? 0 : means.back();
    const auto [entry, is_new] = parallel_means_.try_emplace(means);
    if (!is_new) return entry->second;
    return entry->second = noted(area_under(
               [&](double t) {
                 double log_all_failed = 0;
                 for (const double mean : means) log_all_failed += std::log1p(-std::exp(-t / mean));
                 return Solved<double>{-std::expm1(log_all_failed),
                                       {"", 0, 8 * kRoundoff, ErrorKind::Bound}};
               },
               means.front(), tolerance_, study_.limits()));
  }

  Study& study_;
  Analysis& analysis_;
  double tolerance_;
  Method method_{"minimal paths and cuts", 0, 16 * kRoundoff, ErrorKind::Bound};
  std::map<TermId, PartLife> lives_;
  std::map<std::vector<double>, double> parallel_means_;
};

}  // namespace

Solved<LifeBounds> mttf_bounds(Study& study, importance::Threshold threshold, double tolerance) {
  BoundFinder finder(study, tolerance);
  const LifeBounds bounds = finder.at(threshold);
  return {bounds, finder.method()};
}

Solved<LifeBounds> total_utility_bounds(Study& study, double tolerance) {
  BoundFinder finder(study, tolerance);
  const std::vector<double> levels = study.levels();
  const std::vector<importance::UtilityRange> utilities = study.utilities();
  LifeBounds total;
  for (std::size_t i = 0; i < levels.size(); ++i) {
    if (utilities[i].least != utilities[i].most || (i == 0 && utilities[0].most != 0)) {
      throw Error(fmt::format(
          "this needs a utility that depends on the level alone and is 0 at the lowest, but "
          "at level {} that of `{}` can be {}",
          format_number(levels[i]), study.model().name, format_number(utilities[i].most)));
    }
    const double step = i == 0 ? 0 : utilities[i].most - utilities[i - 1].most;
    if (step == 0) continue;
    const LifeBounds bounds = finder.at(levels[i]);
    total.lower += step * (step > 0 ? bounds.lower : bounds.upper);
    total.upper += step * (step > 0 ? bounds.upper : bounds.lower);
    total.proved &= bounds.proved;
  }
  if (std::isnan(total.lower)) total.lower = -kInfinity;
  if (std::isnan(total.upper)) total.upper = kInfinity;
  return {total, finder.method()};
}

}  // namespace relc::ageing
