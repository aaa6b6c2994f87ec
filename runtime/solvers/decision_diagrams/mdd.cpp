#include "runtime/solvers/decision_diagrams/mdd.h"

#include <algorithm>
#include <array>

namespace relc::decision_diagrams {
namespace {

constexpr std::size_t kFirstTableSize = 16;
constexpr std::size_t kMostWords = kTerminalBit >> 1;
constexpr std::uint32_t kMovedBit = 1U << 31;

// Flips the children so that the first is plain, and returns the flip.
Edge made_plain(std::span<Edge> children) {
  const Edge flip = children[0] & 1;
  for (Edge& edge : children) edge ^= flip;
  return flip;
}

// The same for the first that is known. The unknown terminal is its own negation.
Edge made_plain_with_unknowns(std::span<Edge> children) {
  const auto known = std::ranges::find_if_not(children, is_unknown);
  const Edge flip = known == children.end() ? 0 : *known & 1;
  for (Edge& edge : children) edge = is_unknown(edge) ? kUnknownEdge : edge ^ flip;
  return flip;
}

bool are_equal(std::span<const Edge> children) {
  return std::all_of(children.begin() + 1, children.end(),
                     [&](Edge e) { return e == children[0]; });
}

}  // namespace

Mdd::Mdd(std::vector<std::uint32_t> arities, WorkMeter& meter)
    : arities_(std::move(arities)),
      meter_(&meter),
      slots_(kFirstTableSize),
      computed_(kFirstTableSize) {}

Edge Mdd::node(std::uint32_t level, std::span<Edge> children) {
  if (are_equal(children)) return children[0];
  const Edge flip = made_plain(children);
  return stored(level, children, hash_of_row<Edge>(level, children)) | flip;
}

// The table is asked for each node's slot some time before it is needed.
void Mdd::make_nodes(std::uint32_t level, std::span<Edge> children, std::vector<Edge>& nodes) {
  constexpr std::size_t kAhead = 16;
  const std::size_t arity = arities_[level];
  nodes.resize(children.size() / arity);
  std::array<std::uint32_t, kAhead> hashes{};
  for (std::size_t i = 0; i < nodes.size() + kAhead; ++i) {
    if (i >= kAhead) {
      const auto row = children.subspan((i - kAhead) * arity, arity);
      nodes[i - kAhead] ^= are_equal(row) ? row[0] : stored(level, row, hashes[i % kAhead]);
    }
    if (i >= nodes.size()) continue;
    const auto row = children.subspan(i * arity, arity);
    nodes[i] = made_plain_with_unknowns(row);
    hashes[i % kAhead] = hash_of_row<Edge>(level, row);
    __builtin_prefetch(&slots_[hashes[i % kAhead] & (slots_.size() - 1)]);
  }
}

Edge Mdd::stored(std::uint32_t level, std::span<const Edge> children, std::uint32_t hash) {
  const std::size_t mask = slots_.size() - 1;
  std::size_t at = hash & mask;
  for (; slots_[at].offset != 0; at = (at + 1) & mask) {
    if (slots_[at].hash != hash) continue;
    const std::uint32_t* word = &words_[slots_[at].offset];
    const auto matches = [&](Edge edge) { return edge == *++word; };
    if (*word == level && std::all_of(children.begin(), children.end(), matches)) {
      return slots_[at].offset << 1;
    }
  }

  const std::uint32_t offset = words_.size();
  if (offset + children.size() >= words_.capacity()) {
    check_index(offset + children.size(), kMostWords);
    meter_->reserve(words_.size() * sizeof(Edge));
    words_.reserve(std::min(kMostWords, 2 * (offset + children.size()) + 32));
  }
  words_.push_back(level);
  for (const Edge edge : children) words_.push_back(edge);
  slots_[at] = {hash, offset};
  if (3 * ++node_count_ > 2 * slots_.size()) grow_slots();
  return offset << 1;
}

void Mdd::grow_slots() {
  meter_->reserve(2 * slots_.size() * sizeof(Slot));
  LargeArray<Slot> larger(2 * slots_.size());
  const std::size_t mask = larger.size() - 1;
  for (const Slot slot : slots_) {
    if (slot.offset == 0) continue;
    std::size_t at = slot.hash & mask;
    while (larger[at].offset != 0) at = (at + 1) & mask;
    larger[at] = slot;
  }
  slots_ = std::move(larger);
}

Mdd::Computed& Mdd::computed(Edge f, Edge g, Edge h) {
  return computed_[mixed(mixed(h, f), g) >> 32 & (computed_.size() - 1)];
}

void Mdd::grow_computed() {
  meter_->reserve(2 * computed_.size() * sizeof(Computed));
  LargeArray<Computed> old(2 * computed_.size());
  old.swap(computed_);
  for (const Computed& entry : old) {
    if (entry.f != 0) computed(entry.f, entry.g, entry.h) = entry;
  }
}

// The table of results grows with the work done, and only slowly once it outgrows the nodes.
void Mdd::count_step() {
  if (steps_left_ == 0) throw OutOfSteps{};
  --steps_left_;
  meter_->count_nodes(1);
  const std::size_t size = computed_.size();
  if (++misses_ > (size < 4096 || 4 * size < slots_.size() ? 2 : 32) * size) {
    misses_ = 0;
    if (size < 16 * slots_.size()) grow_computed();
  }
}

template <class Branch>
Edge Mdd::expand(std::uint32_t top, Branch branch_result) {
  count_step();
  const std::uint32_t count = arities_[top];
  if (count == 2) {
    std::array<Edge, 2> pair{branch_result(0), branch_result(1)};
    return node(top, pair);
  }
  meter_->step(count / 2);
  const std::size_t start = pending_.size();
  for (std::uint32_t branch = 0; branch < count; ++branch) {
    const Edge edge = branch_result(branch);
    pending_.push_back(edge);
  }
  const Edge result = node(top, std::span(pending_).subspan(start));
  pending_.resize(start);
  return result;
}

Edge Mdd::both(Edge f, Edge g) {
  if (const auto plain = plain_conjunction(f, g)) return *plain;
  __builtin_prefetch(&words_[f >> 1]);
  __builtin_prefetch(&words_[g >> 1]);
  if (const Computed& known = computed(f, g, kFalseEdge);
      known.f == f && known.g == g && known.h == kFalseEdge) {
    return known.result;
  }
  const std::uint32_t f_level = words_[f >> 1];
  const std::uint32_t g_level = words_[g >> 1];
  const std::uint32_t top = std::min(f_level, g_level);
  // The second branch is fetched from memory while the first is worked on.
  const Edge f_second = f_level == top ? child(f, 1) : f;
  const Edge g_second = g_level == top ? child(g, 1) : g;
  __builtin_prefetch(
      &computed(std::min(f_second, g_second), std::max(f_second, g_second), kFalseEdge));
  const Edge result = expand(top, [&](std::uint32_t branch) {
    return both(f_level == top ? child(f, branch) : f, g_level == top ? child(g, branch) : g);
  });
  computed(f, g, kFalseEdge) = {f, g, kFalseEdge, result};
  return result;
}

Edge Mdd::choose(Edge condition, Edge then_edge, Edge else_edge) {
  if ((condition & 1) != 0) return choose(condition ^ 1, else_edge, then_edge);
  if (condition == kFalseEdge) return else_edge;
  if ((then_edge ^ condition) <= 1) then_edge = kTrueEdge ^ then_edge ^ condition;
  if ((else_edge ^ condition) <= 1) else_edge = kFalseEdge ^ else_edge ^ condition;
  if (then_edge == else_edge) return then_edge;
  if ((then_edge ^ else_edge) == 1 && (then_edge | 1) == kTrueEdge) {
    return condition ^ (else_edge & 1);
  }
  if (const Computed& known = computed(condition, then_edge, else_edge);
      known.f == condition && known.g == then_edge && known.h == else_edge) {
    return known.result;
  }
  const std::uint32_t top = std::min({level(condition), level(then_edge), level(else_edge)});
  const Edge result = expand(top, [&](std::uint32_t branch) {
    return choose(cofactor(condition, top, branch), cofactor(then_edge, top, branch),
                  cofactor(else_edge, top, branch));
  });
  computed(condition, then_edge, else_edge) = {condition, then_edge, else_edge, result};
  return result;
}

Edge Mdd::combine(Edge f, Edge g, const Operation& operation) {
  return combine(f, g, --last_tag_, operation);
}

Edge Mdd::combine(Edge f, Edge g, Edge tag, const Operation& operation) {
  if (is_terminal(f) && is_terminal(g)) return terminal(operation(value_id(f), value_id(g)));
  if (const Computed& known = computed(f, g, tag); known.f == f && known.g == g && known.h == tag) {
    return known.result;
  }
  const std::uint32_t top = std::min(level(f), level(g));
  const Edge result = expand(top, [&](std::uint32_t branch) {
    return combine(cofactor(f, top, branch), cofactor(g, top, branch), tag, operation);
  });
  computed(f, g, tag) = {f, g, tag, result};
  return result;
}

std::vector<ValueId> Mdd::values_of(Edge f) const {
  std::vector<ValueId> values;
  PairMap seen;
  std::vector<Edge> waiting{f};
  while (!waiting.empty()) {
    const Edge edge = waiting.back();
    waiting.pop_back();
    if (seen.find(edge, 0) != PairMap::kAbsent) continue;
    seen.add(edge, 0, 0);
    if (is_terminal(edge)) {
      values.push_back(value_id(edge));
      continue;
    }
    for (std::uint32_t branch = 0; branch < arity(level(edge)); ++branch) {
      waiting.push_back(child(edge, branch));
    }
  }
  std::sort(values.begin(), values.end());
  return values;
}

// A node that has been moved holds its new edge in place of its level.
Edge Mdd::moved(Edge f, LargeArray<std::uint32_t>& old_words) {
  if (is_terminal(f)) return f;
  std::uint32_t& head = old_words[f >> 1];
  if ((head & kMovedBit) == 0) {
    const std::span children(&head + 1, arities_[head]);
    for (Edge& edge : children) edge = moved(edge, old_words);
    head = kMovedBit | node(head, children);
  }
  return (head & ~kMovedBit) ^ (f & 1);
}

void Mdd::keep_only(std::span<Edge> roots) {
  LargeArray<std::uint32_t> old_words{0};
  old_words.swap(words_);
  words_.reserve(old_words.size());
  node_count_ = 0;
  std::fill(slots_.begin(), slots_.end(), Slot{});
  std::fill(computed_.begin(), computed_.end(), Computed{});
  for (Edge& root : roots) root = moved(root, old_words);
}

}  // namespace relc::decision_diagrams
