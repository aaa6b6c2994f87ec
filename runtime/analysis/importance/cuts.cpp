#include "runtime/analysis/importance/cuts.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/analysis/importance/joint_chances.h"
#include "runtime/analysis/importance/plain_variables.h"
#include "runtime/analysis/measures/expectation.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::importance {
namespace {

using decision_diagrams::Entry;
using decision_diagrams::MinimalVectors;
using decision_diagrams::SetFamily;
using measures::Horizon;

constexpr const char* kNarrowing =
    "narrow them with `top`, `max_order` or `cutoff`, as in `cut_sets(S, top = 10)`";

const MinimalVectors& vectors_of(const decision_diagrams::StructureFunction& function,
                                 VectorKind kind) {
  return kind == VectorKind::Cuts ? function.cuts() : function.paths();
}

FunctionPtr monotone_for(Study& study, Threshold threshold, VectorKind kind) {
  return study.monotone(threshold,
                        kind == VectorKind::Cuts ? "`cut_sets` takes any structure" : "");
}

std::string count_text(long double count) {
  return count < 1e300L ? format_number(static_cast<double>(count)) : "over 1e300";
}

// A cut's record takes the room of many plain elements.
std::size_t most_cut_sets(const Limits& limits) {
  return limits.max_list_length / 10;
}

[[noreturn]] void refuse_cut_sets(const Study& study, const std::string& count,
                                  std::string hint = kNarrowing) {
  throw LimitError(fmt::format("`{}` has {} such cuts, and at most {} can be listed",
                               study.model().name, count, most_cut_sets(study.limits())),
                   std::move(hint));
}

CutSet cut_of(const MinimalVectors& cuts, std::span<const decision_diagrams::Item> items,
              long double chance) {
  CutSet cut{{}, narrowed(std::min(chance, 1.0L))};
  for (const decision_diagrams::Item item : items) cut.entries.push_back(cuts.entry(item));
  std::ranges::sort(cut.entries);
  return cut;
}

// Chances that differ only by rounding are a tie, which goes to the shorter cut, then the earlier.
void sort_by_chance(std::vector<CutSet>& cuts) {
  std::ranges::sort(cuts, std::greater<>(), &CutSet::chance);
  for (auto first = cuts.begin(); first != cuts.end();) {
    const double least = first->chance * (1 - 1e-13);
    const auto end =
        std::find_if(first, cuts.end(), [&](const CutSet& cut) { return cut.chance < least; });
    std::sort(first, end, [](const CutSet& a, const CutSet& b) {
      return a.entries.size() != b.entries.size() ? a.entries.size() < b.entries.size()
                                                  : a.entries < b.entries;
    });
    first = end;
  }
}

std::vector<CutSet> likeliest_cuts(const Study& study, const MinimalVectors& cuts,
                                   const SetFamily& family, const CutFilter& filter,
                                   const PartChances& chances) {
  const std::size_t room = most_cut_sets(study.limits());
  decision_diagrams::WorkMeter meter(study.limits());
  const auto sets =
      family.likeliest(cuts.item_odds(chances), std::min(filter.top.value_or(room + 1), room + 1),
                       filter.cutoff, meter);
  if (sets.size() > room) refuse_cut_sets(study, fmt::format("more than {}", room));
  std::vector<CutSet> found;
  found.reserve(sets.size());
  for (const decision_diagrams::WeighedSet& set : sets)
    found.push_back(cut_of(cuts, set.items, set.chance));
  sort_by_chance(found);
  return found;
}

// The states of one process in which its parts are in a cut.
struct Demand {
  std::size_t process = 0;
  std::vector<std::uint32_t> states;
};

std::vector<Demand> demands_of(const MinimalVectors& cuts, const CutSet& cut,
                               const std::vector<measures::ProcessPtr>& processes) {
  std::vector<Demand> demands;
  for (std::size_t process = 0; process < processes.size(); ++process) {
    const decision_diagrams::Factor& factor = processes[process]->factor();
    std::vector<std::pair<std::size_t, Entry>> own;  // with their places in a row
    for (const Entry& entry : cut.entries) {
      const auto place = std::ranges::find(factor.variables, entry.part);
      if (place != factor.variables.end())
        own.emplace_back(place - factor.variables.begin(), entry);
    }
    if (own.empty()) continue;
    Demand& demand = demands.emplace_back(Demand{process});
    for (std::uint32_t state = 0; state < factor.size(); ++state) {
      const auto is_met = [&](const std::pair<std::size_t, Entry>& held) {
        return cuts.order(held.second.part)
            .at_most(factor.row(state)[held.first], held.second.state);
      };
      if (std::ranges::all_of(own, is_met)) demand.states.push_back(state);
    }
  }
  return demands;
}

Mean chance_of(const std::vector<Demand>& demands, const std::vector<measures::Vector>& chances) {
  long double chance = 1;
  for (const Demand& demand : demands) {
    long double sum = 0;
    for (const std::uint32_t state : demand.states) sum += chances[demand.process][state];
    chance *= sum;
  }
  return {narrowed(chance)};
}

// Those of the candidates that pass the filter, with their chances under the joint distribution.
Solved<std::vector<CutSet>> weighed_jointly(const Study& study, const MinimalVectors& cuts,
                                            std::vector<CutSet> candidates, const CutFilter& filter,
                                            const JointChances& joint) {
  constexpr std::size_t kCutsAtOnce = 1024;
  Solved<std::vector<CutSet>> found{std::move(candidates), {.kind = ErrorKind::Bound}};
  std::vector<CutSet>& all = found.value;
  for (std::size_t first = 0; first < all.size(); first += kCutsAtOnce) {
    const auto batch = std::span(all).subspan(first, std::min(kCutsAtOnce, all.size() - first));
    const auto demands = mapped<std::vector<Demand>>(batch, [&](const CutSet& cut) {
      study.limits().check_time();
      return demands_of(cuts, cut, joint.processes());
    });
    const Figures means = joint.means([&](const std::vector<measures::Vector>& chances) {
      return Figures{
          mapped<Mean>(demands, [&](const auto& own) { return chance_of(own, chances); }),
          {.kind = ErrorKind::Bound}};
    });
    for (std::size_t i = 0; i < batch.size(); ++i)
      batch[i].chance = std::min(means.value[i].gains, 1.0);
    measures::include_alternative(found.method, means.method);
  }
  std::erase_if(all,
                [&](const CutSet& cut) { return compare_levels(cut.chance, filter.cutoff) < 0; });
  sort_by_chance(all);
  all.resize(std::min(all.size(), filter.top.value_or(all.size())));
  return found;
}

// Without independence no product ranks the cuts, so each one's chance is worked out.
Solved<std::vector<CutSet>> cuts_of_dependent_parts(const Study& study, const MinimalVectors& cuts,
                                                    const SetFamily& family,
                                                    const CutFilter& filter,
                                                    const JointChances& joint) {
  std::vector<CutSet> all;
  family.for_each([&](std::span<const decision_diagrams::Item> items) {
    all.push_back(cut_of(cuts, items, 1));
  });
  return weighed_jointly(study, cuts, std::move(all), filter, joint);
}

// Parts that only cycle in step are independent at each moment. So a cut's average is below the
// product of its entries' peaks, and the cuts are tried in the order of that bound.
Solved<std::vector<CutSet>> cuts_of_parts_in_step(const Study& study, const MinimalVectors& cuts,
                                                  const SetFamily& family, const CutFilter& filter,
                                                  const JointChances& joint) {
  constexpr long double kBeyondLastSample = 1.02;
  std::vector<decision_diagrams::Odds> peaks;
  static_cast<void>(joint.means([&](const std::vector<measures::Vector>& by_process) {
    PartChances chances = summed_by_part(study, joint.processes(), by_process);
    for (int part = 0; part < study.part_count(); ++part)
      chances[part].resize(study.order(part).size());
    const std::vector<decision_diagrams::Odds> odds = cuts.item_odds(chances);
    peaks.resize(odds.size(), {0, 1});
    Figures sum{{Mean{}}, {}};
    for (std::size_t item = 0; item < odds.size(); ++item) {
      peaks[item].yes = std::clamp(kBeyondLastSample * odds[item].yes, peaks[item].yes, 1.0L);
      sum.value[0].add(1, static_cast<double>(odds[item].yes));
    }
    return sum;
  }));
  const std::size_t room = most_cut_sets(study.limits());
  decision_diagrams::WorkMeter meter(study.limits());
  const auto weighed = [&](std::size_t most, double least) {
    const auto sets = family.likeliest(peaks, most, least, meter);
    if (sets.size() > room) refuse_cut_sets(study, fmt::format("more than {}", room));
    const auto as_cut = [&](const auto& set) { return cut_of(cuts, set.items, set.chance); };
    return weighed_jointly(study, cuts, mapped<CutSet>(sets, as_cut), filter, joint);
  };
  double least = filter.cutoff;
  if (filter.top && *filter.top > 0 && *filter.top < room) {
    const std::vector<CutSet> first = weighed(std::min(4 * *filter.top, room), least).value;
    if (first.size() == *filter.top) least = first.back().chance;
  }
  return weighed(room + 1, least);
}

std::unique_ptr<const MinimalVectors> cuts_under(
    const Study& study, const decision_diagrams::StructureFunction& function,
    const std::vector<model::OrderPtr>& by_part) {
  std::vector<decision_diagrams::PartOrder> orders;
  orders.reserve(by_part.size());
  for (const model::OrderPtr& order : by_part) orders.emplace_back(order, false);
  const bool have_tops = std::ranges::all_of(
      by_part, [](const model::OrderPtr& order) { return order->best().has_value(); });
  return std::make_unique<MinimalVectors>(have_tops ? function.diagram() : function.flat_diagram(),
                                          std::move(orders), false, false, study.limits(),
                                          decision_diagrams::WorkMeter::kNoBudget);
}

}  // namespace

