#include "runtime/model/continuous/terms.h"

#include <algorithm>
#include <set>

#include "runtime/model/distributions/traits.h"
#include "runtime/model/flat/evaluator.h"
#include "runtime/model/flat/rewriting.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/numerics/bisection.h"

namespace relc::continuous {
namespace {

using model::TermPool;

// Where a term that is a function of `inner` alone reaches or leaves the value z. Interval
// arithmetic rules out the rest of the range, so no narrow cycle is missed.
class Crossings {
 public:
  // It adds terms to the pool.
  Crossings(TermPool& pool, TermId term, TermId inner, double z)
      : pool_(pool),
        range_(pool[inner].range),
        z_(z),
        input_(stand_in(range_.low, range_.high)),
        term_(model::substitute(pool, {&term, 1}, {{inner, input_}})[0]),
        evaluator_(pool, {&term_, 1}, {&kStandIn, 1}) {}

  std::vector<double> find() {
    constexpr int kDeepest = 36;
    constexpr std::size_t kMostBoxes = 512;
    std::vector<Box> boxes{{range_.low, range_.high}};
    std::vector<double> found;
    for (int depth = 0; depth < kDeepest && boxes.size() < kMostBoxes; ++depth) {
      std::vector<Box> halves;
      for (const auto& [low, high] : boxes) {
        const double middle = low + (high - low) / 2;
        for (const Box& half : {Box{low, middle}, Box{middle, high}}) {
          if (may_cross(half)) halves.push_back(half);
        }
      }
      boxes = std::move(halves);
    }
    for (const Box& box : boxes) bisect(box, found);
    return found;
  }

 private:
  using Box = std::pair<double, double>;
  static constexpr int kStandIn = std::numeric_limits<int>::max();

  TermId stand_in(double low, double high) { return pool_.variable(kStandIn, {low, high, false}); }

  int side_at(double x) {
    evaluator_.run(std::span<const double>(&x, 1));
    return std::isnan(evaluator_[0]) ? 2 : (evaluator_[0] > z_) - (evaluator_[0] < z_);
  }

  bool may_cross(const Box& box) {
    if (side_at(box.first) != side_at(box.second)) return true;
    const TermId narrowed =
        model::substitute(pool_, {&term_, 1}, {{input_, stand_in(box.first, box.second)}})[0];
    const model::Range& range = pool_[narrowed].range;
    return range.low <= z_ && z_ <= range.high && range.low < range.high;
  }

  void bisect(Box box, std::vector<double>& found) {
    const int first = side_at(box.first);
    if (first == side_at(box.second)) return;
    box = numerics::bisect(box.first, box.second, [&](double x) { return side_at(x) != first; });
    found.push_back(first == 0 ? box.first : box.second);
  }

  TermPool& pool_;
  model::Range range_;
  double z_;
  TermId input_;
  TermId term_;
  model::Evaluator evaluator_;
};

class CutFinder {
 public:
  CutFinder(const model::FlatModel& model, std::span<const TermId> roots) : pool_(*model.terms) {
    for (const TermId id : model::reachable_terms(pool_, roots)) {
      const model::Term& term = pool_[id];
      Facts facts{id};
      if (term.op == Op::Variable) {
        const model::Variable& variable = model.variables[term.detail];
        facts.is_smooth = is_continuous(variable) && variable.initial_law->shape().has_density;
        if (is_continuous(variable)) cuts_[term.detail];
      }
      std::set<TermId> inners;
      for (const TermId operand : term.operands) {
        facts.is_smooth |= known_[operand].is_smooth;
        if (!pool_.is_constant(operand)) inners.insert(known_[operand].inner);
      }
      if (inners.size() == 1) facts.inner = *inners.begin();
      known_[id] = facts;
    }
  }

  Cuts take() { return std::move(cuts_); }

  bool make_constant(TermId id) {
    if (!known_[id].is_smooth || !constant_.insert(id).second) return true;
    const model::Term term = pool_[id];
    if (term.op == Op::Variable) return false;
    if (term.op == Op::Fault) return true;
    if (term.op == Op::Less || term.op == Op::LessEqual || term.op == Op::Equal) {
      for (const int side : {0, 1}) {
        const std::vector<double> values = few_values(term.operands[1 - side]);
        if (!values.empty()) return split_at_all(term.operands[side], values);
      }
    }
    if (term.op == Op::Floor || term.op == Op::Ceil || term.op == Op::Round) {
      std::vector<double> steps = whole_numbers(term.range);
      for (double& step : steps) step += term.op == Op::Round ? 0.5 : 0;
      return !steps.empty() && split_at_all(term.operands[0], steps);
    }
    return std::ranges::all_of(term.operands,
                               [&](TermId operand) { return make_constant(operand); });
  }

