#pragma once

// The wording of syntax errors: what the writer probably meant, and what to type.

#include "compiler/syntax/statement_parser.h"
#include "runtime/base/diagnostic.h"

namespace relc::syntax {

// Throws an Error for a character that the language does not use, and for a number that would
// parse as something else than was meant, as `0,001` does in a list.
void check_spelling(Tokens statement);

Diagnostic explain_mismatch(Tokens statement, Goal goal, const Mismatch& mismatch);

// For two numbers joined by the comma at `comma`.
Diagnostic explain_decimal_comma(Tokens statement, std::size_t comma);
bool is_comma_in_number(Tokens statement, std::size_t at);

}  // namespace relc::syntax
