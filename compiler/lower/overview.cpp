#include "compiler/lower/overview.h"

#include <algorithm>
#include <cctype>

#include "compiler/lower/expressions.h"
#include "compiler/lower/outputs.h"
#include "runtime/support/base/sequences.h"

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

// A translated file has its names in the tree, but not in its text.
bool is_same_model(const syntax::Node& one, const syntax::Node& other) {
  return other.is(syntax::Kind::Name) ? one.is(syntax::Kind::Name, other.text)
                                      : one.span.text() == other.span.text();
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
  file_ = &file;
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

ir::ExprPtr Overview::first_time(const syntax::Node& within, const syntax::Node& model,
                                 const TopLevel& top) {
  if (within.is(syntax::Kind::Call) && within[0].is(syntax::Kind::Name) &&
      is_one_of(within[0].text,
                {"reliability", "unreliability", "availability", "unavailability"}) &&
      within[1].children.size() == 2 && is_same_model(within[1][0], model)) {
    Diagnostics faults;
    Names names(top, linker_, faults);
    std::vector<ir::Argument> given = ExpressionLowering(names, faults).arguments(within[1]);
    if (!faults.has_errors() && is_one_of(given[1].name, {"", "t"}))
      return std::move(given[1].value);
  }
  for (const syntax::Node& child : within.children) {
    if (ir::ExprPtr time = first_time(child, model, top)) return time;
  }
  return nullptr;
}

bool Overview::add_picture(const syntax::Node& model, const TopLevel& top) {
  Diagnostics faults;
  Names names(top, linker_, faults);
  ir::ExprPtr argument = ExpressionLowering(names, faults).lower(model);
  const auto diagram = linker_.reach("report_picture");
  if (faults.has_errors() || !diagram) return false;
  ir::Call call{make_expr(model.span, ir::Name{"report_picture", {*diagram}})};
  call.arguments.push_back({.value = std::move(argument)});
  if (ir::ExprPtr time = first_time(*file_, model, top))
    call.arguments.push_back({.value = std::move(time)});
  pictures.push_back(
      {model.span, top.module,
       ir::Show{false, model.is(syntax::Kind::Name) ? model.text : std::string(model.span.text()),
                make_expr(model.span, std::move(call))}});
  return true;
}

}  // namespace relc::lower
