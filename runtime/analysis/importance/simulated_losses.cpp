// Shapley's values of the states that a simulation visits.

#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include "runtime/analysis/importance/losses.h"
#include "runtime/model/distributions/families.h"
#include "runtime/model/distributions/random.h"
#include "runtime/model/flat/evaluator.h"
#include "runtime/support/base/sequences.h"

namespace relc::importance {
namespace {

// With more culprits at once than this, two opposite orders are drawn in place of all.
constexpr std::size_t kMostInAllOrders = 6;

// A key holds the variables that the utility reads, and then perhaps a run's random number.
class Blame {
 public:
  Blame(const model::FlatModel& model, model::TermId utility, const std::vector<int>& read,
        std::vector<Losses::Culprit> culprits, double scale)
      : model_(model),
        read_(read),
        evaluator_(*model.terms, {&utility, 1}, read),
        culprits_(std::move(culprits)),
        scale_(scale) {
    for (Losses::Culprit& culprit : culprits_) {
      for (auto& setting : culprit.best)
        setting.first =
            static_cast<int>(std::ranges::lower_bound(read, setting.first) - read.begin());
    }
  }

  simulation::ByKey operator()(const simulation::ByKey& visits) const {
    Sharing sharing{*this, evaluator_, std::vector<double>(culprits_.size())};
    std::uint64_t visit = 0;
    for (const auto& [key, time] : visits) sharing.add(key, time / scale_, visit++);
    simulation::ByKey shares;
    for (std::size_t i = 0; i < culprits_.size(); ++i) {
      if (sharing.shares[i] != 0) shares[{static_cast<double>(i)}] = sharing.shares[i];
    }
    return shares;
  }

 private:
  // One thread's working storage.
  struct Sharing {
    const Blame& blame;
    model::Evaluator evaluator;
    std::vector<double> shares;
    std::vector<double> state;

    void add(const std::vector<double>& key, double weight, std::uint64_t visit) {
      std::vector<std::size_t> guilty;
      const auto is_off = [&](const auto& setting) { return key[setting.first] != setting.second; };
      for (std::size_t i = 0; i < shares.size(); ++i) {
        if (std::ranges::any_of(blame.culprits_[i].best, is_off)) guilty.push_back(i);
      }
      if (guilty.size() <= kMostInAllOrders) return add_all_orders(key, guilty, weight);
      distributions::Random random(std::bit_cast<std::uint64_t>(key.back()), 0, visit);
      for (std::size_t i = 1; i < guilty.size(); ++i)
        std::swap(guilty[i], guilty[random() % (i + 1)]);
      for (int turn = 0; turn < 2; ++turn, std::ranges::reverse(guilty)) {
        state = key;
        double before = utility();
        for (const std::size_t culprit : guilty) {
          cure(culprit);
          const double after = utility();
          shares[culprit] += weight / 2 * (after - std::exchange(before, after));
        }
      }
    }

    // In a random order, a given set of c others out of n is cured first with chance
    // c! (n - c - 1)! / n!.
    void add_all_orders(const std::vector<double>& key, const std::vector<std::size_t>& guilty,
                        double weight) {
      const std::size_t count = guilty.size();
      std::array<double, 1U << kMostInAllOrders> utilities{};
      for (unsigned cured = 0; cured < 1U << count; ++cured) {
        state = key;
        for (std::size_t i = 0; i < count; ++i) {
          if ((cured >> i & 1) != 0) cure(guilty[i]);
        }
        utilities[cured] = utility();
        double chance = weight / static_cast<double>(count);
        for (std::size_t c = 1; std::cmp_less(c, std::popcount(cured)); ++c)
          chance *= static_cast<double>(c) / static_cast<double>(count - c);
        for (std::size_t i = 0; i < count; ++i)
          shares[guilty[i]] += chance * (utilities[cured] - utilities[cured & ~(1U << i)]);
      }
    }

    void cure(std::size_t culprit) {
      for (const auto& [entry, best] : blame.culprits_[culprit].best) state[entry] = best;
    }

    double utility() {
      evaluator.run(std::span<const double>(state));
      if (std::isnan(evaluator[0]))
        blame.model_.raise(evaluator.fault(0), blame.read_,
                           model::State(state.begin(), state.end()));
      return evaluator[0];
    }
  };

  const model::FlatModel& model_;
  std::vector<int> read_;
  model::Evaluator evaluator_;
  std::vector<Losses::Culprit> culprits_;  // with entries of a key for variables
  double scale_;
};

}  // namespace

double Losses::scale() const {
  const model::Range range = analysis_.terms()[utility_].range;
  return std::isfinite(range.high - range.low) && range.high > range.low ? range.high - range.low
                                                                         : 1;
}

simulation::Query Losses::query(const measures::Question& question, std::uint64_t seed) const {
  const auto model = std::make_shared<model::FlatModel>(analysis_.written_model());
  model::TermPool& pool = *model->terms;
  simulation::Quantity quantity;
  std::vector<model::TermId> faults{model::TermPool::kZero};
  for (const Culprit& culprit : culprits_) {
    for (const auto& [variable, best] : culprit.best) {
      faults.push_back(pool.make(
          model::Op::Not,
          {pool.make(model::Op::Equal, {model->variables[variable].term, pool.constant(best)})}));
    }
  }
  quantity.rate = pool.make(model::Op::Or, std::move(faults));
  for (const int variable : read_) quantity.keys.push_back(model->variables[variable].term);
  if (read_.size() > kMostInAllOrders) {
    quantity.keys.push_back(
        pool.variable(static_cast<int>(model->variables.size()), {0, 1, false}));
    model->variables.push_back({"order",
                                model::Variable::Role::Hidden,
                                model::Order::continuous(0, 1),
                                quantity.keys.back(),
                                {},
                                distributions::uniform(0, 1, {}),
                                model->span});
  }
  quantity.regroup = Blame(*model, utility_, read_, culprits_, scale());
  return {*model, std::move(quantity), question.from, question.tolerance,
          seed,   analysis_.limits(),  model};
}

}  // namespace relc::importance
