#include "runtime/analysis/ageing/closure.h"

#include <fmt/core.h>

#include "runtime/analysis/ageing/classes.h"
#include "runtime/analysis/ageing/restart.h"
#include "runtime/analysis/measures/first_failure.h"
#include "runtime/analysis/measures/trend.h"
#include "runtime/model/distributions/families.h"
#include "runtime/support/base/attempt.h"

namespace relc::ageing {
namespace {

using distributions::AgeingFacts;
using distributions::kAgeingNames;
using measures::Start;

// The classes that all of some lives are in, and that an operation on them keeps.
AgeingFacts closed_under(const std::vector<AgeingFacts>& lives,
                         std::initializer_list<distributions::Ageing> kept,
                         const std::function<std::string(const char*)>& reason) {
  AgeingFacts facts;
  for (const distributions::Ageing ageing : kept) {
    if (std::ranges::all_of(lives, [&](const AgeingFacts& life) { return life.holds(ageing); }))
      facts.prove(ageing, reason(kAgeingNames[ageing]));
  }
  return facts;
}

AgeingFacts ageing_of_first(const std::vector<AgeingFacts>& lives) {
  using enum distributions::Ageing;
  if (lives.size() == 1) return lives.front();
  return closed_under(lives, {kIfr, kDfr, kIfra, kDfra, kNbu, kNwu}, [](const char* name) {
    return fmt::format("the hazards of independent lives in series add up, and each is {}", name);
  });
}

// Of a life whose every stay has one state to go to.
AgeingFacts ageing_of_steps(const FirstLife& life) {
  using enum distributions::Ageing;
  std::vector<AgeingFacts> stays;
  const auto start = life.start();
  if (!start || !life.is_semi_markov()) return {};
  for (StateIndex state = *start; !life.jumps().is_stopped(state);
       state = life.moves(state)[0].to) {
    if (life.moves(state).empty())
      return stays.empty() ? AgeingFacts::of_exponential() : AgeingFacts{};
    std::vector<AgeingFacts> racing;
    for (const FirstLife::Move& move : life.moves(state)) {
      if (move.to != life.moves(state)[0].to || stays.size() == life.size()) return {};
      AgeingFacts& facts = racing.emplace_back(facts_of(*move.law));
      // The mass below 0 is a move at once, which no rising hazard allows.
      if (!facts.holds(kIfra)) facts.proof[kIfr].clear();
    }
    stays.push_back(ageing_of_first(racing));
  }
  if (stays.size() <= 1) return stays.empty() ? AgeingFacts::of_exponential() : stays.front();
  return closed_under(stays, {kIfr, kIfra, kNbu, kNbue}, [](const char* name) {
    return fmt::format("it goes down step by step, and each stay is {} (Wood, Lemma 3.14)", name);
  });
}

AgeingFacts ageing_of_process(Analysis& analysis, const statespace::Exploration& exploration) {
  const auto prove = [&] {
    const FirstLife life(analysis, exploration);
    AgeingFacts facts = ageing_of_steps(life);
    if (!facts.holds(distributions::kIfr) && is_ifr_by_monotonicity(life)) {
      facts.prove(distributions::kIfr,
                  "until it fails, its chain is monotone in the reversed hazard rate order "
                  "(Bloch-Mercier, Proposition 2.3)");
    }
    return facts;
  };
  // No theorem applies to what is too large, or is not a chain of clocks.
  return attempt<Error>(analysis.limits(), prove).value_or(AgeingFacts{});
}

// The time that each part spends above each of its states; nothing unless the parts are independent
// and only wear, and the structure is monotone.
std::vector<AgeingFacts> lives_of_parts(Analysis& analysis, TermId works, const Start& start) {
  const model::FlatModel& model = analysis.model();
  const std::vector<int> parts = model::variables_of(analysis.terms(), {&works, 1});
  const std::vector<int> groups = analysis.groups_of(works);
  if (parts.size() < 2 || groups.size() != parts.size() ||
      !measures::falls_with_wear(model, works, [](int) { return true; }))
    return {};
  std::vector<AgeingFacts> lives;
  for (const int part : parts) {
    const model::Order& order = *model.variables[part].order;
    if (!order.is_finite() || !order.is_chain() ||
        !analysis.group_process(analysis.groups().group_of(part), start)->only_wears()) {
      return {};
    }
    for (model::StatePosition limit = 0; limit < order.size(); ++limit) {
      if (limit == order.best()) continue;
      lives.push_back(ageing_of_process(
          analysis, until_failure(analysis, is_above(model, part, limit, false), start)));
    }
  }
  return lives;
}

class LifeWithTheorems final : public distributions::Law {
 public:
  LifeWithTheorems(distributions::LawPtr life, std::function<AgeingFacts()> find)
      : life_(std::move(life)), find_(std::move(find)) {}

