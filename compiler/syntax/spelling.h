#pragma once

// Slips that show in the tokens alone.

#include "compiler/syntax/token.h"
#include "runtime/support/base/diagnostic.h"

namespace relc::syntax {

// Throws an Error for a character that the language does not use, and for a number that would
// parse as something else than was meant, as `0,001` does in a list.
void check_spelling(Tokens statement);

// Whether the token at `at` is a comma that joins two numbers.
bool is_comma_in_number(Tokens statement, std::size_t at);
Diagnostic explain_decimal_comma(Tokens statement, std::size_t comma);

}  // namespace relc::syntax
