#include "runtime/interpreter/builtins/design_space.h"

#include <fmt/core.h>

#include "runtime/interpreter/builtins/misses.h"
#include "runtime/interpreter/builtins/user_function.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/interpreter/eval/operators.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"
#include "runtime/support/parallel/tasks.h"

namespace relc::builtins {
namespace {

std::vector<Number> ends_in(const NativeCall& call, const char* parameter) {
  const Value& given = call[parameter];
  return mapped<Number>(
      given.is_collection() ? call.list(parameter) : List{given}, [&](const Value& item) {
        Number end = call.interpreter().at(
            call.span(parameter), [&] { return eval::to_number(call.interpreter(), item); });
        if (std::isinf(end.value))
          call.fail(parameter, fmt::format("`{}` searches between finite ends", call.name()));
        return end;
      });
}

// Takes a condition apart, so that a search learns how near each of its comparisons is to holding.
class ConditionReader {
 public:
  ConditionReader(eval::Interpreter& interpreter, bool is_whole)
      : interpreter_(interpreter), is_whole_(is_whole) {}

  DesignSpace::Conditions read(const Value& function, const Value& argument) {
    const eval::Closure& closure = *function.as<eval::Closure>();
    const ir::Function& written = *closure.function;
    if (written.body && written.parameters.size() == 1 && !written.parameters[0].variadic) {
      const eval::FramePtr frame = eval::make_frame(written.scope, closure.frame);
      frame->slots[0] = eval::Slot(argument);
      add(*written.body, frame);
      frame->slots.clear();  // a function among them holds this frame
    } else {
      add_truth([&] { return interpreter_.call(function, {argument}); });
    }
    return std::move(found_);
  }

 private:
  void add(const ir::Expr& condition, const eval::FramePtr& frame) {
    const auto* joined = std::get_if<ir::Logical>(&condition.node);
    if (joined != nullptr && joined->is_and) {
      for (const ir::ExprPtr& operand : joined->operands) add(*operand, frame);
      return;
    }
    const auto* chain = std::get_if<ir::Comparison>(&condition.node);
    const std::size_t count = found_.margins.size() + (chain != nullptr ? chain->ops.size() : 1);
    const auto work = [&] {
      interpreter_.at(condition.span, [&] {
        if (chain != nullptr) return add_chain(*chain, frame);
        add_truth([&] { return interpreter_.evaluate(condition, frame); });
      });
    };
    // One that has failed may have been there to guard this one.
    if (found_.excess == 0) return work();
    interpreter_.attempt([&] { return work(), Value(); });
    while (found_.margins.size() < count) add_margin({-kInfinity}, false, 1);
  }

  void add_chain(const ir::Comparison& chain, const eval::FramePtr& frame) {
    using enum ir::CompareOp;
    Value right = interpreter_.evaluate(*chain.operands[0], frame);
    for (std::size_t i = 0; i < chain.ops.size(); ++i) {
      const Value left = std::exchange(right, interpreter_.evaluate(*chain.operands[i + 1], frame));
      const ir::CompareOp op = chain.ops[i];
      const auto compare = [&] { return eval::compare(interpreter_, op, left, right); };
      if (!left.is_numeric() || !right.is_numeric() || op == NotEqual || op == In ||
          !std::isfinite(left.number().value - right.number().value)) {
        add_truth(compare);
        continue;
      }
      bool holds = eval::to_truth(compare());
      const Number gap = left.number() - right.number();
      const double size = std::max(std::abs(left.number().value), std::abs(right.number().value));
      // Whole designs often meet a round target exactly, and rounding must not decide those.
      const bool is_tie = is_whole_ && gap.error > 0 && gap.error <= 1e-13 * size && !is_sure(gap);
      if (is_tie) holds = op != Less && op != Greater;
      note_outcome(holds, is_tie || is_sure(gap));
      add_margin(noisy(op == Less || op == LessEqual ? -gap : gap), op == Equal,
                 holds ? 0 : 1e-30 + std::abs(gap.value) / (size + 1e-300));
    }
  }

  // It changes only where one of its switching values is 0, so the nearest of them is its margin.
  void add_truth(const std::function<Value()>& condition) {
    std::vector<eval::SwitchingValue> switches;
    const Watching watching(interpreter_.switching_values, &switches);
    const bool holds = eval::to_truth(condition());
    Number nearest{switches.empty() ? 1 : kInfinity};
    bool are_sure = true;
    for (const eval::SwitchingValue& one : switches) {
      if (std::abs(one.gap.value) < std::abs(nearest.value)) nearest = one.gap;
      // Plain arithmetic on decimals leaves an error near 1e-31.
      are_sure &= is_sure(one.gap) || (one.gap.error < 1e-25 && !one.gap.simulated);
    }
    note_outcome(holds, are_sure);
    const double distance = std::max(std::abs(nearest.value), 1e-300);
    add_margin({holds ? distance : -distance, nearest.error}, false,
               holds ? 0 : distance / (1 + distance));
  }

  static bool is_sure(const Number& gap) {
    return !gap.simulated && (gap.error == 0 || std::abs(gap.value) > gap.error);
  }

  void note_outcome(bool holds, bool is_certain) {
    found_.may_hold &= holds || !is_certain;
    found_.may_fail |= !holds || !is_certain;
  }

  void add_margin(const numerics::Noisy& margin, bool is_equality, double excess) {
    found_.margins.push_back(margin);
    found_.is_equality.push_back(is_equality);
    found_.excess += excess;
  }