  AgeingFacts known_ageing() const override {
    if (!facts_) facts_ = exponential_rate() ? AgeingFacts::of_exponential() : find_();
    return *facts_;
  }

  std::string description() const override { return life_->description(); }
  Solved<double> cdf(double t) const override { return life_->cdf(t); }
  Solved<double> survival(double t) const override { return life_->survival(t); }
  Solved<double> density(double t) const override { return life_->density(t); }
  Solved<double> moment(double k) const override { return life_->moment(k); }
  Solved<double> variance() const override { return life_->variance(); }
  Solved<double> laplace(double s) const override { return life_->laplace(s); }
  Solved<double> quantile(distributions::Chance p) const override { return life_->quantile(p); }
  Solved<distributions::LogTail> log_tail(Curve which, double t) const override {
    return life_->log_tail(which, t);
  }
  bool may_be_positive(Curve which, double t) const override {
    return life_->may_be_positive(which, t);
  }
  std::vector<distributions::BreakPoint> break_points() const override {
    return life_->break_points();
  }
  double parameter_error() const override { return life_->parameter_error(); }
  Solved<std::map<double, double>> early_terms(int count) const override {
    return life_->early_terms(count);
  }
  Solved<double> cv() const override { return life_->cv(); }
  Solved<double> hazard(double t) const override { return life_->hazard(t); }
  Solved<double> reversed_hazard(double t) const override { return life_->reversed_hazard(t); }
  Solved<std::vector<double>> curve(Curve which, std::span<const double> times) const override {
    return life_->curve(which, times);
  }
  Solved<std::vector<double>> curve_near(Curve which, double base,
                                         std::span<const double> offsets) const override {
    return life_->curve_near(which, base, offsets);
  }
  bool is_time() const override { return life_->is_time(); }
  bool on_whole_periods() const override { return life_->on_whole_periods(); }
  std::optional<double> exponential_rate() const override { return life_->exponential_rate(); }
  distributions::Shape shape() const override {
    if (!shape_) shape_ = life_->shape();
    return *shape_;
  }
  std::optional<distributions::Phases> phases(std::size_t most) const override {
    return life_->phases(most);
  }

 private:
  distributions::LawPtr life_;
  std::function<AgeingFacts()> find_;
  mutable std::optional<AgeingFacts> facts_;
  mutable std::optional<distributions::Shape> shape_;
};

}  // namespace

TermId is_above(const model::FlatModel& model, int part, model::StatePosition limit, bool or_at) {
  const model::Order& order = *model.variables[part].order;
  std::vector<TermId> table{model.variables[part].term};
  for (model::StatePosition state = 0; state < order.size(); ++state) {
    const bool counts = or_at ? order.at_most(limit, state) : !order.at_most(state, limit);
    table.push_back(counts ? model::TermPool::kOne : model::TermPool::kZero);
  }
  return model.terms->make(model::Op::Select, std::move(table));
}

AgeingFacts ageing_of_life(Analysis& analysis, TermId works, const Start& start) {
  if (analysis.model().time != model::Time::Continuous || start.size() > 1) return {};
  const std::vector<TermId> conditions = measures::independent_conditions(analysis, works);
  std::vector<AgeingFacts> in_series;
  for (const TermId condition : conditions) {
    const std::vector<AgeingFacts> lives = lives_of_parts(analysis, condition, start);
    const bool is_small = analysis.groups_of(condition).size() <= 8;
    AgeingFacts& facts = in_series.emplace_back(
        lives.empty() || is_small
            ? ageing_of_process(analysis, until_failure(analysis, condition, start))
            : AgeingFacts{});
    if (lives.empty()) continue;
    const AgeingFacts closed =
        closed_under(lives, {distributions::kIfra, distributions::kNbu}, [](const char* name) {
          return fmt::format(
              "a monotone structure of independent {0} parts is {0} (Wood, Theorem {1})", name,
              name == kAgeingNames[distributions::kIfra] ? "3.11" : "3.12");
        });
    for (const distributions::Ageing ageing : {distributions::kIfra, distributions::kNbu}) {
      if (closed.holds(ageing)) facts.prove(ageing, closed.proof[ageing]);
    }
  }
  return in_series.empty() ? AgeingFacts{} : ageing_of_first(in_series);
}

distributions::LawPtr with_closure_theorems(distributions::LawPtr life,
                                            std::shared_ptr<Analysis> analysis, TermId works,
                                            Start start) {
  return std::make_shared<LifeWithTheorems>(
      std::move(life), [analysis = std::move(analysis), works, start = std::move(start)] {
        AgeingFacts facts;
        analysis->with_growth([&] { facts = ageing_of_life(*analysis, works, start); });
        return facts;
      });
}

}  // namespace relc::ageing
