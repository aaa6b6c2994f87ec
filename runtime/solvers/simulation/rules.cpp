#include "runtime/solvers/simulation/rules.h"

#include <algorithm>
#include <tuple>

#include "runtime/model/distributions/closed_form.h"
#include "runtime/model/distributions/traits.h"
#include "runtime/model/flat/slice.h"
#include "runtime/solvers/simulation/heavy_tails.h"

namespace relc::simulation {

using model::Op;
using model::TermPool;

class Rules::Writer {
 public:
  explicit Writer(Rules& rules)
      : self_(rules),
        model_(rules.query.model),
        quantity_(rules.query.quantity),
        pool_(*model_.terms) {}

  void write() {
    roots_ = {quantity_.rate, quantity_.works, quantity_.stop};
    roots_.insert(roots_.end(), quantity_.keys.begin(), quantity_.keys.end());
    const model::Slice slice = model::slice_for(model_, roots_, quantity_.amounts);
    self_.variables = slice.variables;
    self_.clocks_of_entry.resize(slice.variables.size());
    for (int pass = 0; pass < 2; ++pass) {
      for (const int index : slice.events) {
        if (model_.events[index].timing.kind == Trigger::Rate)
          add_choices(origin_of(index, pass), 1);
      }
    }
    for (int pass = 0; pass < 2; ++pass) {
      self_.first_hastening = self_.kind_of_choice.size();
      for (const int index : slice.events) {
        const Trigger kind = model_.events[index].timing.kind;
        if (kind == Trigger::After || kind == Trigger::Calendar)
          add_choices(origin_of(index, pass), 1);
      }
    }
    for (const int index : slice.events) add_rule(index);
    for (std::size_t i = 0; i < slice.events.size(); ++i) add_renewals(slice.events, i);
    for (auto* lotteries : {&self_.components, &self_.chance_events}) {
      for (Lottery& lottery : *lotteries) {
        lottery.first_choice =
            add_choices(origin_of(slice.events[lottery.rules[0]], 2), lottery.rules.size() + 1);
        self_.kind_of_lottery.push_back(kind_of(origin_of(slice.events[lottery.rules[0]], -1), 0));
      }
    }
    add_starts();
    self_.kind_count = kinds_.size();
    self_.terms.emplace(pool_, roots_, self_.variables, watches_, deferred_);
  }

 private:
  // A place in the text, the event's number among its component's, and what is chosen.
  using Origin = std::tuple<const SourceFile*, std::uint32_t, int, int>;

  Origin origin_of(int index, int what) const {
    const model::Event& event = model_.events[index];
    int first = index;
    while (event.component && first > 0 && model_.events[first - 1].component == event.component &&
           index - first < 64)
      --first;
    return {event.span.file, event.span.begin, index - first, what};
  }

  BranchKind kind_of(const Origin& origin, std::size_t alternative) {
    return kinds_.try_emplace({origin, alternative}, kinds_.size()).first->second;
  }

  ChoiceId add_choices(const Origin& origin, std::size_t count) {
    const auto first = static_cast<ChoiceId>(self_.kind_of_choice.size());
    for (std::size_t i = 0; i < count; ++i) self_.kind_of_choice.push_back(kind_of(origin, i));
    return first;
  }

  Root add_root(TermId term) {
    roots_.push_back(term);
    return roots_.size() - 1;
  }

  TermId enabled(const model::Event& event) {
    const TermId guard = model::full_guard(model_, event);
    return event.is_instant_action ? pool_.if_else(quantity_.stop, TermPool::kZero, guard) : guard;
  }

