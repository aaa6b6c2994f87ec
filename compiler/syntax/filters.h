#pragma once

// What stands between the lexer and the parser.

#include <optional>

#include "compiler/syntax/diagnostics.h"
#include "compiler/syntax/token.h"
#include "runtime/support/base/limits.h"

namespace relc::syntax {

// Drops the line ends at which a statement goes on, and reports brackets that do not pair up.
// Gives nothing if the braces do not, since then no statement's place is known.
std::optional<std::vector<Token>> join_lines(Tokens tokens, Diagnostics& diagnostics,
                                             const Limits& limits = {});

// Turns each keyword that is used as a name into one. `is_statement` is false for an expression,
// a chain of an order or a column of a table, none of which starts with a keyword.
void resolve_keywords(std::span<Token> tokens, bool is_statement);

// Puts brackets round each `if` that follows an operator, as in `1 + if c then a else b`; it
// reaches as far to the right as it can. Gives nothing if there is none. Keywords must have been
// resolved.
std::optional<std::vector<Token>> bracket_conditionals(Tokens statement);

// Whether `symbol` stands outside all brackets.
bool has_outer_symbol(Tokens tokens, std::string_view symbol);

}  // namespace relc::syntax
