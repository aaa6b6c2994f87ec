#include "compiler/lower/orders.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "compiler/lower/cycles.h"
#include "runtime/support/base/sequences.h"

namespace relc::lower {
namespace {

using syntax::Kind;
using syntax::Node;

class OrderBuilder {
 public:
  OrderBuilder(const Span& span, Diagnostics& diagnostics) : diagnostics_(diagnostics) {
    order_.span = span;
  }

  void add_chain(const Node& chain) {
    if (!chain.is(Kind::Comparison)) {
      members(chain);
      return;
    }
    std::vector<int> left = members(chain[0]);
    for (std::size_t i = 1; i < chain.children.size(); i += 2) {
      std::vector<int> right = members(chain[i + 1]);
      relate(left, chain[i], right);
      left = std::move(right);
    }
  }

  ir::OrderDeclaration finish() {
    Graph better(order_.states.size());
    for (const auto& [worse_state, better_state] : order_.worse_better) {
      better[worse_state].push_back(better_state);
    }
    for (const std::vector<int>& cycle : find_cycles(better)) {
      auto names = mapped<std::string>(cycle, [&](int state) { return order_.states[state]; });
      diagnostics_.error(first_places_[cycle.front()],
                         fmt::format("this order has a cycle: {}", cycle_text(names, " < ")),
                         "no state can be worse than itself");
    }
    return std::move(order_);
  }

 private:
  void relate(const std::vector<int>& left, const Node& sign, const std::vector<int>& right) {
    if (sign.text != "<" && sign.text != ">") {
      diagnostics_.error(sign.span, fmt::format("an order cannot use `{}`", sign.text),
                         "rank states with `<` or `>`, and list those of which neither is worse, "
                         "as in `[a, b] < c`");
      return;
    }
    for (const int a : left) {
      for (const int b : right) {
        order_.worse_better.push_back(sign.text == "<" ? std::pair(a, b) : std::pair(b, a));
      }
    }
  }

  std::vector<int> members(const Node& group) {
    std::vector<int> states;
    for (const Node& name :
         group.is(Kind::List) ? std::span(group.children) : std::span(&group, 1)) {
      if (name.is(Kind::Name))
        states.push_back(state_of(name));
      else
        refuse_member(name);
    }
    if (group.is(Kind::List) && group.children.empty()) refuse_member(group);
    return states;
  }

  int state_of(const Node& name) {
    const auto [place, is_new] = indices_.emplace(name.text, order_.states.size());
    if (is_new) {
      order_.states.push_back(name.text);
      first_places_.push_back(name.span);
    }
    return place->second;
  }

  void refuse_member(const Node& member) {
    if (std::exchange(has_refused_, true)) return;
    diagnostics_.error(member.span, fmt::format("`{}` cannot name a state", member.span.text()),
                       member.is(Kind::Number) ? "write numbered states as a range: `states 0..3`"
                       : member.is(Kind::Text) ? "leave out the quotes"
                                               : "write a chain as in `broken < worn < new`");
  }

  Diagnostics& diagnostics_;
  ir::OrderDeclaration order_;
  std::unordered_map<std::string, int> indices_;
  std::vector<Span> first_places_;
  bool has_refused_ = false;
};

bool is_single_chain(const Node& chains) {
  const Node& chain = chains[0];
  const auto breaks_chain = [&](const Node& link) {
    return link.is(Kind::List) || (link.is(Kind::Operator) && link.text != chain[1].text);
  };
  return chains.children.size() == 1 && !chain.is(Kind::List) &&
         std::ranges::none_of(chain.children, breaks_chain);
}

}  // namespace

ir::OrderDeclaration lower_order(std::span<const Node> lines, const Span& span,
                                 Diagnostics& diagnostics) {
  OrderBuilder builder(span, diagnostics);
  for (const Node& line : lines) {
    for (const Node& chain : line.children) builder.add_chain(chain);
  }
  return builder.finish();
}

ir::OrderDeclaration lower_levels(const Node& chains, Diagnostics& diagnostics) {
  if (!is_single_chain(chains)) {
    diagnostics.error(chains.span, "levels must form a single chain",
                      "write them as in `levels failed < degraded < full`");
  }
  ir::OrderDeclaration order = lower_order({&chains, 1}, chains.span, diagnostics);
  order.names_levels = true;
  return order;
}

}  // namespace relc::lower
