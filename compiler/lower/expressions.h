#pragma once

#include "compiler/lower/names.h"

namespace relc::lower {

template <class Content>
ir::ExprPtr make_expr(const Span& span, Content content) {
  return std::make_unique<ir::Expr>(ir::Expr{span, std::move(content)});
}

// Lowers the expressions of one file or library declaration. After an error it goes on with a
// stand-in, so that the next error is found too.
class ExpressionLowering {
 public:
  ExpressionLowering(Names& names, Diagnostics& diagnostics)
      : names_(names), diagnostics_(diagnostics) {}

  // Null for an Absent node.
  ir::ExprPtr lower(const syntax::Node& expression);
  // The value of a `let`, `param` or `native` statement.
  ir::ExprPtr definition(const syntax::Node& statement);
  std::vector<ir::Argument> arguments(const syntax::Node& list);

  // These leave their scopes open, for the caller's Nest to close.
  ir::Loop loop(const syntax::Node& generators);
  std::vector<ir::Parameter> parameters(const syntax::Node& list, ir::Scope& scope);

 private:
  ir::ExprPtr number(const syntax::Node& quantity);
  ir::ExprPtr binary(const syntax::Node& operation);
  ir::ExprPtr divisor_after_per(const syntax::Node& divisor);
  ir::Comparison comparison(const syntax::Node& chain);
  ir::Collection collection(const syntax::Node& entries);
  ir::Call call(const syntax::Node& application);
  ir::Function function(const std::string& name, const syntax::Node& parameter_list,
                        const syntax::Node& body);
  ir::Pattern pattern(const syntax::Node& shape, ir::Scope& scope);

  Names& names_;
  Diagnostics& diagnostics_;
};

}  // namespace relc::lower
