#include "compiler/lower/exports.h"

#include <fmt/core.h>

#include "compiler/lower/expressions.h"
#include "compiler/lower/outputs.h"
#include "runtime/support/base/wording.h"

namespace relc::lower {
namespace {

const syntax::Node& only_model(const syntax::Node& file) {
  const syntax::Node* found = nullptr;
  std::vector<std::string> names;
  for (const syntax::Node& statement : file.children) {
    const bool is_model = statement.is(syntax::Kind::Model) && !needs_arguments(statement);
    if (!is_model && !(statement.is(syntax::Kind::Import) && statement[1].is_present())) continue;
    found = &statement[is_model ? 0 : 1];
    names.push_back(found->text);
  }
  if (found != nullptr && names.size() == 1) return *found;
  throw Error("say with --model which model to export",
              names.empty() ? "it may have arguments, as in `--model 'Station(3)'`"
                            : "this file has " + quoted_list(names));
}

}  // namespace

ir::Output lower_export(const CompileRequest& request, const syntax::Node& file,
                        const TopLevel& top, LibraryLinker& linker, Diagnostics& diagnostics) {
  Names names(top, linker, diagnostics);
  ExpressionLowering expressions(names, diagnostics);
  const auto lowered = [&](const SourceFile& text) {
    return expressions.lower(
        syntax::parse_expression(syntax::whole(text), diagnostics, request.limits));
  };
  ir::ExprPtr model = request.expressions.empty() ? expressions.lower(only_model(file))
                                                  : lowered(*request.expressions.front());
  const Span span = model->span;
  ir::Call call{
      make_expr(span, ir::Name{"exported", {linker.reach("exported").value_or(ir::Reference{})}})};
  const auto add = [&](ir::ExprPtr value) {
    call.arguments.push_back({.value = std::move(value)});
  };
  add(std::move(model));
  add(make_expr(span, ir::TextLiteral{request.export_format}));
  add(request.export_level != nullptr ? lowered(*request.export_level)
                                      : make_expr(span, ir::NoneLiteral{}));
  add(make_expr(span, ir::NumberLiteral{fmt::format("{}", request.mission_hours)}));
  return {span, top.module,
          ir::Show{false, request.export_format, make_expr(span, std::move(call))}};
}

}  // namespace relc::lower
