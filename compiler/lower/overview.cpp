#include "compiler/lower/overview.h"

#include <algorithm>
#include <cctype>

#include "compiler/lower/expressions.h"
#include "compiler/lower/outputs.h"

namespace relc::lower {
namespace {

// As in `let Pump = Repairable(…)`. Other values are left alone, since they may take long.
bool may_name_a_model(const syntax::Node& statement) {
  if (!statement.is(syntax::Kind::Let) || statement[1].is_present() ||
      !statement[2].is(syntax::Kind::Call))
    return false;
  const syntax::Node& callee = statement[2][0];
  return callee.is(syntax::Kind::Name) &&
         std::isupper(static_cast<unsigned char>(callee.text[0])) != 0;
}

}  // namespace

void Overview::add_parameters(const syntax::Node& file, const TopLevel& top) {
  Diagnostics ignored;
  TopLevel unlogged = top;  // to be listed is not to be used
  unlogged.log = nullptr;
  Names names(unlogged, linker_, ignored);
  for (const syntax::Node& statement : file.children) {
    if (!statement.is(syntax::Kind::Param)) continue;
    const syntax::Node& name = statement[0];
    parameters.push_back(
        {name.span, top.module,
         ir::Show{false, name.text, std::make_unique<ir::Expr>(names.resolve(name))}});
  }
}

// A model that needs arguments is drawn as it is first used.
void Overview::add_pictures(const syntax::Node& file, const TopLevel& top) {
  for (const syntax::Node& statement : file.children) {
    const bool is_model = statement.is(syntax::Kind::Model);
    if (is_model && needs_arguments(statement))
      add_first_use(file, statement[0].text, top);
    else if (is_model || statement.is(syntax::Kind::Order) || may_name_a_model(statement))
      add_picture(statement[0], top);
  }
}

bool Overview::add_first_use(const syntax::Node& within, const std::string& model,
                             const TopLevel& top) {
  if (within.is(syntax::Kind::Call) && within[0].is(syntax::Kind::Name, model) &&
      add_picture(within, top))
    return true;
  return std::ranges::any_of(
      within.children, [&](const syntax::Node& child) { return add_first_use(child, model, top); });
}

bool Overview::add_picture(const syntax::Node& model, const TopLevel& top) {
  Diagnostics faults;
  Names names(top, linker_, faults);
  ir::ExprPtr argument = ExpressionLowering(names, faults).lower(model);
  const auto diagram = linker_.reach("diagram");
  if (faults.has_errors() || !diagram) return false;
  ir::Call call{make_expr(model.span, ir::Name{"diagram", {*diagram}})};
  call.arguments.push_back({.value = std::move(argument)});
  pictures.push_back(
      {model.span, top.module,
       ir::Show{false, std::string(model.span.text()), make_expr(model.span, std::move(call))}});
  return true;
}

}  // namespace relc::lower
