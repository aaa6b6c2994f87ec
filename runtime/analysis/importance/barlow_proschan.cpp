#include "runtime/analysis/importance/barlow_proschan.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "runtime/analysis/importance/wear.h"
#include "runtime/analysis/measures/time_integral.h"
#include "runtime/support/base/numbers.h"

namespace relc::importance {
namespace {

using decision_diagrams::Sensitivity;
using decision_diagrams::StructureFunction;
using Table = Solved<std::vector<std::vector<Mean>>>;

// Rates at which something causes the system's failure.
struct Causes {
  std::vector<std::vector<int>> parts;  // by cause: those whose moves count towards it
  std::function<std::vector<double>(const WearMoment&)> rates;
};

// Each cause gets a quadrature of its own, so that small ones are accurate too. They share samples.
class CauseIntegrals {
 public:
  CauseIntegrals(const Study& study, const StructureFunction& function, const Wear& wear,
                 Causes causes)
      : study_(study), function_(function), wear_(wear), causes_(std::move(causes)) {}

  Table up_to(std::span<const double> times, double tolerance) {
    Table table{std::vector<std::vector<Mean>>(times.size()), {}};
    for (std::size_t cause = 0; cause < causes_.parts.size(); ++cause) {
      measures::TimeIntegrand integrand;
      integrand.scales = wear_.scales;
      integrand.at = [&](const std::vector<double>& at) { return sample(cause, at); };
      integrand.tail = [&](double t) { return tail(cause, t); };
      const auto totals = measures::integrate_in_time(integrand, times, tolerance, study_.limits());
      for (std::size_t i = 0; i < times.size(); ++i) table.value[i].push_back(totals.value[i]);
      if (totals.method.error >= table.method.error) table.method = totals.method;
    }
    table.method.include(sensitivity_method(function_.diagram()));
    return table;
  }

 private:
  Solved<std::vector<Mean>> sample(std::size_t cause, const std::vector<double>& times) {
    auto known = samples_.find(times);
    if (known == samples_.end()) {
      const auto moments = wear_.at(times);
      Solved<std::vector<std::vector<double>>> rates{{}, moments.method};
      for (const WearMoment& moment : moments.value) rates.value.push_back(causes_.rates(moment));
      known = samples_.emplace(times, std::move(rates)).first;
    }
    Solved<std::vector<Mean>> own{{}, known->second.method};
    for (const std::vector<double>& rates : known->second.value)
      own.value.push_back({rates[cause]});
    return own;
  }

  // A later failure needs a system that still works, and a part that still moves.
  double tail(std::size_t cause, double t) {
    if (!still_working_.contains(t)) {
      const Sensitivity then(function_.diagram(), wear_.at({t}).value[0].chances, study_.limits());
      still_working_[t] = static_cast<double>(then.chances().above_least);
    }
    double moves = 0;
    for (const int part : causes_.parts[cause]) {
      if (function_.diagram().place_of_factor(part)) moves += wear_.moves_after(part, t);
    }
    return std::min(moves, still_working_[t]);
  }