  void add_rule(int index) {
    const model::Event& event = model_.events[index];
    const model::Timing& timing = event.timing;
    const auto number = static_cast<std::uint32_t>(self_.rules.size());
    const bool has_intensity = timing.kind == Trigger::Rate || timing.kind == Trigger::Prob;
    Rule rule{
        &event,
        timing.kind,
        add_to_its_kind(event, number),
        add_root(has_intensity ? pool_.if_else(enabled(event), timing.intensity, TermPool::kZero)
                               : enabled(event)),
        add_root(timing.speed),
        add_root(timing.law.selector),
        add_root(quantity_.amounts.empty() ? TermPool::kZero : quantity_.amounts[index]),
        static_cast<std::uint32_t>(self_.laws.size())};
    if (timing.kind != Trigger::Prob && timing.kind != Trigger::Calendar)
      watches_.insert(watches_.end(), {{rule.pace, number}, {rule.speed, number}});
    for (const distributions::LawPtr& law : timing.law.laws) {
      add_law(*law, origin_of(index, -2));
      if (!is_repair(event)) note_usual_rate(self_.laws.back());
    }
    const auto first_change = static_cast<Root>(roots_.size());
    for (const model::Assignment& assignment : event.assignments) {
      if (!std::ranges::binary_search(self_.variables, assignment.variable)) continue;
      const auto count = static_cast<std::uint32_t>(assignment.outcomes.size());
      const int what = 3 + static_cast<int>(rule.changes.size());
      rule.changes.push_back({self_.entry_of(assignment.variable), static_cast<Root>(roots_.size()),
                              count, count > 1 ? add_choices(origin_of(index, what), count) : 0});
      for (const model::Outcome& outcome : assignment.outcomes)
        roots_.insert(roots_.end(), {outcome.chance, outcome.position});
    }
    deferred_.push_back({first_change, static_cast<Root>(roots_.size())});
    self_.rules.push_back(std::move(rule));
  }

  std::uint32_t add_to_its_kind(const model::Event& event, std::uint32_t number) {
    const Trigger kind = event.timing.kind;
    if (kind == Trigger::Prob) {
      std::vector<Lottery>& lotteries = event.component ? self_.components : self_.chance_events;
      const std::size_t place =
          event.component
              ? lottery_of_.try_emplace(*event.component, lotteries.size()).first->second
              : lotteries.size();
      if (place == lotteries.size()) lotteries.emplace_back();
      lotteries[place].rules.push_back(number);
      return place;
    }
    std::vector<std::uint32_t>& list = kind == Trigger::Rate      ? self_.rates
                                       : kind == Trigger::Instant ? self_.instants
                                                                  : self_.clocks;
    if (kind == Trigger::After && event.component)
      self_.clocks_of_entry[self_.entry_of(*event.component)].push_back(list.size());
    list.push_back(number);
    return list.size() - 1;
  }

  // Copies of a part have equal laws, and a table for one may be costly.
  const distributions::Sampler& add_sampler(const distributions::Law& law, const Origin& origin) {
    self_.kind_of_sampler.push_back(kind_of(origin, 0));
    for (BranchKind branch = 1; branch < kKindsPerLaw; ++branch) kind_of(origin, branch);
    const auto known = samplers_.find(&law);
    return self_.samplers.emplace_back(
        known != samplers_.end() ? known->second : samplers_[&law] = sampler_with_tail(law));
  }

  // Where a density rises as steeply as 1 / sqrt(t), the hazard at a random age has no variance.
  static void note_hazard(ClockLaw& clock) {
    if (dynamic_cast<const distributions::ClosedForm*>(clock.law) == nullptr) return;
    const distributions::Shape shape = clock.law->shape();
    const double width = shape.bumps.at(0).width;
    clock.has_hazard =
        std::isinf(shape.low) || clock.law->cdf(shape.low + 1e-8 * width).value < 1e-5;
    clock.least = shape.low;
    clock.steepness = 2 / width;
  }

  bool is_repair(const model::Event& event) const {
    if (!event.component || !event.source) return false;
    const model::Order& order = *model_.variables[*event.component].order;
    return std::ranges::all_of(event.assignments[0].outcomes, [&](const model::Outcome& outcome) {
      const double target = pool_[outcome.position].value;
      return pool_.is_constant(outcome.position) && target >= 0 && target < order.size() &&
             order.below(*event.source, static_cast<model::StatePosition>(target));
    });
  }

