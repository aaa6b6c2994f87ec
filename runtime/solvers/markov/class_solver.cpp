#include "runtime/solvers/markov/class_solver.h"

#include <fmt/core.h>

#include <algorithm>
#include <cfenv>

#include "runtime/support/base/numbers.h"

namespace relc::markov {
namespace {

// Work that is over within a few hundredths of a second.
constexpr double kQuickWork = 5e7;
// Finding a minimum-degree order costs about as much as this many sweeps.
constexpr double kSweepsPerOrdering = 600;
constexpr std::size_t kBytesPerFill = 2 * sizeof(Wide) + sizeof(StateIndex);
// Below this, asking the system about memory would cost more than the work.
constexpr std::size_t kFewBytes = 1 << 22;

// Whether every move joins states whose numbers are close, but for moves to the first few.
bool is_narrow(const Chain& chain) {
  constexpr StateIndex kWidth = 32;
  for (StateIndex i = 0; i < chain.size(); ++i) {
    for (std::size_t move = chain.row_start[i]; move < chain.row_start[i + 1]; ++move) {
      const auto [low, high] = std::minmax(i, chain.target[move]);
      if (low >= kWidth && high - low > kWidth) return false;
    }
  }
  return true;
}

// The class with one more state, the last, which takes the leaks and starts the class afresh. The
// time per visit to it is the time until the first leak.
Chain with_restarts(const Block& block, const Vector& start) {
  const Chain& inner = block.chain();
  Chain chain;
  const auto add_move = [&](std::size_t target, double weight) {
    if (weight == 0) return;
    chain.target.push_back(static_cast<StateIndex>(target));
    chain.weight.push_back(weight);
  };
  chain.reserve(inner.target.size() + 2 * inner.size());
  for (std::size_t i = 0; i < inner.size(); ++i) {
    for (std::size_t move = inner.row_start[i]; move < inner.row_start[i + 1]; ++move) {
      add_move(inner.target[move], inner.weight[move]);
    }
    add_move(inner.size(), block.leak()[i]);
    chain.end_row();
  }
  for (std::size_t i = 0; i < inner.size(); ++i) add_move(i, start[i]);
  chain.end_row();
  return chain;
}

}  // namespace

ClassSolver::ClassSolver(Block block, const Request& request, Proof proof)
    : block_(std::move(block)), request_(request), proof_(proof) {
  if (request.algorithm == Algorithm::Iterative) return;
  const Chain& chain = block_.chain();
  if (is_narrow(chain)) {
    make_plan(Ordering::FarthestFirst, kInfinity);
  } else if (chain.target.size() <= 4 * chain.size()) {  // perhaps a line with a few long moves
    make_plan(Ordering::FarthestFirst, 32 * move_count(chain));
  }
  if (plan_) {
    eliminate();
    return;
  }
  if (request.algorithm == Algorithm::Direct) {
    make_plan(Ordering::MinimumDegree, request.max_work);
    if (!plan_) refuse();
  } else if (move_count(chain) * kSweepsPerOrdering < kQuickWork) {
    make_plan(Ordering::MinimumDegree, request.max_work);
    if (plan_ && plan_->work > kQuickWork) return;
  }
  if (plan_) eliminate();
}

void ClassSolver::make_plan(Ordering ordering, double max_work) {
  const Limits& limits = request_.limits;
  tried_minimum_degree_ = ordering == Ordering::MinimumDegree;
  const std::size_t bytes = 80 * block_.chain().target.size();
  if (tried_minimum_degree_ && static_cast<double>(bytes) > kMostBytesForSpeed) return;
  if (tried_minimum_degree_ && bytes > kFewBytes) limits.check_memory(bytes, "state elimination");
  plan_ = plan_elimination(block_.chain(), ordering, max_work, limits);
  if (plan_ && static_cast<double>(plan_->fill() * kBytesPerFill) > kMostBytesForSpeed)
    plan_.reset();
}

void ClassSolver::eliminate() {
  const Chain& chain = block_.chain();
  const std::size_t bytes = plan_->fill() * kBytesPerFill;
  if (bytes > kFewBytes) request_.limits.check_memory(bytes, "state elimination");
  list_neighbours(chain, *plan_);
  work_direct_ +=
      plan_->work + (tried_minimum_degree_ ? kSweepsPerOrdering / 4 * move_count(chain) : 0);
  elimination_method_ = {"state elimination", chain.size(), plan_->rounding_error()};
  const Vector weights = chain.weight.plain();
  const std::span<const double> weight = weights;
  {
    const FlushSubnormals flush;
    std::feclearexcept(FE_UNDERFLOW | FE_OVERFLOW);
    plain_.emplace(chain, weight, block_.leak(), *plan_, request_.limits);
    if (std::fetestexcept(FE_UNDERFLOW | FE_OVERFLOW) == 0) return;
  }
  plain_.reset();
  wide_.emplace(chain, weight, block_.leak(), *plan_, request_.limits);
}

void ClassSolver::refuse() const {
  throw TooMuchWork(
      fmt::format("solving this chain of {} states would take too long: it is too tangled to "
                  "eliminate, and it settles too slowly for iteration",
                  block_.chain().size()),
      "make the model smaller, or its slowest and fastest rates less far apart");
}

std::optional<Solved<WideVector>> ClassSolver::iterate(const Chain& chain, const Watched& watched) {
  Request request = request_;
  request.watched = watched;
  const std::size_t bytes = 10 * sizeof(double) * chain.size();
  if (bytes > kFewBytes) request.limits.check_memory(bytes, "the iteration");
  RegenerativeCycles cycles(chain, request, proof_);
  const bool may_eliminate = request.algorithm == Algorithm::Auto;
  const double ordering_work = kSweepsPerOrdering * move_count(chain);
  // Earlier solutions count, since one elimination would have served them all.
  const double work_before = work_iterated_;
  for (double work = 64 * move_count(chain);; work *= 1.5) {
    if (chain.size() > kFewBytes / 64)
      request.limits.announce(fmt::format("iterating on {} states", chain.size()));
    const bool converged = cycles.run_until(work);
    work_iterated_ = work_before + cycles.work_done();
    if (converged) {
      Solved<WideVector> result = cycles.take_result();
      if (result.method.error <= request.tolerance || !may_eliminate) return result;
      if (!tried_minimum_degree_) make_plan(Ordering::MinimumDegree, request.max_work);
      if (!plan_) return result;
      break;
    }
    // A prediction is trusted only as far as a few times the work that it was made from.
    const double left = cycles.predicted_work_left();
    const double at_stake = work_before + std::min(left, 4 * work);
    if (may_eliminate && !tried_minimum_degree_ && at_stake > 2 * ordering_work) {
      make_plan(Ordering::MinimumDegree, request.max_work);
    }
    const bool hopeless = work + left > request.max_work && work > request.max_work / 50;
    if (plan_ && (plan_->work < 2 * at_stake || hopeless)) break;
    if (hopeless) refuse();
  }
  eliminate();
  return std::nullopt;
}

Solved<Vector> ClassSolver::stationary(const Watched& watched) {
  std::optional<Solved<WideVector>> found;
  if (!is_direct()) found = iterate(block_.chain(), watched);
  if (!found) {
    found = {plain_ ? plain_->balance<Wide>() : wide_->balance<Wide>(), elimination_method_};
  }
  return {narrowed(found->value, sum(found->value)), std::move(found->method)};
}

std::optional<Solved<WideVector>> ClassSolver::iterate_with_restarts(const WideVector& inflow,
                                                                     const Watched& watched) {
  const Wide total = sum(inflow);
  std::vector<Vector> weights;
  for (const auto own : watched) weights.emplace_back(own.begin(), own.end()).push_back(0);
  if (!watched.empty()) weights.emplace_back(inflow.size()).push_back(1);
  auto found = iterate(with_restarts(block_, narrowed(inflow, total)),
                       Watched(weights.begin(), weights.end()));
  if (!found) return found;
  const Wide restarts = found->value.back();
  if (restarts < sum(found->value) * 0x1p-1000 * 0x1p-100) {
    throw LimitError("a mean time here is too long to compute: it is above 1e300");
  }
  found->value.pop_back();
  for (Wide& time : found->value) time *= total / restarts;
  found->method.states = inflow.size();
  return found;
}

Solved<WideVector> ClassSolver::sojourn(const WideVector& inflow, const Watched& watched) {
  if (!is_direct()) {
    if (auto found = iterate_with_restarts(inflow, watched)) return std::move(*found);
  }
  work_direct_ += 4 * static_cast<double>(plan_->fill());
  return {plain_ ? plain_->sojourn(inflow) : wide_->sojourn(inflow), elimination_method_};
}

}  // namespace relc::markov
