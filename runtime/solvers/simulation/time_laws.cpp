#include "runtime/solvers/simulation/time_laws.h"

#include <algorithm>
#include <utility>

#include "runtime/solvers/simulation/history.h"
#include "runtime/solvers/simulation/sampled_law.h"
#include "runtime/support/base/numbers.h"

namespace relc::simulation {
namespace {

struct Experiment {
  explicit Experiment(Query asked) : query(std::move(asked)), runner(query) {}

  Query query;
  Runner runner;
  std::optional<Trial> trial;
};

void add_rare_draws(Runner& runner, const Trial& plain, const char* aim, Sample& sample) {
  Trial trial = runner.trial(plain.run);
  const Tally& tally = trial.tally;
  runner.add_runs(trial, 32);
  if (!tally.rare_draws.empty() && tally.unfinished == 0 && tally.events < kPilotEvents)
    runner.add_runs(trial, static_cast<std::size_t>(kPilotEvents / tally.events_per_run()));
  if (tally.unfinished > 0) throw_too_long(runner, aim);
  sample.rare_runs = tally.runs;
  for (const densities::Atom& draw : tally.rare_draws) {
    const auto count = static_cast<double>(std::max<std::size_t>(tally.draws.size(), 1));
    sample.rare.push_back({draw.at, draw.mass / count});
  }
}

SampleSource source_of(const std::shared_ptr<Experiment>& experiment, Run run,
                       std::string description, const char* aim) {
  constexpr std::size_t kMostDraws = 1 << 22;
  experiment->trial = experiment->runner.trial(std::move(run));
  experiment->trial->is_stratified = false;
  const auto extend = [experiment, aim](Sample& sample, std::size_t runs) {
    Runner& runner = experiment->runner;
    Trial& trial = experiment->trial.value();
    Tally& tally = trial.tally;
    if (tally.runs == 0) runner.add_runs(trial, 32);
    const auto affordable =
        static_cast<std::size_t>(std::max(runner.events_left(), 0.0) / tally.events_per_run());
    if (tally.unfinished == 0 && affordable > 0 && sample.draws.size() < kMostDraws)
      runner.add_runs(trial, std::min(runs - tally.runs, affordable));
    if (tally.unfinished > 0 || sample.draws.size() + tally.draws.size() < 2)
      throw_too_long(runner, aim);
    sample.draws.insert(sample.draws.end(), tally.draws.begin(), tally.draws.end());
    if (sample.runs == 0 && !runner.rules.query.limits.must_stop())
      add_rare_draws(runner, trial, aim, sample);
    sample.is_certain = tally.uncertain_from > 0;
    sample.runs = tally.runs;
    sample.error = runner.estimate({1, 0}, tally, false).method.error;
    tally.draws.clear();
  };
  return {std::move(description),
          {"simulation", 0, 0, ErrorKind::Ci95},
          experiment->query.tolerance,
          extend,
          true,
          experiment->runner.rules.is_discrete()};
}

// Nothing if the run is too long.
std::optional<double> draw_stop(Bench& bench, double most_events) {
  bench.start_path();
  for (double next_look = 16; !bench.path.is_stopped(); bench.path.fire(bench.dice)) {
    if (!bench.path.wait(kNever, bench.dice)) return kInfinity;
    if (!bench.is_within(most_events)) return std::nullopt;
    if (bench.dice.events < next_look) continue;
    next_look *= 2;
    if (bench.foresight.fate_in(bench.path.state()).is_sealed) return kInfinity;
  }
  return static_cast<double>(bench.path.now());
}

// Every up or down time that begins in a window, so that each counts by how often it comes.
void draw_up_or_down_times(Bench& bench, Tally& tally, Time begin, Time end, bool is_whole_cycle,
                           double most_events) {
  bench.start_path();
  Path& path = bench.path;
  std::optional<Time> since;
  for (bool held = true; since || path.now() <= end; path.fire(bench.dice)) {
    const bool holds = path.value(Rules::kRate) != 0;
    const bool turns = std::exchange(held, holds) != holds;
    if (since && turns && holds == is_whole_cycle) {
      tally.draws.push_back(static_cast<double>(path.now() - *since));
      since.reset();
    }
    if (turns && holds && path.now() > begin && path.now() <= end) since = path.now();
    if (!path.wait(kNever, bench.dice)) return;
    if (!bench.is_within(most_events)) {
      ++tally.unfinished;
      return;
    }
  }
}

}  // namespace

distributions::LawPtr time_to_stop(const Query& query, std::string description) {
  const auto experiment = std::make_shared<Experiment>(query);
  const Runner& runner = experiment->runner;
  constexpr const char* kAim = "without a failure";
  const auto run = [&runner](Bench& bench, Tally& tally) {
    const std::optional<double> time = draw_stop(bench, runner.longest_run());
    if (time) tally.draws.push_back(*time);
    tally.unfinished += time ? 0 : 1;
    if (!bench.path.is_certain()) tally.uncertain_from = 0;
  };
  SampleSource source = source_of(experiment, run, std::move(description), kAim);
  // As the life of a part in another model, it is simulated afresh at each draw.
  source.sampler = [&runner]() -> distributions::Sampler {
    return {[&runner,
             bench = Bench(runner.rules, runner.outlook)](distributions::Random& random) mutable {
      bench.begin_run(random);
      const std::optional<double> time = draw_stop(bench, runner.longest_run());
      if (!time) throw_too_long(runner, kAim);
      bench.dice.random.chooser = random.chooser;
      random = bench.dice.random;
      return *time;
    }};
  };
  return sampled_law(std::move(source));
}

distributions::LawPtr up_or_down_time_law(const Query& query, bool is_whole_cycle,
                                          std::string description) {
  constexpr double kTimesPerRun = 32;
  const Estimate frequency = in_long_run(
      {query.model, {.works = query.quantity.rate}, query.from, 0.2, query.seed, query.limits});
  if (frequency.total.value == 0) return nullptr;
  if (!frequency.doubt.empty())
    throw LimitError(frequency.doubt, "raise the limit with --max-events");
  const auto experiment = std::make_shared<Experiment>(query);
  const Runner& runner = experiment->runner;
  const double length =
      std::max(kTimesPerRun / frequency.total.value, 16 * runner.outlook.settling_time());
  const auto run = [&runner, length, is_whole_cycle](Bench& bench, Tally& tally) {
    const double begin = length * (1 + bench.dice.random.uniform()) / 2;
    draw_up_or_down_times(bench, tally, begin, begin + length, is_whole_cycle,
                          runner.longest_run());
    if (!bench.path.is_certain()) tally.uncertain_from = 0;
  };
  return sampled_law(source_of(experiment, run, std::move(description), "to see a few failures"));
}

}  // namespace relc::simulation