std::vector<model::State> minimal_vectors(Study& study, Threshold threshold, VectorKind kind) {
  const FunctionPtr function = monotone_for(study, threshold, kind);
  const MinimalVectors& vectors = vectors_of(*function, kind);
  const long double count = vectors.sets().count();
  if (count * study.part_count() <= study.limits().max_list_length) return vectors.vectors();
  const bool cuts = kind == VectorKind::Cuts;
  throw LimitError(
      fmt::format("`{}` has {} minimal {} of {} parts each, too many to list", study.model().name,
                  count_text(count), cuts ? "cuts" : "paths", study.part_count()),
      cuts ? "`count_min_cuts` counts them, and `cut_sets` takes `top`, `max_order` or `cutoff`"
           : "`count_min_paths` counts them, and `cut_sets(dual(S), top = 10)` lists some");
}

Solved<double> count_minimal_vectors(Study& study, Threshold threshold, VectorKind kind) {
  const FunctionPtr function = monotone_for(study, threshold, kind);
  const SetFamily& sets = vectors_of(*function, kind).sets();
  const double count = narrowed(sets.count());
  const double error = count <= 0x1p53 ? 0 : kRoundoff * (1 + study.part_count() / 1024.0);
  return {count, {"decision diagram", sets.node_count(), error, ErrorKind::Bound}};
}

