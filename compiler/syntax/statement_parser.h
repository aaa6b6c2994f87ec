#pragma once

#include <memory>
#include <string>
#include <variant>

#include "compiler/syntax/token.h"
#include "compiler/syntax/tree.h"
#include "runtime/support/base/limits.h"

namespace relc::syntax {

// What a run of tokens should be.
enum class Goal { Statement, Chains, Columns, Expression };

// Where the grammar stopped, and what it would have taken there, if that is known.
struct Mismatch {
  std::size_t at = 0;  // the number of tokens, for their end
  bool wants_value = false;
  bool wants_name = false;
  bool wants_text = false;
  bool wants_end = false;
  std::vector<std::string> wanted_words;
};

// Runs the generated parser. Throws an Error for what is too deep or makes no tree.
class StatementParser {
 public:
  explicit StatementParser(const Limits& limits);
  ~StatementParser();

  std::variant<Node, Mismatch> parse(Tokens tokens, Goal goal);

 private:
  class Generated;
  std::unique_ptr<Generated> parser_;
};

}  // namespace relc::syntax
