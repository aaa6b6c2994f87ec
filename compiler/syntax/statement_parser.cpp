#include "compiler/syntax/statement_parser.h"

#include <RelParser.h>
#include <fmt/core.h>

#include "compiler/syntax/rule_reader.h"
#include "runtime/support/base/nesting.h"

namespace relc::syntax {
namespace {

using antlr4::atn::PredictionMode;
using relc_grammar::RelParser;

constexpr std::size_t kRulesPerNesting = 50;
constexpr std::size_t kOperatorsPerNesting = 200;

bool chains_operators(std::size_t rule) {
  return rule == RelParser::RuleDisjunction || rule == RelParser::RuleConjunction ||
         rule == RelParser::RuleComparison || rule == RelParser::RuleSum ||
         rule == RelParser::RuleProduct || rule == RelParser::RulePostfix;
}

struct MismatchFound : std::exception {
  explicit MismatchFound(Mismatch found) : mismatch(std::make_shared<Mismatch>(std::move(found))) {}
  std::shared_ptr<Mismatch> mismatch;
};

Mismatch mismatch_at_current_token(antlr4::Parser& parser) {
  Mismatch mismatch{parser.getCurrentToken()->getTokenIndex()};
  for (const ssize_t signed_type : parser.getExpectedTokens().toList()) {
    const auto type = static_cast<std::size_t>(signed_type);
    mismatch.wants_value |= type == RelParser::NUMBER;
    mismatch.wants_name |= type == RelParser::NAME;
    mismatch.wants_text |= type == RelParser::TEXT;
    mismatch.wants_end |= type == antlr4::Token::EOF;
    const std::string quoted = parser.getVocabulary().getLiteralName(type);
    if (!quoted.empty()) mismatch.wanted_words.push_back(quoted.substr(1, quoted.size() - 2));
  }
  return mismatch;
}

class StopAtMismatch final : public antlr4::DefaultErrorStrategy {
 public:
  void reportError(antlr4::Parser* parser, const antlr4::RecognitionException& failure) override {
    if (failure.getOffendingToken() == parser->getCurrentToken()) recoverInline(parser);
    throw MismatchFound({failure.getOffendingToken()->getTokenIndex()});
  }
  antlr4::Token* recoverInline(antlr4::Parser* parser) override {
    throw MismatchFound(mismatch_at_current_token(*parser));
  }
  void sync(antlr4::Parser* /*parser*/) override {}
};

std::vector<std::unique_ptr<antlr4::Token>> grammar_tokens(Tokens tokens) {
  std::vector<std::unique_ptr<antlr4::Token>> converted;
  converted.reserve(tokens.size() + 1);
  for (const Token& token : tokens) {
    const std::size_t type = token.kind == TokenKind::Name ? +RelParser::NAME : token.type;
    converted.push_back(std::make_unique<antlr4::CommonToken>(type));
  }
  converted.push_back(std::make_unique<antlr4::CommonToken>(std::size_t{antlr4::Token::EOF}));
  return converted;
}

}  // namespace

class StatementParser::Generated final : public RelParser {
 public:
  explicit Generated(std::size_t max_nesting) : RelParser(nullptr), max_nesting_(max_nesting) {
    removeErrorListeners();
    setErrorHandler(std::make_shared<StopAtMismatch>());
  }

  Node parse(Tokens tokens, Goal goal, PredictionMode mode) {
    antlr4::ListTokenSource source(grammar_tokens(tokens));
    antlr4::CommonTokenStream stream(&source);
    setTokenStream(&stream);
    getInterpreter<antlr4::atn::ParserATNSimulator>()->setPredictionMode(mode);
    open_rules_.clear();
    start_ = tokens.front().span;
    return RuleReader(*parse_goal(goal), tokens).build();
  }

  // Brackets have their own limit. This one catches `- - - …` and `else if` without end.
  void enterRule(antlr4::ParserRuleContext* rule, std::size_t state, std::size_t index) override {
    while (!open_rules_.empty() && open_rules_.back() != rule->parent) open_rules_.pop_back();
    open_rules_.push_back(rule);
    if (open_rules_.size() > kRulesPerNesting * max_nesting_) {
      throw LimitError(start_, "this statement is nested too deeply",
                       fmt::format("give the inner parts names with `let`, or {}", kRaiseNesting));
    }
    RelParser::enterRule(rule, state, index);
  }

  // Each operator of `a + b + …` makes the tree one deeper.
  antlr4::Token* consume() override {
    const std::size_t most = kOperatorsPerNesting * max_nesting_;
    if (_ctx->children.size() > 2 * most && chains_operators(_ctx->getRuleIndex())) {
      throw LimitError(start_, fmt::format("this has more than {} operators in a row", most),
                       fmt::format("use `sum` or `product` on a list, or {}", kRaiseNesting));
    }
    return RelParser::consume();
  }

 private:
  antlr4::ParserRuleContext* parse_goal(Goal goal) {
    if (goal == Goal::Statement) return singleStatement()->statement();
    if (goal == Goal::Chains) return singleChains()->chains();
    if (goal == Goal::Columns) return singleColumns()->columns();
    return singleExpression()->expression();
  }

  std::size_t max_nesting_;
  std::vector<antlr4::ParserRuleContext*> open_rules_;
  Span start_;
};

StatementParser::StatementParser(const Limits& limits)
    : parser_(std::make_unique<Generated>(limits.max_nesting)) {}
StatementParser::~StatementParser() = default;

std::variant<Node, Mismatch> StatementParser::parse(Tokens tokens, Goal goal) {
  // SLL is the faster, but only LL is sure that a statement is wrong.
  Mismatch mismatch;
  for (const PredictionMode mode : {PredictionMode::SLL, PredictionMode::LL}) {
    try {
      return parser_->parse(tokens, goal, mode);
    } catch (const MismatchFound& found) {
      mismatch = *found.mismatch;
    }
  }
  return mismatch;
}

}  // namespace relc::syntax
