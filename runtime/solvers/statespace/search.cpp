#include "runtime/solvers/statespace/search.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

#include "runtime/solvers/statespace/numbering.h"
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
      successors_(space.layout_.words()) {
  for (std::size_t entry = 0; entry < plan_.group.variables.size(); ++entry) {
    if (!space.model_.variables[plan_.group.variables[entry]].order->is_finite())
      unbounded_.push_back(entry);
  }
}

void StateSpace::Search::run() {
  constexpr std::size_t kFewStates = 2000;
  constexpr std::size_t kStatesWorthSorting = 10'000;
  // A narrower chain is eliminated in the order of the search.
  constexpr std::size_t kLeastWidth = 40;
  WeightedStates first =
      starting_states(space_.model_, plan_.group, plan_.start, space_.layout_, limits_);
  stepper_.settle(first);
  for (std::size_t i = 0; i < first.size(); ++i) {
    const StateIndex state = index_of(first[i]);
    space_.initial_.resize(space_.size());
    space_.initial_[state] += first.weight(i);
  }
  if (plan_.least_reach > 0) reach_ = space_.initial_;
  std::size_t depth = 0;
  for (std::size_t state = 0, level_end = 0; state < space_.size();) {
    if (state >= level_end) {
      ++depth;
      level_end = space_.size();
    }
    if (!is_prepared_ && state > kFewStates) prepare_for_many();
    index_by_bits_if_dense();
    if (!workers_.empty() && space_.size() - state >= BatchEvaluator::kWidth / 4) {
      state += step_many(state);
    } else {
      step_one(state++);
    }
  }
  space_.initial_.resize(space_.size());
  parallel::release_zeros(space_.initial_);
  if (space_.size() > kFewStates) space_.states_.forget_index();
  by_bits_ = std::vector<StateIndex>();
  if (cores_ && space_.size() > std::max(kStatesWorthSorting, kLeastWidth * depth)) sort_states();
}

void StateSpace::Search::sort_states() {
  limits_.check_memory(sizeof(StateIndex) * (chain_.target.size() + 6 * space_.size()),
                       "the state space");
  const std::vector<StateIndex> order =
      dictionary_order({space_.states_[0], space_.size()}, space_.layout_, chain_, cores_.value());
  if (order.empty()) return;
  space_.states_.reorder(order);
  std::vector<StateIndex> number(order.size());
  for (StateIndex i = 0; i < order.size(); ++i) number[order[i]] = i;
  // Nearly all entries of these are 0.
  std::vector<std::pair<StateIndex, double>> starts;
  std::vector<bool> stopped(order.size());
  for (std::size_t i = 0; i < order.size(); ++i) {
    if (space_.initial_[i] != 0)
      starts.emplace_back(number[i], std::exchange(space_.initial_[i], 0));
    if (space_.stopped_[i]) stopped[number[i]] = true;
  }
  for (const auto& [state, chance] : starts) space_.initial_[state] = chance;
  parallel::release_zeros(space_.initial_);
  space_.stopped_ = std::move(stopped);
  for (StateIndex& state : space_.frontier_) state = number[state];
  renumber(chain_, order, number, cores_.value());
}

inline StateIndex StateSpace::Search::find(const Word* state) const {
  return by_bits_.empty() ? space_.states_.find(state).value_or(kUnknown) : by_bits_[*state];
}

void StateSpace::Search::find_all(std::span<const Word> states, StateIndex* indices) const {
  if (by_bits_.empty()) return space_.states_.find_all(states, indices);
  for (std::size_t i = 0; i < states.size(); ++i) indices[i] = by_bits_[states[i]];
}

bool StateSpace::Search::stops(const Word* state) {
  if (plan_.stop == model::TermPool::kZero) return false;
  space_.layout_.unpack(state, positions_);
  stop_.run(positions_);
  if (std::isnan(stop_[0])) space_.model_.raise(stop_.fault(0), plan_.group.variables, positions_);
  return stop_[0] != 0;
}

inline StateIndex StateSpace::Search::add_state(const Word* state, bool stopped) {
  StateIndex index = sink_.value_or(0);
  if (!stopped || !sink_) {
    index = static_cast<StateIndex>(space_.size());
    if (index >= limits_.max_states) limits_.check_states(index + 1);
    space_.stopped_.push_back(stopped);
    by_bits_.empty() ? void(space_.states_.add(state)) : space_.states_.append(state);
    if (stopped && plan_.merge_stopped) sink_ = index;
  }
  if (!by_bits_.empty()) by_bits_[*state] = index;
  return index;
}

