#include "runtime/interpreter/eval/cancellation.h"

#include <algorithm>
#include <array>
#include <numbers>

#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/difference_form.h"
#include "runtime/interpreter/eval/exact.h"
#include "runtime/support/base/numbers.h"

namespace relc::eval {
namespace {

using model::Op;
using model::TermId;
using model::TermPool;

// A smaller loss is left in the term, and only counted.
constexpr double kLossWorthRewriting = 1e-11;

// Whether each step adds, or scales by a constant.
bool is_linear(const FormulaRun& run) {
  const auto is_constant = [](const FormulaPtr& step) { return step->op == Op::Constant; };
  return std::ranges::all_of(run.steps(), [&](const FormulaPtr& step) {
    const std::vector<FormulaPtr>& operands = step->operands;
    return operands.empty() || step->op == Op::Sum ||
           (step->op == Op::Product &&
            std::ranges::count_if(operands, is_constant) + 1 == std::ssize(operands)) ||
           (step->op == Op::Divide && is_constant(operands[1]));
  });
}

// Values for the terms that a formula reads: all their combinations, or a sample.
class Cases {
 public:
  Cases(const TermPool& pool, FormulaRun& run) : leaves_(run.leaves()) {
    const double most_steps = leaves_.size() == 1 ? 1e6 : 2e4;
    double combinations = 1;
    for (const TermId leaf : leaves_) {
      const model::Range& range = ranges_.emplace_back(pool[leaf].range);
      strides_.push_back(combinations);
      const bool is_listed = range.whole && !range.may_fault && range.low <= range.high;
      combinations *= is_listed ? range.high - range.low + 1 : kInfinity;
    }
    are_all_ = combinations * static_cast<double>(run.steps().size()) <= most_steps;
    count_ = are_all_ ? static_cast<int>(combinations) : kSampleSize;
    if (leaves_.size() == 1 && count_ > kMostOnLine && is_linear(run)) keep_to_root(run);
  }

  bool are_all() const { return are_all_; }
  int count() const { return count_; }

  void run(FormulaRun& run, int index) const {
    run.run([&](TermId leaf) {
      const std::size_t i = std::ranges::lower_bound(leaves_, leaf) - leaves_.begin();
      const model::Range& range = ranges_[i];
      if (!points_.empty()) return points_[index];
      if (!are_all_) return sampled(range, index, i);
      return range.low + std::fmod(std::floor(index / strides_[i]), range.high - range.low + 1);
    });
  }

  // The index of the case at hand, where there are all.
  TermId index_term(TermPool& pool) const {
    std::vector<TermId> parts;
    for (std::size_t i = 0; i < leaves_.size(); ++i) {
      const TermId above_low = pool.make(Op::Sum, {leaves_[i], pool.constant(-ranges_[i].low)});
      parts.push_back(pool.make(Op::Product, {pool.constant(strides_[i]), above_low}));
    }
    return pool.make(Op::Sum, std::move(parts));
  }

 private:
  static constexpr int kSampleSize = 24;
  static constexpr int kMostOnLine = 200;

  // A line loses digits only about its root.
  void keep_to_root(FormulaRun& line) {
    const model::Range& range = ranges_[0];
    const auto value_at = [&](double x) {
      line.run([&](TermId) { return x; });
      return line.precise().back().value;
    };
    const double low = value_at(range.low);
    const double root = range.low + (range.high - range.low) * low / (low - value_at(range.high));
    if (!std::isfinite(root)) return;
    for (const int offset : {0, 1, -1, 2, -2})
      points_.push_back(std::clamp(std::round(root) + offset, range.low, range.high));
    points_.insert(points_.end(), {range.low, range.high});
    are_all_ = false;
    count_ = static_cast<int>(points_.size());
  }

  // The two ends, then one leaf a step from each end, and then points spread over the range.
  double sampled(const model::Range& range, int index, std::size_t leaf) const {
    const double low = std::isfinite(range.low) ? range.low : std::min(0.0, range.high);
    const double width = std::isfinite(range.high) ? range.high - low : 1e4;
    const bool is_high = index % 2 == 1;
    const double step = range.whole || width == 1e4 ? 1 : width / 64;
    const double inset = index >= 2 && leaf == (index / 2 - 1) % leaves_.size() ? step : 0;
    if (index < 8) return is_high ? low + width - inset : low + inset;
    const double share = std::fmod(
        index * std::numbers::phi + static_cast<double>(leaf * index) * std::numbers::sqrt2, 1.0);
    const double offset = width * (width > 100 ? std::pow(share, 4) : share);
    return low + (step == 1 ? std::round(offset) : offset);
  }