  void note_usual_rate(ClockLaw& clock) {
    if (clock.is_fixed || dynamic_cast<const distributions::GeneralLaw*>(clock.law) == nullptr)
      return;
    const distributions::Shape shape = clock.law->shape();
    if (!shape.atoms.empty() || shape.bumps.empty()) return;
    for (const densities::Bump& bump : shape.bumps)
      clock.usual_rate = std::max(clock.usual_rate, std::abs(bump.at) + bump.width);
    clock.usual_rate = 1 / clock.usual_rate;
    clock.least = shape.low;
    self_.hastens_clocks = true;
  }

  void add_law(const distributions::Law& law, const Origin& origin) {
    distributions::Random unused(0, 0, 0);
    add_sampler(law, origin).draw(unused);
    self_.laws.push_back({&law, !unused.has_been_used()});
    note_hazard(self_.laws.back());
    if (!has_lumps_ || dynamic_cast<const distributions::GeneralLaw*>(&law) == nullptr) return;
    for (const densities::Atom& atom : law.shape().atoms)
      self_.laws.back().atoms.push_back(atom.at);
    std::ranges::sort(self_.laws.back().atoms);
  }

  void add_renewals(const std::vector<int>& events, std::size_t renewing) {
    Rule& cause = self_.rules[renewing];
    if (cause.kind == Trigger::After) cause.renewed_clocks.push_back(cause.place);
    const bool renews = !cause.event->renewed.empty();
    if (!renews && cause.event->kept.empty()) return;
    if (owners_.empty()) owners_ = model::units_of_events(model_);
    for (const std::uint32_t clock : self_.clocks) {
      const Rule& rule = self_.rules[clock];
      if (rule.kind != Trigger::After) continue;
      if (renews && model::renews(model_, owners_, events[renewing], events[clock]))
        cause.renewed_clocks.push_back(rule.place);
      if (const auto* keeping =
              model::keeping_of(model_, owners_, events[renewing], events[clock])) {
        cause.kept_clocks.push_back({rule.place, add_root(keeping->share), keeping->is_of_last});
        self_.keeps_ages = true;
      }
    }
  }

  void add_starts() {
    for (const int index : self_.variables) {
      const model::Variable& variable = model_.variables[index];
      self_.first_initial_choice.push_back(
          add_choices({variable.span.file, variable.span.begin, 0, -1}, variable.initial.size()));
      self_.random_start_count += variable.initial.size() > 1 ? 1 : 0;
      self_.sampler_of_entry.push_back(self_.samplers.size());
      if (variable.initial_law)
        add_sampler(*variable.initial_law, {variable.span.file, variable.span.begin, 0, -3});
    }
    self_.first_initial_choice.push_back(add_choices({nullptr, 0, 0, -2}, self_.query.from.size()));
  }

  Rules& self_;
  const model::FlatModel& model_;
  const Quantity& quantity_;
  TermPool& pool_;
  std::vector<TermId>& roots_ = self_.roots;
  std::vector<LiveTerms::Watch> watches_;
  std::vector<LiveTerms::Deferred> deferred_;
  std::map<std::pair<Origin, std::size_t>, std::uint32_t> kinds_;
  std::map<int, std::size_t> lottery_of_;
  std::map<const distributions::Law*, distributions::Sampler> samplers_;
  std::vector<int> owners_;
  bool has_lumps_ = self_.has_lumps();
};

Rules::Rules(const Query& asked) : query(asked) {
  Writer(*this).write();
}

std::uint32_t Rules::entry_of(int variable) const {
  return std::ranges::lower_bound(variables, variable) - variables.begin();
}

bool Rules::has_lumps() const {
  return query.quantity.works != TermPool::kZero ||
         std::ranges::any_of(query.quantity.amounts, std::identity());
}

bool Rules::needs_window() const {
  return !is_discrete() &&
         (has_clocks_of(Trigger::Calendar) || !std::ranges::all_of(laws, &ClockLaw::has_hazard));
}

bool Rules::has_clocks_of(Trigger kind) const {
  return std::ranges::any_of(clocks, [&](std::uint32_t rule) { return rules[rule].kind == kind; });
}

}  // namespace relc::simulation