StateIndex StateSpace::Search::index_of(const Word* state) {
  const StateIndex known = find(state);
  return known != kUnknown ? known : add_state(state, stops(state));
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
  for (std::size_t i = 0; by_bits_.empty() && i < successors_.size(); ++i)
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
  row_targets_.clear();
  row_weights_.clear();
  for (const auto& [target, weight] : row_) {
    if (!row_targets_.empty() && target == row_targets_.back()) {
      row_weights_.back() += weight;
    } else {
      row_targets_.push_back(target);
      row_weights_.push_back(weight);
    }
  }
  if (chain_.discrete) chain_.stay.push_back(stay);
  spread_reach(state, row_targets_, row_weights_);
  add_moves(row_targets_, row_weights_);
  chain_.end_row();
  check_limits((1 + successors_.size()) * space_.layout_.words());
}

void StateSpace::Search::spread_reach(std::size_t state, std::span<const StateIndex> targets,
                                      std::span<const double> weights) {
  if (plan_.least_reach == 0) return;
  reach_.resize(space_.size());
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (std::size_t move = 0; move < targets.size(); ++move)
    reach_[targets[move]] += reach_[state] * (weights[move] / total);
}

// Room that is never filled is never paid for, and spares the copying as the arrays grow.
void StateSpace::Search::add_moves(std::span<const StateIndex> targets,
                                   std::span<const double> weights) {
  constexpr std::size_t kManyMoves = 10'000'000;
  const std::size_t needed = chain_.target.size() + targets.size();
  if (is_prepared_ && needed > chain_.target.capacity())
    chain_.reserve(needed * (needed < kManyMoves ? 12 : 3));
  chain_.target.insert(chain_.target.end(), targets.begin(), targets.end());
  chain_.weight.append(weights);
}

void StateSpace::Search::prepare_for_many() {
  is_prepared_ = true;
  if (space_.layout_.words() > 1 || !unbounded_.empty()) return;
  cores_.emplace(limits_.thread_count());
  if (auto stepper = BatchStepper::of(space_.model_, plan_.group, space_.layout_)) {
    const BatchEvaluator stop(*space_.model_.terms, {&plan_.stop, 1}, plan_.group.variables);
    workers_.assign(cores_->size(), {*stepper, stop});
  }
}

void StateSpace::Search::index_by_bits_if_dense() {
  constexpr unsigned kMostBits = 28;
  constexpr std::size_t kMostSlotsPerState = 32;
  if (!cores_ || !by_bits_.empty()) return;
  const Layout::Field& last = space_.layout_.field(space_.layout_.entries() - 1);
  const unsigned bits = last.shift + std::bit_width(last.mask);
  if (bits > kMostBits || std::size_t{1} << bits > kMostSlotsPerState * space_.size()) return;
  space_.states_.forget_index();
  by_bits_ = parallel::large_vector<StateIndex>(std::size_t{1} << bits, kUnknown);
  for (StateIndex state = 0; state < space_.size(); ++state)
    by_bits_[*space_.states_[state]] = state;
}

std::size_t StateSpace::Search::step_many(std::size_t first) {
  constexpr std::size_t kMostPieces = parallel::Cores::kMostPieces;
  const std::size_t count = std::min(space_.size() - first, kMostPieces * kStatesPerPiece);
  const std::size_t pieces = (count + kStatesPerPiece - 1) / kStatesPerPiece;
  pieces_.resize(std::max(pieces_.size(), pieces));
  cores_.value().for_each(pieces, [&](unsigned thread, std::size_t number) {
    const std::size_t skipped = number * kStatesPerPiece;
    step_piece(first + skipped, std::min(count - skipped, kStatesPerPiece), workers_[thread],
               pieces_[number]);
  });
  for (std::size_t number = 0; number < pieces; ++number)
    add_rows(first + number * kStatesPerPiece, pieces_[number]);
  return count;
}