 private:
  struct Facts {
    TermId inner = 0;        // the deepest term of which it is a function
    bool is_smooth = false;  // whether it reads a part that has a density
  };

  static std::vector<double> whole_numbers(const model::Range& range) {
    constexpr double kMost = 1000;
    std::vector<double> numbers;
    for (int i = 0; range.whole && range.high - range.low <= kMost && i <= range.high - range.low;
         ++i)
      numbers.push_back(range.low + i);
    return numbers;
  }

  std::vector<double> few_values(TermId id) {
    if (pool_.is_constant(id)) return {pool_[id].value};
    return known_[id].is_smooth ? std::vector<double>() : whole_numbers(pool_[id].range);
  }

  bool split_at_all(TermId id, const std::vector<double>& values) {
    return std::ranges::all_of(values, [&](double z) { return split(id, z); });
  }

  // Sees to it that between the cuts the term stays below, at or above z.
  bool split(TermId id, double z) {
    const model::Term term = pool_[id];
    if (!known_[id].is_smooth || z < term.range.low || z > term.range.high) return true;
    if (!split_.emplace(id, z).second) return true;
    const auto split_each = [&](std::size_t first) {
      return std::all_of(term.operands.begin() + first, term.operands.end(),
                         [&](TermId operand) { return split(operand, z); });
    };
    switch (term.op) {
      case Op::Variable:
        cuts_[term.detail].push_back(z);
        return true;
      case Op::Min:
      case Op::Max:
      case Op::KthLargest:
      case Op::Connected:
      case Op::RoundLevel:
        return split_each(0);
      default:
        break;
    }
    const TermId inner = known_[id].inner;
    if (inner != id && std::isfinite(pool_[inner].range.high - pool_[inner].range.low))
      return split_at_all(inner, Crossings(pool_, id, inner, z).find());
    if (term.op == Op::Select) return make_constant(term.operands[0]) && split_each(1);
    if (term.op == Op::Product && term.operands.size() == 2) {
      for (const int side : {0, 1}) {
        std::vector<double> factors = few_values(term.operands[side]);
        if (factors.empty()) continue;
        std::erase(factors, 0.0);
        for (double& factor : factors) factor = z / factor;
        return split_at_all(term.operands[1 - side], factors);
      }
    }
    return make_constant(id);
  }

  TermPool pool_;  // a copy, for the many terms that interval arithmetic makes
  std::unordered_map<TermId, Facts> known_;
  std::set<TermId> constant_;
  std::set<std::pair<TermId, double>> split_;
  Cuts cuts_;
};

}  // namespace

bool is_continuous(const model::Variable& variable) {
  return variable.order->kind() == model::Order::Kind::Continuous;
}

bool has_continuous_parts(const model::FlatModel& model) {
  return std::ranges::any_of(model.variables, is_continuous);
}

std::vector<int> levels_read(const model::FlatModel& model, std::span<const TermId> roots) {
  std::vector<int> variables = model::variables_of(*model.terms, roots);
  std::erase_if(variables, [&](int variable) { return !is_continuous(model.variables[variable]); });
  return variables;
}

TermId unrounded(TermPool& pool, TermId term) {
  return model::rewrite(pool, term, [&](TermId id, std::vector<TermId> operands) {
    return pool[id].op == Op::RoundLevel ? operands[0] : pool.remake(id, std::move(operands));
  });
}

TermId on_steps(const model::FlatModel& model, TermId term) {
  TermPool& pool = *model.terms;
  std::unordered_map<TermId, TermId> levels;
  for (const TermId id : model::reachable_terms(pool, {&term, 1})) {
    if (pool[id].op != Op::Variable || pool[id].range.whole) continue;
    const model::Variable& variable = model.variables[pool[id].detail];
    if (is_continuous(variable)) continue;
    std::vector<TermId> table{variable.term};
    for (int step = 0; step < variable.order->size(); ++step)
      table.push_back(pool.constant(variable.order->number_at(step)));
    levels[id] = pool.make(Op::Select, std::move(table));
  }
  return levels.empty() ? term : model::substitute(pool, {&term, 1}, levels)[0];
}

std::optional<Cuts> cuts_of(const model::FlatModel& model, std::span<const TermId> roots) {
  CutFinder finder(model, roots);
  for (const TermId root : roots) {
    if (!finder.make_constant(root)) return std::nullopt;
  }
  return finder.take();
}

}  // namespace relc::continuous
