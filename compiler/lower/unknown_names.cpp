// What to say of a name that resolves to nothing.

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "compiler/lower/names.h"
#include "compiler/syntax/literals.h"
#include "runtime/support/base/wording.h"

namespace relc::lower {
namespace {

// Names from other languages and from textbooks.
constexpr auto kForeignNames = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"True", "write `true`"},
    {"False", "write `false`"},
    {"None", "write `none`"},
    {"null", "write `none`"},
    {"Inf", "write `inf`"},
    {"infinity", "write `inf`"},
    {"e", "write `exp(x)` for a power of e"},
    {"pi", "declare it: `let pi = 3.141592653589793`"},
    {"π", "declare it: `let π = 3.141592653589793`"},
    {"ln", "write `log`, which is the natural logarithm"},
    {"pow", "write a power as `a^b`"},
    {"range", "write a range as `1..n`"},
    {"length", "write `len`"},
    {"size", "write `len`"},
    {"mttr", "write `mean_down_time`"},
    {"FIT", "a unit follows a number, as in `100 FIT`"},
    {"state", "only a component has a `state`; in a system, name the part"},
    {"self", "a component's own variable is `state`"},
});

bool declares_inside(const Node& node, const std::string& name) {
  if (node.is(Kind::PartName) || node.is(Kind::Let)) return node[0].text == name;
  return std::ranges::any_of(node.children,
                             [&](const Node& child) { return declares_inside(child, name); });
}

// For a part or a `let` that is used outside its model or its block.
std::string hint_for_inner_name(const std::string& name, const Span& use,
                                const Declarations& values) {
  std::vector<std::string> owners;
  for (const auto& [owner, declared] : values) {
    const Node& model = *declared.statement;
    if (!model.is(Kind::Model) || !declares_inside(model, name)) continue;
    if (model.span.file == use.file && model.span.begin <= use.begin && use.end <= model.span.end) {
      return "a `let` is visible only between its own braces; to choose a value, write `if c then "
             "a else b`";
    }
    owners.push_back(owner);
  }
  if (owners.empty()) return {};
  return fmt::format(
      "`{0}` is declared inside `{1}`; a function of that model reaches it, as in `s => s.{0}`",
      name, std::ranges::min(owners));
}

}  // namespace

void Names::report_unknown(const Node& name, bool is_callee) {
  if (top_.lacks_an_import || top_.doubtful_names.contains(name.text)) return;
  if (const std::vector<Declared> found = visible(name.text); !found.empty()) {
    diagnostics_.error(
        name.span, fmt::format("`{}` is not a function or a model", name.text),
        fmt::format("to pick an element, write `{0}[…]`; to multiply, `{0} * (…)`", name.text));
    return;
  }
  const Symbol* symbol = find_symbol(name.text);
  const std::string message =
      symbol != nullptr
          ? fmt::format("the {} `{}` is not a function or a model", symbol->noun, name.text)
          : fmt::format("unknown {} `{}`", is_callee ? "function or model" : "name", name.text);
  const bool wants_hint = symbol == nullptr && !diagnostics_.is_full();
  diagnostics_.error(name.span, message, wants_hint ? hint_for_unknown(name, is_callee) : "");
}

std::string Names::hint_for_unknown(const Node& use, bool is_callee) const {
  const std::string& name = use.text;
  if (defining_ != nullptr && (*defining_)[0].text == name) {
    return is_callee
               ? fmt::format("a function that calls itself is written `let {}(x) = …`", name)
               : "a value does not see itself, and never changes; give the new one another name";
  }
  if (!is_callee && syntax::seconds_in(name) && name != "s" && name != "d") {
    return fmt::format("a unit follows a number or `per`: write `1 {0}`, or `x per {0}` for a rate",
                       name);
  }
  if (std::string hint = hint_for_inner_name(name, use.span, top_.values); !hint.empty())
    return hint;
  for (const auto& [foreign, hint] : kForeignNames) {
    if (name == foreign) return std::string(hint);
  }
  std::vector<std::string> candidates;
  const auto add_sorted = [&](const auto& names) {
    const auto start = std::ssize(candidates);
    for (const auto& entry : names) candidates.push_back(entry.first);
    std::sort(candidates.begin() + start, candidates.end());
  };
  std::for_each(scopes_.rbegin(), scopes_.rend(), add_sorted);
  add_sorted(top_.values);
  if (!is_callee) add_sorted(top_.symbols);
  std::ranges::copy(library_.public_names(), std::back_inserter(candidates));
  if (defining_ != nullptr) std::erase(candidates, (*defining_)[0].text);
  return did_you_mean(name, candidates);
}

}  // namespace relc::lower
