#include "compiler/lower/names.h"

#include <fmt/core.h>

namespace relc::lower {
namespace {

using BindingKind = ir::Binding::Kind;

enum class Callable { Never, Perhaps, Surely };

Callable callability(const Declared& declared) {
  if (declared.kind == BindingKind::Argument) return Callable::Perhaps;
  if (declared.kind != BindingKind::Value) return Callable::Never;
  if (declared.statement == nullptr) return Callable::Perhaps;
  const Node& statement = *declared.statement;
  if (statement.is(Kind::Order)) return Callable::Never;
  if (statement.is(Kind::Param)) return Callable::Perhaps;
  if (!statement.is(Kind::Let) || statement[1].is_present()) return Callable::Surely;
  switch (statement[2].kind) {
    case Kind::Lambda:
      return Callable::Surely;
    case Kind::Name:
    case Kind::Conditional:
    case Kind::Index:
    case Kind::Member:
    case Kind::Call:
      return Callable::Perhaps;
    default:
      return Callable::Never;
  }
}

}  // namespace

int Names::declare(ir::Scope& scope, BindingKind kind, const std::string& name, const Span& span,
                   const Node* statement) {
  const int slot = static_cast<int>(scope.bindings.size());
  scope.bindings.push_back({kind, name, span});
  const auto [place, is_new] =
      scopes_.back().emplace(name, Declared{kind, {.slot = slot}, span, statement});
  if (!is_new) report_duplicate(name, span, place->second.span, diagnostics_);
  return slot;
}

const Declared* Names::find_innermost(const std::string& name) const {
  const auto found = scopes_.back().find(name);
  return found == scopes_.back().end() ? nullptr : &found->second;
}

const Declared* Names::find_top_level(const std::string& name) const {
  const auto found = top_.values.find(name);
  return found == top_.values.end() ? nullptr : &found->second;
}

const Symbol* Names::find_symbol(const std::string& name) const {
  const auto found = top_.symbols.find(name);
  return found == top_.symbols.end() ? nullptr : &found->second;
}

bool Names::is_own_state(const Node& expression) const {
  if (!expression.is(Kind::Name, "state")) return false;
  const std::vector<Declared> found = visible(expression.text);
  return !found.empty() && found.front().kind == BindingKind::State;
}

std::vector<Declared> Names::visible(const std::string& name) const {
  const Declared* top_level = find_top_level(name);
  const auto is_hidden = [&](const Declared& declared) {
    if (declared.kind == BindingKind::Level) return top_level != nullptr && !is_in_utility_;
    return defining_ != nullptr && declared.statement == defining_;
  };
  std::vector<Declared> found;
  int hops = 0;
  for (auto scope = scopes_.rbegin(); scope != scopes_.rend(); ++scope, ++hops) {
    const auto local = scope->find(name);
    if (local == scope->end() || is_hidden(local->second)) continue;
    found.emplace_back(local->second).place.hops = hops;
  }
  if (top_level != nullptr && !is_hidden(*top_level)) found.push_back(*top_level);
  return found;
}

void Names::log_use(const Node& name, NameUse::Meaning meaning, const Span& declaration) {
  if (top_.log != nullptr) top_.log->add({name.span, meaning, declaration});
}

void Names::answer_probe(const Node& name) {
  if (top_.log == nullptr || !top_.log->is_probed(name.span)) return;
  std::map<std::string, Span>& names = top_.log->visible_at_probe;
  for (const Declarations& scope : scopes_) {
    for (const auto& [local, declared] : scope) names[local] = declared.span;
  }
  for (const auto& [value, declared] : top_.values) names.emplace(value, declared.span);
  for (const auto& [symbol, declared] : top_.symbols) names.emplace(symbol, declared.span);
}

ir::Expr Names::resolve(const Node& name) {
  answer_probe(name);
  if (const std::vector<Declared> found = visible(name.text); !found.empty()) {
    log_use(name, NameUse::Meaning::Value, found.front().span);
    return {name.span, ir::Name{name.text, {found.front().place}}};
  }
  const Symbol* symbol = find_symbol(name.text);
  if (symbol == nullptr) {
    if (const auto place = library_.reach(name.text)) {
      log_use(name, NameUse::Meaning::Library);
      return {name.span, ir::Name{name.text, {*place}}};
    }
    if (name.text != "wait" && !library_.has_symbol(name.text)) report_unknown(name, false);
  }
  log_use(name, NameUse::Meaning::Symbol, symbol != nullptr ? symbol->span : Span{});
  return {name.span, ir::SymbolLiteral{name.text}};
}

ir::Expr Names::resolve_callee(const Node& name) {
  answer_probe(name);
  ir::Name callee{name.text};
  for (const Declared& declared : visible(name.text)) {
    const Callable callable = callability(declared);
    if (callable == Callable::Never) continue;
    callee.candidates.push_back(declared.place);
    log_use(name, NameUse::Meaning::Value, declared.span);
    if (callable == Callable::Surely) return {name.span, std::move(callee)};
  }
  if (const auto place = library_.reach(name.text)) {
    callee.candidates.push_back(*place);
    log_use(name, NameUse::Meaning::Library);
  }
  if (callee.candidates.empty()) report_unknown(name, true);
  return {name.span, std::move(callee)};
}

void report_duplicate(const std::string& name, const Span& again, const Span& first,
                      Diagnostics& diagnostics) {
  const bool is_in_order = again.file != first.file || first.begin < again.begin;
  diagnostics.error(is_in_order ? again : first, fmt::format("`{}` is declared twice", name),
                    "give one of them another name",
                    {{is_in_order ? first : again, "it is first declared here"}});
}

void check_not_a_state(const std::string& name, const Span& value, const Symbol* symbol,
                       Diagnostics& diagnostics) {
  if (symbol == nullptr || symbol->is_action()) return;
  diagnostics.error(value, fmt::format("`{}` is already the name of a {}", name, symbol->noun),
                    "give one of them another name",
                    {{symbol->span, fmt::format("the {} is declared here", symbol->noun)}});
}

}  // namespace relc::lower