  eval::Interpreter& interpreter_;
  bool is_whole_;
  DesignSpace::Conditions found_;
};

}  // namespace

numerics::Noisy noisy(const Number& number) {
  return {static_cast<long double>(number.value) + number.residual, number.error};
}

Number number_of(const numerics::Noisy& noisy) {
  const auto value = static_cast<double>(noisy.value);
  return {value, std::isinf(value) ? 0 : static_cast<double>(noisy.value - value), noisy.error};
}

DesignSpace::DesignSpace(const NativeCall& call, double sign)
    : call_(call),
      sign_(sign),
      is_whole_(call.truth("whole")),
      own_{&call.interpreter(), call.function("f"),
           call.has("such_that") ? call.function("such_that") : Value()} {
  const std::vector<Number> a = ends_in(call, "a");
  const std::vector<Number> b = ends_in(call, "b");
  if (a.empty() || a.size() != b.size() || call["a"].is_collection() != call["b"].is_collection()) {
    call.fail("b",
              fmt::format("the ends are two numbers, or two lists of one length above 0, but these "
                          "are {} and {}",
                          eval::describe(call["a"]), eval::describe(call["b"])));
  }
  for (std::size_t i = 0; i < a.size(); ++i) {
    const auto [low, high] = std::minmax(a[i].value, b[i].value);
    low_.push_back(is_whole_ ? std::ceil(low) : low);
    high_.push_back(is_whole_ ? std::floor(high) : high);
    if (low_[i] > high_[i] || (is_whole_ && std::max(-low, high) > 1e15)) {
      call.fail("b", fmt::format("there is no whole number of up to 15 digits to choose between {} "
                                 "and {}",
                                 format_number(low), format_number(high)));
    }
  }
  const Limits& limits = call.interpreter().limits();
  if (!is_whole_ || (limits.thread_count() == 1 && !parallel::has_other_ranks(limits))) return;
  while (helpers_.size() < limits.thread_count()) {
    eval::StandIn& other =
        *stand_ins_.emplace_back(std::make_unique<eval::StandIn>(call.interpreter()));
    const auto f = other.adopt(own_.f);
    const auto such_that = other.adopt(own_.such_that);
    if (!f || !such_that) break;
    helpers_.push_back({&other.interpreter(), *f, *such_that});
  }
}

Value DesignSpace::argument(const numerics::Point& x, const numerics::Point& radius) const {
  List items;
  items.reserve(x.size());
  for (std::size_t i = 0; i < x.size(); ++i)
    items.emplace_back(Number{x[i] + 0.0, 0, radius.empty() ? 0 : radius[i]});
  return call_["a"].is_collection() ? eval::with_items(call_["a"], std::move(items)) : items[0];
}

void DesignSpace::at_point(const Worker& worker, std::string_view parameter,
                           const numerics::Point& x, const std::function<void()>& work) const {
  eval::Interpreter& interpreter = *worker.interpreter;
  interpreter.limits().check_time();
  // The search's own point is nothing for an outer one to watch.
  const Watching unwatched(interpreter.switching_values, nullptr);
  auto failure = interpreter.catching([&] { interpreter.at(call_.span(parameter), work); });
  if (!failure) return;
  failure->notes.push_back({call_.span(parameter), "at the point " + eval::spell(argument(x), 30)});
  throw Error(std::move(*failure));
}

DesignSpace::Conditions DesignSpace::conditions(const Worker& worker,
                                                const numerics::Point& x) const {
  Conditions found;
  if (worker.such_that.is_none()) return found;
  at_point(worker, "such_that", x, [&] {
    found = ConditionReader(*worker.interpreter, is_whole_).read(worker.such_that, argument(x));
  });
  return found;
}

Number DesignSpace::objective(const Worker& worker, const numerics::Point& x) const {
  Number y;
  at_point(worker, "f", x, [&] {
    y = eval::to_number(*worker.interpreter, worker.interpreter->call(worker.f, {argument(x)}));
  });
  return sign_ > 0 ? y : -y;
}

template <class Result, class Work>
std::vector<Result> DesignSpace::for_each(std::size_t count, const Work& work) {
  const auto quietly = [&](const Worker& worker, std::size_t task) {
    const Aside aside(*worker.interpreter);
    return work(worker, task);
  };
  std::vector<std::optional<Result>> shared(count);
  if (!helpers_.empty()) {
    shared = parallel::results_of<Result>(
        {count, call_.interpreter().place().begin, 1e-3}, call_.interpreter().limits(),
        [&](unsigned number, const parallel::NextTask& next, auto& results) {
          while (const auto task = next()) results[*task] = quietly(helpers_.at(number), *task);
        });
  }
  std::vector<Result> results(count);
  for (std::size_t task = 0; task < count; ++task)
    results[task] = shared[task] ? *shared[task] : quietly(own_, task);
  return results;
}

std::vector<DesignSpace::Verdict> DesignSpace::verdicts(std::size_t count,
                                                        const PointAt& point_at) {
  if (own_.such_that.is_none()) return std::vector<Verdict>(count);
  return for_each<Verdict>(count, [&](const Worker& worker, std::size_t task) {
    const Conditions found = conditions(worker, point_at(task));
    return Verdict{found.excess, found.may_hold != found.may_fail};
  });
}

std::vector<numerics::Noisy> DesignSpace::objectives(std::size_t count, const PointAt& point_at) {
  return for_each<numerics::Noisy>(count, [&](const Worker& worker, std::size_t task) {
    const Value y = worker.interpreter->attempt([&] { return objective(worker, point_at(task)); });
    return y.is_numeric() ? noisy(y.number()) : numerics::Noisy{std::nan("")};
  });
}

bool DesignSpace::has_costlier_conditions(const numerics::Point& x) const {
  const auto solves = [&](const std::function<void()>& work) {
    const Aside aside(call_.interpreter());
    call_.interpreter().catching(work);
    return !call_.interpreter().methods.empty();
  };
  return solves([&] { conditions(x); }) && !solves([&] { objective(x); });
}

}  // namespace relc::builtins
