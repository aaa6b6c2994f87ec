// Orders that are legal and hardly meant: one whose names say that it is upside down, and a
// component's only state, whose level is 0.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>
#include <utility>

#include "compiler/lower/orders.h"
#include "compiler/lower/symbols.h"
#include "compiler/lower/warnings.h"
#include "runtime/support/files/ascii.h"

namespace relc::lower {
namespace {

constexpr auto kSoundStates = std::to_array<std::string_view>(
    {"up", "ok", "okay", "good", "fine", "new", "perfect", "intact", "healthy", "alive", "normal",
     "nominal", "works", "working", "running", "operating", "operational", "functioning",
     "available"});
constexpr auto kUnsoundStates = std::to_array<std::string_view>(
    {"down", "bad", "fail", "fails", "failed", "failure", "fault", "faulty", "broken", "dead",
     "defective", "damaged", "degraded", "worn", "unavailable"});

bool has_clause(const Node& node, std::initializer_list<std::string_view> words) {
  if (node.is(Kind::Clause)) return std::ranges::count(words, node.text) > 0;
  return std::ranges::any_of(node.children,
                             [&](const Node& child) { return has_clause(child, words); });
}

class OrderReview {
 public:
  explicit OrderReview(const NameLog& log) : log_(log) {}

  void read(const Node& node, const Node& model) {
    if (node.is(Kind::Levels)) check_direction(order_of({node.children}), node[0].span);
    if (node.is(Kind::States)) check_states(node[0], model);
    for (const Node& child : node.children) read(child, model);
  }

  std::vector<Diagnostic> warnings;

 private:
  static ir::OrderDeclaration order_of(std::span<const Node> chains) {
    Diagnostics none;
    return lower_order(chains, {}, none);
  }

  void check_states(const Node& domain, const Node& model) {
    const NameUse* use = domain[0].is(Kind::Name) ? log_.find(domain[0].span) : nullptr;
    const Node* named = use != nullptr ? log_.top_level(use->declaration) : nullptr;
    if (!declares_order(domain) && (named == nullptr || !named->is(Kind::Order))) return;
    const ir::OrderDeclaration order =
        order_of(declares_order(domain) ? std::span(&domain, 1) : std::span((*named)[1].children));
    const bool has_structure = has_clause(model, {"structure", "works when", "fails when"});
    // With both, `up` and `down` may be positions, and neither the start nor the level is in doubt.
    if (!has_structure || !has_clause(model, {"initial"})) check_direction(order, domain.span);
    if (order.states.size() == 1 && !has_structure && !has_clause(model, {"cost", "utility"})) {
      warnings.push_back({Severity::Warning, domain.span,
                          fmt::format("`{}` never works, since its only state `{}` has the level 0",
                                      model[0].text, order.states[0]),
                          "if it always works, add `structure 1`"});
    }
  }

  void check_direction(const ir::OrderDeclaration& order, const Span& span) {
    const auto is_among = [&](int state, const auto& words) {
      return std::ranges::count(words, files::lower_case(order.states[state])) > 0;
    };
    for (int sound = 0; sound < std::ssize(order.states); ++sound) {
      if (!is_among(sound, kSoundStates)) continue;
      std::set<int> above{sound};
      for (std::size_t known = 0; std::exchange(known, above.size()) < above.size();) {
        for (const auto& [worse, better] : order.worse_better) {
          if (above.contains(worse)) above.insert(better);
        }
      }
      const auto unsound =
          std::ranges::find_if(above, [&](int state) { return is_among(state, kUnsoundStates); });
      if (unsound == above.end()) continue;
      warnings.push_back({Severity::Warning, span,
                          fmt::format("this makes `{}` worse than `{}`", order.states[sound],
                                      order.states[*unsound]),
                          fmt::format("`<` leads from the worst state to the best, as in `{} < {}`",
                                      order.states[*unsound], order.states[sound])});
      return;
    }
  }

  const NameLog& log_;
};

}  // namespace

std::vector<Diagnostic> doubtful_orders(const Reading& reading) {
  OrderReview review(reading.names);
  for (const Node* statement : reading.statements) {
    if (statement->is(Kind::Model)) review.read((*statement)[2], *statement);
  }
  return std::move(review.warnings);
}

}  // namespace relc::lower