void StateSpace::Search::step_piece(std::size_t first, std::size_t count, Worker& worker,
                                    Piece& piece) const {
  const std::span<const Word> states(space_.states_[first], count);
  piece.is_sound = worker.stepper.step(states, piece.rows);
  if (!piece.is_sound) return;
  if (worker.stepper.may_repeat_targets()) merge_moves(states, piece.rows);
  const std::span<const Word> targets(piece.rows.targets.data(), piece.rows.ends.back());
  piece.targets.resize(targets.size());
  find_all(targets, piece.targets.data());
  piece.unknown.resize(targets.size() + 1);
  std::size_t unknown = 0;
  for (std::uint32_t move = 0; move < targets.size(); ++move) {
    piece.unknown[unknown] = move;
    unknown += piece.targets[move] == kUnknown ? 1 : 0;
  }
  piece.unknown.resize(unknown);
  piece.unknown_targets.resize(unknown);
  for (std::size_t k = 0; k < unknown; ++k) piece.unknown_targets[k] = targets[piece.unknown[k]];
  piece.stops.assign(unknown, 0);
  if (plan_.stop != model::TermPool::kZero)
    evaluate_in(piece.unknown_targets, space_.layout_, worker.stop, piece.stops.data());
}

void StateSpace::Search::number_unknown(Piece& piece, std::size_t first, std::size_t end) {
  for (std::size_t k = first; k < end; ++k) {
    const Word* state = &piece.unknown_targets[k];
    StateIndex index = found_since_[k] != kUnknown ? found_since_[k] : find(state);
    if (index == kUnknown)
      index = add_state(state, std::isnan(piece.stops[k]) ? stops(state) : piece.stops[k] != 0);
    piece.targets[piece.unknown[k]] = index;
  }
}

// Empties the rows of the states that are left unexplored, and joins a row's moves to the sink.
void StateSpace::Search::prune_rows(std::size_t first, Piece& piece) {
  double* rates = piece.rows.rates.data();
  std::size_t kept = 0;
  std::size_t move = 0;
  std::size_t unknown = 0;
  for (std::size_t row = 0; row < piece.rows.ends.size(); ++row) {
    const std::size_t start = kept;
    const std::size_t end = piece.rows.ends[row];
    const std::size_t first_unknown = unknown;
    while (unknown < piece.unknown.size() && piece.unknown[unknown] < end) ++unknown;
    if (is_left_unexplored(first + row)) {
      move = end;
    } else {
      number_unknown(piece, first_unknown, unknown);
    }
    const StateIndex sink = sink_.value_or(kUnknown);
    double into_sink = 0;
    for (; move < end; ++move) {
      if (piece.targets[move] == sink) {
        into_sink += rates[move];
      } else {
        piece.targets[kept] = piece.targets[move];
        rates[kept++] = rates[move];
      }
    }
    if (into_sink > 0) {
      piece.targets[kept] = sink;
      rates[kept++] = into_sink;
    }
    piece.rows.ends[row] = kept;
    spread_reach(first + row, {piece.targets.data() + start, kept - start},
                 {rates + start, kept - start});
  }
  piece.targets.resize(kept);
}

void StateSpace::Search::add_rows(std::size_t first, Piece& piece) {
  if (!piece.is_sound) {
    for (std::size_t row = 0; row < piece.rows.ends.size(); ++row) step_one(first + row);
    return;
  }
  // Earlier pieces have added some. To look for all at once also brings the others' slots near.
  found_since_.resize(piece.unknown.size());
  find_all(piece.unknown_targets, found_since_.data());
  if (plan_.least_reach == 0 && plan_.stop == model::TermPool::kZero) {
    number_unknown(piece, 0, piece.unknown.size());
  } else {
    prune_rows(first, piece);
  }
  for (const std::uint32_t end : piece.rows.ends) chain_.end_row(chain_.target.size() + end);
  add_moves(piece.targets, {piece.rows.rates.data(), piece.targets.size()});
  check_limits(piece.targets.size());
}

void StateSpace::Search::check_limits(std::size_t work) {
  work_ += work;
  if (work_ < 1'000'000) return;
  work_ = 0;
  limits_.announce(fmt::format("exploring: {} states", space_.size()));
  limits_.check_time();
  // A full vector moves to a larger one.
  const bool is_nearly_full = chain_.target.size() + 2'000'000 > chain_.target.capacity();
  const std::size_t bytes = std::max(sizeof(StateIndex), chain_.weight.bytes_per_entry());
  limits_.check_memory(is_nearly_full ? chain_.target.size() * bytes : 0, "the state space");
}

}  // namespace relc::statespace
