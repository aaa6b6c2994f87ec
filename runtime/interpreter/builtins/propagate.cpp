// The law of a function of uncertain inputs, by sampling them.

#include <fmt/core.h>

#include <algorithm>

#include "runtime/interpreter/builtins/binding.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/interpreter/eval/stand_in.h"
#include "runtime/solvers/simulation/rare_branches.h"
#include "runtime/solvers/simulation/sampled_law.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/parallel/tasks.h"

namespace relc::builtins {
namespace {

constexpr std::size_t kMostUnaskedRuns = 1 << 18;

class Propagation {
 public:
  Propagation(eval::Interpreter& interpreter, Value function,
              std::vector<distributions::LawPtr> inputs, std::size_t most_runs)
      : interpreter_(interpreter),
        function_(std::move(function)),
        inputs_(std::move(inputs)),
        place_(interpreter.place()),
        most_runs_(most_runs) {
    for (const distributions::LawPtr& law : inputs_)
      input_error_ = std::max(input_error_, samplers_.emplace_back(law->sampler()).error);
    const Limits& limits = interpreter.limits();
    if (limits.thread_count() == 1 && !parallel::has_other_ranks(limits)) return;
    while (helpers_.size() < limits.thread_count()) {
      auto stand_in = std::make_unique<eval::StandIn>(interpreter);
      const std::optional<Value> own = stand_in->adopt(function_);
      if (!own) break;
      helpers_.emplace_back(std::move(stand_in), *own);
    }
  }

  Number value_in_run(std::size_t run) { return value_of_sample(arguments_of(run)); }

  void extend(simulation::Sample& sample, std::size_t runs) {
    constexpr std::size_t kMostAtOnce = 4096;
    const Limits& limits = interpreter_.limits();
    if (sample.runs == 0) add_rare_draws(sample);
    for (runs = std::min(runs, most_runs_); sample.runs < runs;) {
      limits.announce(fmt::format("sampling: {} of {} runs", sample.runs, runs));
      for (const std::optional<Draw>& draw :
           draws_of(sample.runs, std::min(runs - sample.runs, kMostAtOnce))) {
        if (!draw && sample.runs > 1 && limits.must_stop()) {
          return interpreter_.report(
              Severity::Limit, fmt::format("the sampling had to stop after {} runs", sample.runs));
        }
        const bool is_done = draw && (!draw->has_message || std::exchange(has_said_, true));
        const Number value =
            is_done ? Number{draw->value, 0, draw->error} : value_in_run(sample.runs);
        sample.draws.push_back(value.value);
        ++sample.runs;
        if (std::isinf(value.value)) continue;
        size_ += std::abs(value.value);
        error_ += value.error;
        sample.error = input_error_ + (error_ > 0 ? error_ / size_ : 0);
      }
    }
  }

 private:
  struct Draw {
    double value;
    double error;
    bool has_message;  // a warning; a run that misses a tolerance is left to the interpreter itself
  };

  List arguments_of(std::size_t run, simulation::RareBranches* branches = nullptr) {
    distributions::Random random(interpreter_.options().seed, std::uint64_t{1} << 32 | place_.begin,
                                 run);
    random.chooser = branches;
    List arguments;
    for (const distributions::Sampler& sampler : samplers_) {
      if (branches != nullptr) branches->expect_law(arguments.size() * simulation::kKindsPerLaw);
      arguments.push_back(Value::exact(sampler.draw(random)));
    }
    is_random_ |= random.has_been_used();
    return arguments;
  }

  // From the light parts of mixtures.
  void add_rare_draws(simulation::Sample& sample) {
    constexpr std::size_t kRuns = 128;
    simulation::RareBranches branches(samplers_.size() * simulation::kKindsPerLaw);
    for (std::size_t run = 0; run < kRuns; ++run) {
      std::vector<List> arguments;
      const std::vector<double>& weights =
          branches.stratify({interpreter_.options().seed, 0, run},
                            [&] { arguments.push_back(arguments_of(run, &branches)); });
      for (std::size_t i = 1; i < weights.size(); ++i) {
        sample.rare.push_back({value_of_sample(arguments[i]).value, weights[i] / kRuns});
      }
    }
    sample.rare_runs = kRuns;
    sample.is_certain = !is_random_;
  }

