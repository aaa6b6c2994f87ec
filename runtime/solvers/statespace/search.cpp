#include "runtime/solvers/statespace/search.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <numeric>

#include "runtime/support/parallel/zero_pages.h"

namespace relc::statespace {
namespace {

constexpr std::size_t kStatesPerPiece = 512;

// Adds up a row's moves that share a target, and drops those to the state itself. A bit for each
// target seen spares most of the searching.
void merge_moves(std::span<const Word> states, JumpRows& rows) {
  Word* targets = rows.targets.data();
  double* rates = rows.rates.data();
  std::size_t kept = 0;
  std::size_t move = 0;
  for (std::size_t row = 0; row < states.size(); ++row) {
    const std::size_t start = kept;
    for (std::uint64_t seen = 0; move < rows.ends[row]; ++move) {
      const Word target = targets[move];
      const std::uint64_t bit = std::uint64_t{1} << (target * 0x9E3779B97F4A7C15ULL >> 58);
      const std::size_t place =
          (seen & bit) != 0 ? std::find(targets + start, targets + kept, target) - targets : kept;
      seen |= bit;
      if (place < kept) {
        rates[place] += rates[move];
      } else if (target != states[row]) {
        targets[kept] = target;
        rates[kept++] = rates[move];
      }
    }
    rows.ends[row] = kept;
  }
}

}  // namespace

StateSpace::Search::Search(StateSpace& space, const Limits& limits)
    : space_(space),
      chain_(space.chain_),
      plan_(space.exploration_),
      limits_(limits),
      stepper_(space.model_, plan_.group, space.layout_, limits, {}, plan_.stop),
      stop_(*space.model_.terms, {&plan_.stop, 1}, plan_.group.variables),
      successors_(space.layout_.words()),
      by_bits_(nullptr, std::free) {
  for (std::size_t entry = 0; entry < plan_.group.variables.size(); ++entry) {
    if (!space.model_.variables[plan_.group.variables[entry]].order->is_finite())
      unbounded_.push_back(entry);
  }
}

void StateSpace::Search::run() {
  constexpr std::size_t kFewStates = 2000;
  WeightedStates first =
      starting_states(space_.model_, plan_.group, plan_.start, space_.layout_, limits_);
  stepper_.settle(first);
  for (std::size_t i = 0; i < first.size(); ++i) {
    const StateIndex state = index_of(first[i]);
    space_.initial_.resize(space_.size());
    space_.initial_[state] += first.weight(i);
  }
  if (plan_.least_reach > 0) reach_ = space_.initial_;
  for (std::size_t state = 0; state < space_.size();) {
    if (!is_prepared_ && state > kFewStates) prepare_for_many();
    if (!batch_steppers_.empty() && space_.size() - state >= BatchEvaluator::kWidth / 4) {
      state += step_many(state);
    } else {
      step_one(state++);
    }
  }
  space_.initial_.resize(space_.size());
  parallel::release_zeros(space_.initial_);
  if (space_.size() > kFewStates) space_.states_.forget_index();
}

inline StateIndex StateSpace::Search::find(const Word* state) const {
  return by_bits_ ? by_bits_.get()[*state] - 1 : space_.states_.find(state).value_or(kUnknown);
}

bool StateSpace::Search::stops(const Word* state) {
  if (plan_.stop == model::TermPool::kZero) return false;
  space_.layout_.unpack(state, positions_);
  stop_.run(positions_);
  if (std::isnan(stop_[0])) space_.model_.raise(stop_.fault(0), plan_.group.variables, positions_);
  return stop_[0] != 0;
}

StateIndex StateSpace::Search::index_of(const Word* state) {
  if (const StateIndex known = find(state); known != kUnknown) return known;
  const bool stopped = stops(state);
  StateIndex index = sink_.value_or(0);
  if (!stopped || !sink_) {
    index = static_cast<StateIndex>(space_.stopped_.size());
    if (index >= limits_.max_states) limits_.check_states(index + 1);
    space_.stopped_.push_back(stopped);
    by_bits_ ? space_.states_.append(state) : void(space_.states_.add(state));
    if (stopped && plan_.merge_stopped) sink_ = index;
  }
  if (by_bits_) by_bits_.get()[*state] = index + 1;
  return index;
}

bool StateSpace::Search::is_above_ceiling(const Word* state) const {
  return std::ranges::any_of(unbounded_, [&](std::size_t entry) {
    return space_.layout_.get(state, entry) > plan_.ceiling;
  });
}

bool StateSpace::Search::is_left_unexplored(std::size_t state) {
  if (space_.stopped_[state]) return true;
  if (plan_.least_reach == 0 || reach_[state] >= plan_.least_reach) return false;
  space_.frontier_.push_back(static_cast<StateIndex>(state));
  return true;
}

void StateSpace::Search::step_one(std::size_t state) {
  const bool stands = is_left_unexplored(state);
  successors_.truncate(0);
  if (!stands) stepper_.step(space_.states_[state], successors_);
  for (std::size_t i = 0; !by_bits_ && i < successors_.size(); ++i)
    space_.states_.prefetch(successors_[i]);
  double stay = stands ? 1 : 0;
  row_.clear();
  for (std::size_t i = 0; i < successors_.size(); ++i) {
    if (successors_.weight(i) == 0) continue;
    const bool cut_off = is_above_ceiling(successors_[i]);
    if (cut_off && (!space_.is_truncated() || space_.cut_short_.back() != state))
      space_.cut_short_.push_back(static_cast<StateIndex>(state));
    const StateIndex target = cut_off ? static_cast<StateIndex>(state) : index_of(successors_[i]);
    if (target == state) {
      stay += successors_.weight(i);
    } else {
      row_.emplace_back(target, successors_.weight(i));
    }
  }
  std::ranges::sort(row_, {}, &std::pair<StateIndex, double>::first);
  for (std::size_t i = 0; i < row_.size(); ++i) {
    if (i > 0 && row_[i].first == row_[i - 1].first) {
      chain_.weight.back() += row_[i].second;
    } else {
      chain_.target.push_back(row_[i].first);
      chain_.weight.push_back(row_[i].second);
    }
  }
  if (chain_.discrete) chain_.stay.push_back(stay);
  end_row(state);
  check_limits((1 + successors_.size()) * space_.layout_.words());
}

void StateSpace::Search::end_row(std::size_t state) {
  const std::size_t begin = chain_.row_start.back();
  chain_.row_start.push_back(chain_.target.size());
  if (plan_.least_reach == 0) return;
  reach_.resize(space_.size());
  const double total = std::accumulate(chain_.weight.begin() + static_cast<std::ptrdiff_t>(begin),
                                       chain_.weight.end(), 0.0);
  for (std::size_t move = begin; move < chain_.target.size(); ++move)
    reach_[chain_.target[move]] += reach_[state] * (chain_.weight[move] / total);
}

// Room that is never filled is never paid for, and spares the copying as the arrays grow.
void StateSpace::Search::prepare_for_many() {
  constexpr unsigned kMostBits = 27;
  constexpr double kMostMovesReserved = 3.5e8;
  is_prepared_ = true;
  const Layout& layout = space_.layout_;
  if (layout.words() > 1 || !unbounded_.empty()) return;
  if (auto stepper = BatchStepper::of(space_.model_, plan_.group, layout))
    batch_steppers_.assign(cores_.emplace(limits_.thread_count()).size(), *stepper);

  double states = 1;
  for (const int variable : plan_.group.variables)
    states *= space_.model_.variables[variable].order->size();
  const double moves =
      states * 1.5 * static_cast<double>(chain_.target.size()) / static_cast<double>(chain_.size());
  const Layout::Field& last = layout.field(layout.entries() - 1);
  const unsigned bits = last.shift + std::bit_width(last.mask);
  const bool may_be_dense = plan_.stop == model::TermPool::kZero || bits + 4 <= kMostBits;
  if (bits > kMostBits || !may_be_dense || moves > kMostMovesReserved) return;
  by_bits_.reset(static_cast<StateIndex*>(std::calloc(std::size_t{1} << bits, sizeof(StateIndex))));
  if (!by_bits_) return;
  for (StateIndex state = 0; state < space_.size(); ++state)
    by_bits_.get()[*space_.states_[state]] = state + 1;
  if (plan_.least_reach > 0 || plan_.stop != model::TermPool::kZero ||
      states > static_cast<double>(limits_.max_states))
    return;
  parallel::reserve_large(chain_.target, static_cast<std::size_t>(moves));
  parallel::reserve_large(chain_.weight, static_cast<std::size_t>(moves));
  parallel::reserve_large(chain_.row_start, static_cast<std::size_t>(states) + 1);
}

std::size_t StateSpace::Search::step_many(std::size_t first) {
  constexpr std::size_t kMostPieces = parallel::Cores::kMostPieces;
  const std::size_t count = std::min(space_.size() - first, kMostPieces * kStatesPerPiece);
  const std::size_t pieces = (count + kStatesPerPiece - 1) / kStatesPerPiece;
  pieces_.resize(std::max(pieces_.size(), pieces));
  cores_.value().for_each(pieces, [&](unsigned thread, std::size_t number) {
    const std::size_t skipped = number * kStatesPerPiece;
    step_piece(first + skipped, std::min(count - skipped, kStatesPerPiece), batch_steppers_[thread],
               pieces_[number]);
  });
  for (std::size_t number = 0; number < pieces; ++number)
    add_rows(first + number * kStatesPerPiece, pieces_[number]);
  return count;
}

void StateSpace::Search::step_piece(std::size_t first, std::size_t count, BatchStepper& stepper,
                                    Piece& piece) const {
  const std::span<const Word> states(space_.states_[first], count);
  piece.is_sound = stepper.step(states, piece.rows);
  if (!piece.is_sound) return;
  if (stepper.may_repeat_targets()) merge_moves(states, piece.rows);
  const Word* targets = piece.rows.targets.data();
  piece.targets.resize(piece.rows.ends.back());
  for (std::size_t move = 0; !by_bits_ && move < piece.targets.size(); ++move)
    space_.states_.prefetch(targets + move);
  for (std::size_t move = 0; move < piece.targets.size(); ++move)
    piece.targets[move] = find(targets + move);
}

void StateSpace::Search::add_rows(std::size_t first, Piece& piece) {
  const std::vector<std::uint32_t>& ends = piece.rows.ends;
  if (!piece.is_sound) {
    for (std::size_t row = 0; row < ends.size(); ++row) step_one(first + row);
    return;
  }
  const auto target_of = [&](std::size_t move) {
    return piece.targets[move] != kUnknown ? piece.targets[move]
                                           : index_of(&piece.rows.targets[move]);
  };
  if (plan_.least_reach == 0 && plan_.stop == model::TermPool::kZero) {
    for (std::size_t move = 0; move < piece.targets.size(); ++move)
      piece.targets[move] = target_of(move);
    for (const std::uint32_t end : ends) chain_.row_start.push_back(chain_.target.size() + end);
    chain_.target.insert(chain_.target.end(), piece.targets.begin(), piece.targets.end());
    chain_.weight.insert(chain_.weight.end(), piece.rows.rates.data(),
                         piece.rows.rates.data() + ends.back());
    return check_limits(piece.targets.size());
  }
  for (std::size_t row = 0; row < ends.size(); ++row) {
    double into_sink = 0;
    for (std::size_t move = is_left_unexplored(first + row) ? ends[row]
                            : row == 0                      ? 0
                                                            : ends[row - 1];
         move < ends[row]; ++move) {
      const StateIndex target = target_of(move);
      if (target == sink_) {
        into_sink += piece.rows.rates[move];
        continue;
      }
      chain_.target.push_back(target);
      chain_.weight.push_back(piece.rows.rates[move]);
    }
    if (into_sink > 0) {
      chain_.target.push_back(sink_.value_or(0));
      chain_.weight.push_back(into_sink);
    }
    end_row(first + row);
  }
  check_limits(piece.targets.size());
}

void StateSpace::Search::check_limits(std::size_t work) {
  work_ += work;
  if (work_ < 1'000'000) return;
  work_ = 0;
  limits_.announce(fmt::format("exploring: {} states", space_.size()));
  limits_.check_time();
  // A full vector moves to one of twice the size.
  const bool is_nearly_full = chain_.weight.size() + 2'000'000 > chain_.weight.capacity();
  limits_.check_memory(is_nearly_full ? chain_.weight.size() * sizeof(double) : 0,
                       "the state space");
}

}  // namespace relc::statespace
