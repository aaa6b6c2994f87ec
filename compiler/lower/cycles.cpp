#include "compiler/lower/cycles.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::lower {
namespace {

// The slots of its own scope that an expression reads whenever it is evaluated.
class CertainReads {
 public:
  CertainReads(int module, std::vector<int>& slots) : module_(module), slots_(slots) {}

  void walk(const ir::ExprPtr& expression) const {
    if (expression) std::visit(*this, expression->node);
  }

  void operator()(const ir::Name& name) const {
    if (name.candidates.size() != 1) return;
    const ir::Reference& place = name.candidates.front();
    if (place.module == module_ && place.hops == 0) slots_.push_back(place.slot);
  }
  void operator()(const ir::Unary& unary) const { walk(unary.operand); }
  void operator()(const ir::Binary& binary) const {
    walk(binary.left);
    walk(binary.right);
  }
  // A later operand of `and` or `or` is not always read, but a gate that feeds itself is a fault.
  void operator()(const ir::Logical& logical) const { walk_all(logical.operands); }
  void operator()(const ir::Comparison& comparison) const { walk_all(comparison.operands); }
  void operator()(const ir::Conditional& conditional) const { walk(conditional.condition); }
  void operator()(const ir::Collection& collection) const {
    if (!collection.loop.empty()) return walk(collection.loop.front().source);
    walk_all(collection.keys);
    walk_all(collection.items);
  }
  void operator()(const ir::Index& index) const {
    walk(index.target);
    walk(index.index);
  }
  void operator()(const ir::Member& member) const { walk(member.target); }
  void operator()(const ir::Call& call) const {
    walk(call.callee);
    for (const ir::Argument& argument : call.arguments) walk(argument.value);
  }
  void operator()(const auto& /*reads_nothing*/) const {}

 private:
  void walk_all(const std::vector<ir::ExprPtr>& expressions) const {
    for (const ir::ExprPtr& expression : expressions) walk(expression);
  }

  int module_;
  std::vector<int>& slots_;
};

}  // namespace

std::vector<std::vector<int>> find_cycles(const Graph& successors) {
  enum class Mark : char { Unseen, OnPath, Done };
  std::vector<Mark> marks(successors.size(), Mark::Unseen);
  std::vector<std::size_t> next_edge(successors.size(), 0);
  std::vector<std::vector<int>> cycles;
  std::vector<int> path;
  const auto reach = [&](int vertex) {
    if (marks[vertex] == Mark::Unseen) {
      marks[vertex] = Mark::OnPath;
      path.push_back(vertex);
    } else if (marks[vertex] == Mark::OnPath) {
      const auto start = std::find(path.rbegin(), path.rend(), vertex).base() - 1;
      std::vector<int>& cycle = cycles.emplace_back(start, path.end());
      std::rotate(cycle.begin(), std::ranges::min_element(cycle), cycle.end());
      for (const int member : cycle) marks[member] = Mark::Done;
      path.erase(start, path.end());
    }
  };
  for (int root = 0; root < std::ssize(successors); ++root) {
    for (reach(root); !path.empty();) {
      const int vertex = path.back();
      if (next_edge[vertex] < successors[vertex].size()) {
        reach(successors[vertex][next_edge[vertex]++]);
      } else {
        marks[vertex] = Mark::Done;
        path.pop_back();
      }
    }
  }
  return cycles;
}

std::string cycle_text(std::vector<std::string> names, std::string_view arrow) {
  constexpr std::ptrdiff_t kShownAtEachEnd = 10;
  names.push_back(names.front());
  if (std::ssize(names) > 3 * kShownAtEachEnd) {
    names.erase(names.begin() + kShownAtEachEnd + 1, names.end() - kShownAtEachEnd);
    names[kShownAtEachEnd] = "…";
  }
  return join(names, arrow);
}

void check_value_cycles(const ir::Scope& scope, int module, Diagnostics& diagnostics) {
  Graph reads(scope.bindings.size());
  for (std::size_t slot = 0; slot < reads.size(); ++slot) {
    CertainReads(module, reads[slot]).walk(scope.bindings[slot].value);
  }
  for (const std::vector<int>& cycle : find_cycles(reads)) {
    auto names = mapped<std::string>(cycle, [&](int slot) { return scope.bindings[slot].name; });
    const ir::Binding& first = scope.bindings[cycle.front()];
    diagnostics.error(
        first.span,
        fmt::format("`{}` depends on itself: {}", first.name, cycle_text(names, " -> ")),
        "only functions may form a cycle; give one of these a value that needs none of the others");
  }
}

}  // namespace relc::lower