  // The sample is to blame for a fault that the inputs' medians do not bring.
  Number value_of_sample(const List& arguments) {
    const auto value_for = [&](const List& inputs) {
      return interpreter_.at(place_, [&] { return value_at(interpreter_, function_, inputs); });
    };
    try {
      return value_for(arguments);
    } catch (Error& error) {
      const auto median = [](const auto& law) { return Value::exact(law->quantile(0.5).value); };
      if (error.diagnostic().severity == Severity::Error &&
          !interpreter_.catching([&] { value_for(mapped<Value>(inputs_, median)); })) {
        error.diagnostic().hint = fmt::format(
            "`propagate` drew {}; `truncated(law, a, b)` keeps an input within its range",
            eval::spell(arguments.size() == 1 ? arguments[0] : Value(arguments)));
      }
      throw;
    }
  }

  static Number value_at(eval::Interpreter& interpreter, const Value& function,
                         const List& arguments) {
    interpreter.limits().check_time();
    return eval::to_number(interpreter, interpreter.call(function, arguments));
  }

  std::vector<std::optional<Draw>> draws_of(std::size_t first, std::size_t count) {
    if (helpers_.empty()) return std::vector<std::optional<Draw>>(count);
    std::vector<List> arguments;
    for (std::size_t run = first; run < first + count; ++run)
      arguments.push_back(arguments_of(run));
    const parallel::Tasks tasks{count, place_.begin * 1'000'003ULL + first, 1e-3};
    return parallel::results_of<Draw>(
        tasks, interpreter_.limits(),
        [&](unsigned number, const parallel::NextTask& next, auto& draws) {
          eval::Interpreter& own = helpers_.at(number).first->interpreter();
          while (const auto task = next()) {
            own.diagnostics.clear();
            Number value;
            if (const auto failure = own.catching(
                    [&] { value = value_at(own, helpers_[number].second, arguments[*task]); }))
              throw Error(*failure);
            if (std::ranges::count(own.diagnostics, Severity::Limit, &Diagnostic::severity) == 0)
              draws[*task] = Draw{value.value, value.error, !own.diagnostics.empty()};
          }
        });
  }

  eval::Interpreter& interpreter_;
  Value function_;
  std::vector<distributions::LawPtr> inputs_;
  Span place_;
  std::size_t most_runs_;
  std::vector<distributions::Sampler> samplers_;
  std::vector<std::pair<std::unique_ptr<eval::StandIn>, Value>> helpers_;
  double input_error_ = 0;
  double size_ = 0;
  double error_ = 0;
  bool has_said_ = false;
  bool is_random_ = false;
};

Value propagate(const NativeCall& call) {
  const Value& function = call.function("f");
  std::vector<distributions::LawPtr> inputs;
  for (const Value& input : call["laws"].is_collection() ? call.list("laws") : List{call["laws"]}) {
    inputs.push_back(input.shared<distributions::Law>());
    if (!inputs.back())
      call.fail("laws",
                fmt::format("expected a law for each input, but one is {}", eval::describe(input)),
                "an input that is certain is `fixed(x)`");
  }
  const std::int64_t runs = call.has("runs") ? call.integer("runs") : kMostUnaskedRuns;
  if (runs < 2)
    call.fail("runs", fmt::format("an interval takes 2 runs or more, but this is {}", runs));
  call.interpreter().limits().check_list_length(static_cast<double>(runs));

  const auto propagation =
      std::make_shared<Propagation>(call.interpreter(), function, std::move(inputs), runs);
  const bool is_time = propagation->value_in_run(0).dimension.power == 1;
  return simulation::sampled_law(
      {fmt::format("propagate({}, {})", call.span("f").is_users() ? call.span("f").text() : "f",
                   eval::spell(call["laws"])),
       {"sampling", 0, 0, ErrorKind::Ci95, static_cast<std::size_t>(runs), call.has("runs")},
       call.tolerance(kSimulationTolerance),
       [propagation](simulation::Sample& sample, std::size_t count) {
         propagation->extend(sample, count);
       },
       is_time});
}

}  // namespace

void bind_propagate(eval::NativeTable& table) {
  table["propagate"] = {propagate};
}

}  // namespace relc::builtins