Solved<std::vector<std::vector<CutSet>>> cut_sets(Study& study, Threshold threshold,
                                                  const CutFilter& filter, const Horizon& horizon,
                                                  double tolerance) {
  const FunctionPtr function = study.works(threshold);
  const CutOrders orders = orders_from_start(study, *function);
  const auto reordered =
      orders.are_declared ? nullptr : cuts_under(study, *function, orders.by_part);
  const MinimalVectors& cuts = reordered ? *reordered : function->cuts();
  const SetFamily family = cuts.sets_up_to(filter.max_order.value_or(study.part_count()));
  const bool is_independent = !dependence(study, function->term(), horizon.kind);
  const bool is_in_step =
      !is_independent && !dependence(study, function->term(), Horizon::Kind::At);
  if (const long double count = family.count(); count > most_cut_sets(study.limits())) {
    if (!is_independent && !is_in_step)
      refuse_cut_sets(study, count_text(count),
                      "with dependent parts only `max_order` can narrow them");
    if (!filter.top && filter.cutoff == 0) refuse_cut_sets(study, count_text(count));
  }
  Solved<std::vector<std::vector<CutSet>>> lists{{}, {.kind = ErrorKind::Bound}};
  if (is_independent) {
    const auto moments = part_chances(study, function->term(), horizon, tolerance);
    lists.method = moments.method;
    for (const PartChances& chances : moments.value)
      lists.value.push_back(likeliest_cuts(study, cuts, family, filter, chances));
  }
  for (std::size_t moment = 0; !is_independent && moment < horizon.size(); ++moment) {
    const JointChances joint(study.analysis(), study.analysis().groups_of(function->term()), {},
                             horizon.only(moment), tolerance);
    auto found = (is_in_step ? cuts_of_parts_in_step : cuts_of_dependent_parts)(study, cuts, family,
                                                                                filter, joint);
    lists.value.push_back(std::move(found.value));
    measures::include_alternative(lists.method, found.method);
  }
  lists.method.include(function->diagram().method());
  return lists;
}

Solved<std::vector<Mean>> fussell_vesely_of_cuts(Study& study, Threshold threshold,
                                                 const PartChances& chances,
                                                 const std::vector<model::State>& cuts) {
  const FunctionPtr function = study.works(threshold);
  const decision_diagrams::Sensitivity sensitivity(function->diagram(), chances, study.limits());
  Solved<std::vector<Mean>> shares{{}, function->diagram().method()};
  for (const model::State& cut : cuts) {
    long double share = 1 / chance_of_failure(study, sensitivity);
    for (int part = 0; part < std::ssize(cut); ++part) {
      share *= chance_up_to(study.order(part), chances[part], cut[part]);
    }
    shares.value.push_back({narrowed(std::min(share, 1.0L))});
  }
  return shares;
}

}  // namespace relc::importance
