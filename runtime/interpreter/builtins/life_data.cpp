// Observed lives, and what they say without a family of laws.

#include "runtime/interpreter/builtins/life_data.h"

#include <fmt/core.h>

#include "runtime/analysis/life_data/nonparametric.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/model/distributions/families.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::builtins {
namespace {

constexpr std::array kLifeColumns{"times", "failed", "after", "entry", "count"};

// The lists of `life_data`, from its call or from the record that it gave.
class LifeColumns {
 public:
  LifeColumns(const NativeCall& call, const eval::Map& columns) : call_(call) {
    for (std::size_t k = 0; k < lists_.size(); ++k) {
      const Value* given = columns.find(std::string(kLifeColumns[k]));
      lists_[k] = given != nullptr ? &eval::items_of(*given) : nullptr;
      if (given == nullptr || lists_[k]->size() == lists_[kTimes]->size()) continue;
      throw Error(
          place_of(k),
          fmt::format("`times` has {}, but `{}` has {}", counted(lists_[kTimes]->size(), "row"),
                      kLifeColumns[k], lists_[k]->size()),
          "the lists must have one length");
    }
  }

  LifeData read() {
    data_.rows.reserve(lists_[kTimes]->size());
    for (row_ = 0; row_ < lists_[kTimes]->size(); ++row_) data_.rows.push_back(observation());
    return std::move(data_);
  }

 private:
  enum Column : std::size_t { kTimes, kFailed, kAfter, kEntry, kCount };

  Span place_of(std::size_t column) const {
    return call_.span(call_.has("data") ? "data" : kLifeColumns[column]);
  }

  void require(bool holds, Column column, std::string_view rule) const {
    if (holds) return;
    throw Error(place_of(column),
                fmt::format("in row {}, `{}` {}, but it is {}", row_ + 1, kLifeColumns[column],
                            rule, eval::quote((*lists_[column])[row_])));
  }

  std::optional<double> cell(Column column) {
    if (lists_[column] == nullptr) return std::nullopt;
    const Value& given = (*lists_[column])[row_];
    if (given.is_none() && (column == kAfter || column == kEntry)) return std::nullopt;
    const Number& x = given.number();
    if (column == kFailed) {
      require(given.is_numeric() && (x.value == 0 || x.value == 1), column,
              "must be true or false");
      return x.value;
    }
    require(given.kind() == eval::Kind::Number && std::isfinite(x.value), column,
            "must be a finite number");
    require(x.value >= 0, column, "cannot be negative");
    if (column == kCount) {
      require(is_whole(x.value), column, "must be a whole number");
    } else if (x.dimension.power != 0 && x.dimension.basis != eval::Dimension::Basis::Assumed) {
      require(x.dimension.power == 1, column, "must be a time");
      data_.dimension = eval::kMeasuredDuration;
    }
    return x.value;
  }

  life_data::Observation observation() {
    life_data::Observation one{cell(kTimes).value_or(0), cell(kFailed) != 0.0, cell(kAfter),
                               cell(kEntry).value_or(0), cell(kCount).value_or(1)};
    require(one.entry <= one.time, kEntry, "cannot come after the row's time");
    if (!one.after) return one;
    require(one.failed, kAfter, "must be `none` for a unit that has not failed");
    require(*one.after <= one.time, kAfter, "cannot come after the row's time");
    require(*one.after >= one.entry, kAfter, "cannot come before `entry`");
    if (*one.after == one.time) one.after.reset();
    return one;
  }

