#include "runtime/interpreter/explain/truth_table.h"

#include <algorithm>

namespace relc::explain {
namespace {

// With the first `count` of the members in case 1, and the others in case 0.
TruthTable with_working(TruthTable table, const std::vector<std::size_t>& members,
                        std::size_t count) {
  for (std::size_t i = members.size(); i-- > 0;) table = table.given(members[i], i < count ? 1 : 0);
  return table;
}

bool are_symmetric(const TruthTable& table, std::size_t first, std::size_t second) {
  return table.inputs[first].cases == 2 && table.inputs[second].cases == 2 &&
         table.given(second, 0).given(first, 1).holds ==
             table.given(second, 1).given(first, 0).holds;
}

// Of symmetric inputs: the one count at which the function changes, or 0.
std::size_t threshold_of(const TruthTable& table, const std::vector<std::size_t>& members) {
  std::size_t needed = 0;
  for (std::size_t count = 1; count <= members.size(); ++count) {
    if (with_working(table, members, count).holds == with_working(table, members, count - 1).holds)
      continue;
    if (needed > 0) return 0;
    needed = count;
  }
  return needed;
}

}  // namespace

TruthTable TruthTable::given(std::size_t input, std::size_t its_case) const {
  std::size_t stride = 1;
  for (std::size_t i = 0; i < input; ++i) stride *= inputs[i].cases;
  TruthTable rest{inputs};
  rest.inputs.erase(rest.inputs.begin() + input);
  for (std::size_t row = its_case * stride; row < holds.size(); row += stride * inputs[input].cases)
    rest.holds.insert(rest.holds.end(), holds.begin() + row, holds.begin() + row + stride);
  return rest;
}

std::vector<std::vector<std::size_t>> TruthTable::equal_cases(std::size_t input) const {
  struct Class {
    std::vector<char> holds;
    std::vector<std::size_t> cases;
  };
  std::vector<Class> classes;
  for (std::size_t one = 0; one < inputs[input].cases; ++one) {
    std::vector<char> own = given(input, one).holds;
    auto same = std::ranges::find(classes, own, &Class::holds);
    if (same == classes.end()) same = classes.insert(same, Class{std::move(own)});
    same->cases.push_back(one);
  }
  std::ranges::stable_sort(classes, {},
                           [](const Class& one) { return std::ranges::count(one.holds, 1); });
  std::vector<std::vector<std::size_t>> all;
  all.reserve(classes.size());
  for (Class& one : classes) all.push_back(std::move(one.cases));
  return all;
}

TruthTable TruthTable::merged(std::size_t input, const std::vector<std::vector<std::size_t>>& cases,
                              std::size_t id) const {
  TruthTable table = given(input, cases[0][0]);
  for (std::size_t i = 1; i < cases.size(); ++i) {
    const std::vector<char> more = given(input, cases[i][0]).holds;
    table.holds.insert(table.holds.end(), more.begin(), more.end());
  }
  if (cases.size() > 1) table.inputs.push_back({id, cases.size()});
  return table;
}

// A block's members are symmetric, and no other input is symmetric with them.
std::vector<TruthTable::Block> TruthTable::blocks() const {
  std::vector<Block> found;
  std::vector<bool> is_taken(inputs.size());
  for (std::size_t first = 0; first < inputs.size(); ++first) {
    Block block{{first}};
    for (std::size_t other = first + 1; other < inputs.size() && !is_taken[first]; ++other) {
      if (is_taken[other] || !are_symmetric(*this, first, other)) continue;
      block.members.push_back(other);
      is_taken[other] = true;
    }
    if (block.members.size() > 1) block.needed = threshold_of(*this, block.members);
    if (block.needed > 0) found.push_back(std::move(block));
  }
  return found;
}

TruthTable TruthTable::reduced(const Block& block, std::size_t id) const {
  TruthTable table = with_working(*this, block.members, 0);
  const std::vector<char> more = with_working(*this, block.members, block.needed).holds;
  table.holds.insert(table.holds.end(), more.begin(), more.end());
  table.inputs.push_back({id, 2});
  return table;
}

std::size_t TruthTable::core_size() const {
  TruthTable table = *this;
  for (std::size_t i = 0; i < inputs.size(); ++i) table = table.merged(0, table.equal_cases(0), 0);
  for (std::vector<Block> found; !(found = table.blocks()).empty();)
    table = table.reduced(found[0], 0);
  return table.inputs.size();
}

}  // namespace relc::explain
