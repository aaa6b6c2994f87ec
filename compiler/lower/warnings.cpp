#include "compiler/lower/warnings.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <unordered_set>

namespace relc::lower {
namespace {

using syntax::Kind;
using syntax::Node;

constexpr std::size_t kMostWarningsOfAKind = 10;

// A file of values alone is there to be imported.
bool computes_something(const Node* statement) {
  return statement->is(Kind::Show) || statement->is(Kind::Expect) || statement->is(Kind::Table) ||
         statement->is(Kind::Model);
}

std::vector<Diagnostic> unused_params(const SourceFile& file, const Reading& reading) {
  std::unordered_set<std::uint32_t> unused;
  for (const Node* statement : reading.statements) {
    if (statement->is(Kind::Param)) unused.insert((*statement)[0].span.begin);
  }
  if (unused.empty() || std::ranges::none_of(reading.statements, computes_something)) return {};
  for (const NameUse& use : reading.names.uses()) {
    if (use.declaration.file == &file) unused.erase(use.declaration.begin);
  }
  std::vector<Diagnostic> warnings;
  for (const Node* statement : reading.statements) {
    if (!statement->is(Kind::Param) || !unused.contains((*statement)[0].span.begin)) continue;
    const Node& name = (*statement)[0];
    warnings.push_back({Severity::Warning, name.span,
                        fmt::format("the param `{}` is never used", name.text),
                        "setting it changes nothing; use it or remove it"});
  }
  return warnings;
}

}  // namespace

std::optional<long> plain_integer(const Node& node) {
  if (!node.is(Kind::Number) || node[0].is_present()) return std::nullopt;
  long number = 0;
  const char* end = node.text.data() + node.text.size();
  const auto [stop, failure] = std::from_chars(node.text.data(), end, number);
  return failure == std::errc{} && stop == end ? std::optional(number) : std::nullopt;
}

std::optional<std::vector<long>> plain_range(const Node& node) {
  constexpr long kLongest = 1000;
  if (!node.is(Kind::Binary, "..")) return std::nullopt;
  const std::optional<long> low = plain_integer(node[0]);
  const std::optional<long> high = plain_integer(node[1]);
  if (!low || !high || *high - *low > kLongest) return std::nullopt;
  std::vector<long> members;
  for (long step = 0; step <= *high - *low; ++step) members.push_back(*low + step);
  return members;
}

void warn_of_slips(const SourceFile& file, const NameLog& names, const Library& library,
                   const std::vector<const SourceFile*>& expressions, Diagnostics& diagnostics,
                   const Limits& limits) {
  Reading reading{names, library};
  Node asked{Kind::Block};
  for (const SourceFile* text : expressions)
    asked.children.push_back(syntax::parse_expression(syntax::whole(*text), diagnostics, limits));
  reading.all_code.push_back(&asked);
  std::unordered_set<std::uint32_t> seen;
  for (const LoadedFile* loaded : names.files()) {
    reading.all_code.push_back(&loaded->parsed.root);
    if (loaded->source != &file) continue;
    for (const Node& statement : loaded->parsed.root.children) {
      if (seen.insert(statement.span.begin).second) reading.statements.push_back(&statement);
    }
  }
  for (std::vector<Diagnostic> warnings : {unused_params(file, reading), unused_parts(reading),
                                           unreachable_states(reading), doubtful_orders(reading)}) {
    warnings.resize(std::min(warnings.size(), kMostWarningsOfAKind));
    for (Diagnostic& warning : warnings) diagnostics.add(std::move(warning));
  }
}

}  // namespace relc::lower