  const NativeCall& call_;
  std::array<const List*, kLifeColumns.size()> lists_{};
  std::size_t row_ = 0;
  LifeData data_;
};

Value make_life_data(const NativeCall& call) {
  eval::Map columns;
  columns.role = "life_data";
  if (call.list("times").empty()) call.fail("times", "there are no observations");
  for (const char* name : kLifeColumns) {
    if (!call.has(name)) continue;
    const List& items = call.list(name);
    columns.add(std::string(name),
                call[name].kind() == eval::Kind::List ? call[name] : Value(items));
  }
  LifeColumns(call, columns).read();
  return columns;
}

// The bounds are normal ones for log(-log S).
Value survival_record(const life_data::SurvivalStep& step, double z, const Value& last_upper,
                      eval::Dimension dimension) {
  const auto chance = [](long double log) {
    const long double exact = std::exp(log);
    const auto value = static_cast<double>(exact);
    return Number{value, static_cast<double>(exact - value),
                  value == 0 ? 0 : static_cast<double>(-4e-15 * log * exact)};
  };
  const bool is_over = std::isinf(step.log_survival);
  const long double factor = step.failures == 0 || is_over
                                 ? 1
                                 : std::exp(z * std::sqrt(step.variance) / -step.log_survival);
  return eval::record({{"time", Number{step.time, 0, 0, dimension}},
                       {"at_risk", Value::exact(step.at_risk)},
                       {"failures", Value::exact(step.failures)},
                       {"survival", chance(step.log_survival)},
                       {"lower", chance(step.log_survival * factor)},
                       {"upper", is_over ? last_upper : chance(step.log_survival / factor)}});
}

Value kaplan_meier(const NativeCall& call) {
  const LifeData data = data_argument(call);
  const double z = life_data::normal_reach(confidence_level(call));
  life_data::SurvivalStep start;
  for (const life_data::Observation& one : data.rows) {
    start.at_risk += one.entry == 0 ? one.count : 0;
    if (!one.after || one.count == 0) continue;
    call.fail("data",
              fmt::format(
                  "`kaplan_meier` needs the time of each failure, but row {} has only an interval",
                  &one - data.rows.data() + 1),
              "`fit` and `probability_plot` take intervals");
  }
  const std::vector<life_data::SurvivalStep> steps = life_data::product_limit(data.rows);
  // Where the survival falls to 0 there are no bounds, but the last upper one still holds.
  Value last_upper = Value::exact(1);
  const auto alive = std::ranges::count_if(
      steps, [](const auto& step) { return std::isfinite(step.log_survival); });
  if (alive > 0)
    last_upper =
        *survival_record(steps[alive - 1], z, {}, {}).as<eval::Map>()->find(std::string("upper"));
  const auto record = [&](const life_data::SurvivalStep& step) {
    return survival_record(step, z, last_upper, data.dimension);
  };
  if (!call.has("t")) return mapped<Value>(steps, record);
  const auto in_force = [&](const Value& given) {
    const double t = call.interpreter().at(call.span("t"), [&] {
      const Number time = eval::to_number(call.interpreter(), given);
      eval::require_duration(time.dimension, "`t`", "");
      return time.value;
    });
    const auto next = std::ranges::upper_bound(steps, t, {}, &life_data::SurvivalStep::time);
    return record(next == steps.begin() ? start : *(next - 1));
  };
  return call["t"].is_collection() ? mapped<Value>(call.list("t"), in_force) : in_force(call["t"]);
}

// Half a chi-square with 2k degrees of freedom is a gamma law of shape k (Garwood 1936).
Value rate_bounds(const NativeCall& call) {
  const auto failures = static_cast<double>(call.integer("failures"));
  if (failures < 0 || !(call.duration("time") > 0) || std::isinf(call.duration("time"))) {
    call.fail(failures < 0 ? "failures" : "time",
              "`rate_bounds` needs 0 or more failures in a finite time above 0");
  }
  confidence_level(call);
  const double tail = (Number{1} - call.number("level")).value / 2;
  const Number time = call.number("time");
  const auto bound = [&](double shape, distributions::Chance p) {
    const distributions::Origin origin{"this count", false, 0, call.interpreter().limits()};
    Number rate = shape == 0
                      ? Number{}
                      : call.result(distributions::gamma(shape, 1, origin)->quantile(p)) / time;
    rate.dimension = eval::power_dimension(time.dimension, -1);
    return rate;
  };
  return eval::record({{"lower", bound(failures, {tail, 1 - tail})},
                       {"upper", bound(failures + 1, {1 - tail, tail})}},
                      "bounds");
}

}  // namespace

LifeData data_argument(const NativeCall& call) {
  const auto* columns = call["data"].as<eval::Map>();
  if (columns == nullptr || columns->role != "life_data") {
    call.interpreter().at(call.span("data"), [&] {
      eval::throw_expected("life data", call["data"], "make them with `life_data(times, failed)`");
    });
  }
  return LifeColumns(call, *columns).read();
}

double confidence_level(const NativeCall& call) {
  const double level = call.number("level").value;
  if (level > 0 && level < 1) return level;
  call.fail("level",
            fmt::format("a level of confidence lies between 0 and 1, but this is {}",
                        format_number(level)),
            "95% is written 0.95");
}

void bind_life_data(eval::NativeTable& table) {
  table["life_data"] = {make_life_data};
  table["kaplan_meier"] = {kaplan_meier};
  table["rate_bounds"] = {rate_bounds};
}

}  // namespace relc::builtins