  std::vector<TermId> leaves_;
  std::vector<model::Range> ranges_;
  std::vector<double> strides_;
  std::vector<double> points_;  // if any, the cases
  bool are_all_ = false;
  int count_ = 0;
};

bool has_digits(const Number& x) {
  return std::abs(x.value) > std::max(x.error, 1e-280) && std::abs(x.value) < 1e280;
}

// The largest errors over the cases.
struct Losses {
  double rounding = 0;  // of the values in doubles, each relative to itself
  // These two take no value as less than a millionth of the largest, since a case may never arise.
  double rounding_in_scale = 0;
  double constants = 0;  // from the errors that the constants came with
};

Losses losses_of(const Cases& cases, FormulaRun& reference, FormulaRun& candidate) {
  std::vector<std::array<double, 3>> found;
  double largest = 0;
  for (int i = 0; i < cases.count(); ++i) {
    cases.run(reference, i);
    if (&candidate != &reference) cases.run(candidate, i);
    const Number& right = reference.precise().back();
    if (!has_digits(right)) continue;
    const double size = std::abs(right.value);
    const double gap = std::abs(candidate.plain().back() - right.value) - right.error;
    found.push_back({size, std::isnan(gap) ? size : gap, right.error});
    largest = std::max(largest, size);
  }
  Losses losses;
  for (const auto& [size, gap, error] : found) {
    const double scale = std::max(size, 1e-6 * largest);
    losses = {std::max(losses.rounding, gap / size),
              std::max(losses.rounding_in_scale, gap / scale),
              std::max(losses.constants, error / scale)};
  }
  return losses;
}

FormulaPtr formula_of(Context& context, TermPool& pool, const Value& value) {
  constexpr int kDeepest = 64;
  const auto* varying = value.as<Symbolic>();
  if (varying == nullptr && value.kind() != Kind::Fault)
    return constant_formula(to_number(context, value));
  if (varying != nullptr && varying->formula && varying->formula->depth < kDeepest)
    return varying->formula;
  return std::make_shared<Formula>(Formula{.op = varying != nullptr ? Op::Variable : Op::Constant,
                                           .constant = {std::nan("")},
                                           .term = to_term(context, pool, value)});
}

// Whether the operation can magnify the rounding of its operands a thousand times.
bool may_magnify(const TermPool& pool, const Formula& formula, const model::Range& result) {
  if (formula.op == Op::Log) return true;
  if (formula.op != Op::Sum && formula.op != Op::Power) return false;
  double lowest = 0;
  double highest = 0;
  for (const FormulaPtr& operand : std::span(formula.operands).subspan(formula.op == Op::Power)) {
    const double constant = operand->constant.value;
    const model::Range range =
        operand->term ? pool[*operand->term].range : model::Range{constant, constant};
    lowest = std::min(lowest, range.low);
    highest = std::max(highest, range.high);
  }
  if (formula.op == Op::Power) return highest - lowest > 1e3;
  return std::min(highest, -lowest) > 1e3 * std::max({0.0, result.low, -result.high});
}

TermId table_of(Context& context, TermPool& pool, const Cases& cases, FormulaRun& run,
                TermId plain) {
  std::vector<TermId> table{cases.index_term(pool)};
  for (int i = 0; i < cases.count(); ++i) {
    cases.run(run, i);
    Number value = run.precise().back();
    value.error =
        std::min(value.error, kRoundoff * std::abs(value.value));  // the rest is in Losses
    table.push_back(std::isnan(value.value) ? plain : to_term(context, pool, value));
  }
  return pool.make(Op::Select, std::move(table));
}

// The formula with a term that loses less, if there is one.
FormulaPtr rewritten(Context& context, TermPool& pool, const FormulaPtr& formula) {
  const bool is_exact = context.keeps_exact();
  FormulaRun run(formula, is_exact);
  const Cases cases(pool, run);
  Losses losses = losses_of(cases, run, run);
  Formula best = *formula;
  if (losses.rounding > kLossWorthRewriting && cases.are_all()) {
    best.term = table_of(context, pool, cases, run, term_of(pool, best));
    best.is_rewritten = true;
    losses = {.constants = losses.constants};
  }
  for (int i = 0; i < 4 && losses.rounding > kLossWorthRewriting; ++i) {
    cases.run(run, i);
    if (!(std::abs(run.precise().back().value) < 1e150)) continue;
    const FormulaPtr form = difference_form(run);
    FormulaRun other(form, false);
    const Losses left = losses_of(cases, run, other);
    if (left.rounding > losses.rounding / 16) continue;
    losses = left;
    best.term = term_of(pool, *form);
    best.is_rewritten = true;
  }
  if (losses.rounding_in_scale > 0.5) {
    throw LimitError(
        "this reads too many states to be tabulated, and in some of them all of its digits cancel",
        "write it without the difference of two nearly equal numbers");
  }
  if (losses.rounding > 1e-6 && losses.rounding > 16 * losses.rounding_in_scale) {
    context.report(
        Severity::Warning, "in the states where this is next to 0, it loses its digits",
        "if those states matter, write it without the difference of two nearly equal numbers");
  }
  context.note_input_error((losses.rounding > 1e-6 ? losses.rounding_in_scale : losses.rounding) +
                           losses.constants);
  return std::make_shared<Formula>(std::move(best));
}

// The one value of a formula, if it has the same in every case.
std::optional<Number> only_value(const Context& context, const TermPool& pool,
                                 const FormulaPtr& formula) {
  FormulaRun run(formula, context.keeps_exact());
  const Cases cases(pool, run);
  std::optional<Number> only;
  for (int i = 0; i < cases.count(); ++i) {
    cases.run(run, i);
    const Number& value = run.precise().back();
    if (!std::isfinite(value.value)) continue;
    if (only && has_digits(value - *only)) return std::nullopt;
    if (!only) only = value;
  }
  return only ? *only : number_of(pool, formula->term.value_or(0));
}

}  // namespace

Value with_digits_kept(Context& context, Symbolic result, Op op, const List& operands) {
  TermPool& pool = *result.pool;
  const auto is_whole_number = [&](const Value& operand) {
    const Number& number = operand.number();
    const auto* varying = operand.as<Symbolic>();
    if (varying == nullptr) return is_whole(number.value) && number.residual == 0;
    return varying->formula ? varying->formula->never_rounds : pool[varying->term].range.whole;
  };
  const model::Range range = pool[result.term].range;
  const double size = std::max(range.high, -range.low);
  const bool never_rounds = range.whole && (size < 0x1p53 || std::isinf(size)) &&
                            std::ranges::all_of(operands, is_whole_number);
  // A count over many parts is one term to read, but 2 n is known by n.
  if (never_rounds && (std::ranges::count(operands, Kind::Symbolic, &Value::kind) != 1 ||
                       op == Op::Select || pool.is_constant(result.term)))
    return symbolic(std::move(result));

  std::vector<FormulaPtr> read;
  read.reserve(operands.size());
  for (const Value& operand : operands) read.push_back(formula_of(context, pool, operand));
  Formula made = *operation_formula(op, std::move(read));
  made.term = result.term;
  made.never_rounds = never_rounds;
  result.formula = std::make_shared<Formula>(std::move(made));
  if (!never_rounds && may_magnify(pool, *result.formula, range)) {
    result.formula = rewritten(context, pool, result.formula);
    result.term = term_of(pool, *result.formula);
  }
  if (!pool.is_constant(result.term)) return result;
  std::optional<Number> only = only_value(context, pool, result.formula);
  if (!only) return result;
  only->dimension = result.dimension;
  return *only;
}

double least_positive(const Value& number) {
  const auto* varying = number.as<Symbolic>();
  if (varying == nullptr || !varying->formula)
    return number.number().value > number.number().error ? number.number().value : kInfinity;
  FormulaRun run(varying->formula, false);
  const Cases cases(*varying->pool, run);
  double least = kInfinity;
  for (int i = 0; i < cases.count(); ++i) {
    cases.run(run, i);
    const Number& value = run.precise().back();
    if (value.value > value.error) least = std::min(least, value.value);
  }
  return least;
}

}  // namespace relc::eval