  const Study& study_;
  const StructureFunction& function_;
  const Wear& wear_;
  Causes causes_;
  std::map<std::vector<double>, Solved<std::vector<std::vector<double>>>> samples_;
  std::map<double, double> still_working_;
};

Table failures_by_part(const Study& study, const StructureFunction& function, const Wear& wear,
                       std::span<const double> times, double tolerance) {
  Causes causes;
  for (int part = 0; part < study.part_count(); ++part) causes.parts.push_back({part});
  causes.rates = [&](const WearMoment& moment) {
    Sensitivity sensitivity(function.diagram(), moment.chances, study.limits());
    std::vector<double> rates(moment.flows.size());
    for (std::size_t part = 0; part < rates.size(); ++part) {
      for (const Flow& flow : moment.flows[part]) {
        rates[part] +=
            flow.rate * static_cast<double>(sensitivity.change(part, flow.to, flow.from).value);
      }
    }
    return rates;
  };
  return CauseIntegrals(study, function, wear, std::move(causes)).up_to(times, tolerance);
}

// The rate at which one of `parts` enters the cut while the others are in it and the system works.
double completion_rate(const Study& study, const StructureFunction& function,
                       const WearMoment& moment, const model::State& cut,
                       const std::vector<int>& parts) {
  PartChances inside = moment.chances;
  std::vector<double> shares;
  for (const int part : parts) {
    shares.push_back(chance_up_to(study.order(part), inside[part], cut[part]));
    for (StatePosition state = 0; shares.back() > 0 && state < std::ssize(inside[part]); ++state) {
      if (!study.order(part).at_most(state, cut[part])) inside[part][state] = 0;
    }
  }
  Sensitivity sensitivity(function.diagram(), inside, study.limits());
  long double rate = 0;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const int part = parts[i];
    long double others = 1;
    for (std::size_t j = 0; j < parts.size(); ++j) others *= j == i ? 1 : shares[j];
    const auto is_in = [&](StatePosition state) {
      return study.order(part).at_most(state, cut[part]);
    };
    for (const Flow& flow : moment.flows[part]) {
      if (is_in(flow.from) || !is_in(flow.to)) continue;
      rate += others * flow.rate * sensitivity.given(part, flow.from).above_least;
    }
  }
  return static_cast<double>(rate);
}

double sum_of_gains(const std::vector<Mean>& means) {
  return std::accumulate(means.begin(), means.end(), 0.0,
                         [](double sum, const Mean& mean) { return sum + mean.gains; });
}

Table as_shares(const Study& study, Table table, const Table& by_part) {
  for (std::size_t i = 0; i < table.value.size(); ++i) {
    const double total = sum_of_gains(by_part.value[i]);
    if (total == 0) {
      throw Error(fmt::format(
          "this shares out the failures of `{}`, and here no part's wear can bring one about",
          study.model().name));
    }
    for (Mean& mean : table.value[i]) mean = {std::min(1.0, mean.gains / total)};
  }
  table.method.include(by_part.method);
  return table;
}

}  // namespace

Table barlow_proschan(Study& study, Threshold threshold, std::span<const double> times,
                      double tolerance) {
  const FunctionPtr function = study.monotone(threshold);
  const Wear wear = wear_of(study, study.model().works(threshold), tolerance / 4);
  const Table failures = failures_by_part(study, *function, wear, times, tolerance / 2);
  return as_shares(study, failures, failures);
}

std::optional<Table> barlow_proschan_of_cuts(Study& study, Threshold threshold,
                                             const std::vector<model::State>& cuts,
                                             std::span<const double> times, double tolerance) {
  const FunctionPtr function = study.monotone(threshold);
  if (obstacle_to_wear(study, study.model().works(threshold))) return std::nullopt;
  const Wear wear = wear_of(study, study.model().works(threshold), tolerance / 4);
  const Table by_part = failures_by_part(study, *function, wear, times, tolerance / 2);
  if (sum_of_gains(by_part.value.back()) == 0) return std::nullopt;

  std::vector<std::vector<int>> members;
  for (const model::State& cut : cuts) {
    std::vector<int>& parts = members.emplace_back();
    for (int part = 0; part < std::ssize(cut); ++part) {
      if (cut[part] != study.order(part).best()) parts.push_back(part);
    }
  }
  const auto rates = [&](const WearMoment& moment) {
    std::vector<double> by_cut(cuts.size());
    for (std::size_t i = 0; i < cuts.size(); ++i) {
      by_cut[i] = completion_rate(study, *function, moment, cuts[i], members[i]);
    }
    return by_cut;
  };
  return as_shares(
      study, CauseIntegrals(study, *function, wear, {members, rates}).up_to(times, tolerance / 2),
      by_part);
}

ByPart barlow_proschan_structural(Study& study, Threshold threshold, double tolerance) {
  const FunctionPtr function = study.monotone(threshold);
  int greatest_height = 0;
  const int part_count = study.part_count();
  for (int part = 0; part < part_count; ++part) {
    require_chain(study, part);
    greatest_height = std::max(greatest_height, study.order(part).size() - 1);
  }
  // All parts end a stage in certain states, so the system fails in just one stage.
  for (int height = greatest_height; height > 0; --height) {
    const Wear wear = even_wear(study, height);
    const auto ends = wear.at({0, kInfinity}).value;
    const auto works = [&](const WearMoment& moment) {
      return Sensitivity(function->diagram(), moment.chances, study.limits())
                 .chances()
                 .above_least > 0;
    };
    if (!works(ends[0]) || works(ends[1])) continue;
    Table table = failures_by_part(study, *function, wear, std::span(&kInfinity, 1), tolerance);
    return {std::move(table.value[0]), table.method};
  }
  return {std::vector<Mean>(part_count), function->diagram().method()};
}

}  // namespace relc::importance
