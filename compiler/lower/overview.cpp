#include "compiler/lower/overview.h"

#include <algorithm>
#include <cctype>
#include <functional>
#include <optional>
#include <set>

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

void add_names(const syntax::Node& node, std::set<std::string>& names) {
  if (node.is(syntax::Kind::Name)) names.insert(node.text);
  for (const syntax::Node& child : node.children) add_names(child, names);
}

void add_local_names(const syntax::Node& outer, std::set<std::string>& names) {
  using enum syntax::Kind;
  for (const syntax::Node& node : outer.children) {
    if (node.is(Parameter) || node.is(Generator) || node.is(Let) || node.is(PartName))
      add_names(node[0], names);
    for (const syntax::Node& column : node.children) {
      if (outer.is(Block) && column.is(Labelled)) add_names(column[0], names);
    }
    add_local_names(node, names);
  }
}

using CallVisitor = std::function<bool(const syntax::Node&)>;

bool any_call(const syntax::Node& within, const CallVisitor& visit) {
  if (within.is(syntax::Kind::Call) && within[0].is(syntax::Kind::Name) && visit(within))
    return true;
  return std::ranges::any_of(within.children,
                             [&](const syntax::Node& child) { return any_call(child, visit); });
}

// Offers each call of one of these names until `takes` gives true. A call that reads a local name
// is passed over, since at the top level that name may mean something else.
void offer_calls(const syntax::Node& file, std::initializer_list<std::string_view> callees,
                 const CallVisitor& takes) {
  for (const syntax::Node& statement : file.children) {
    std::optional<std::set<std::string>> local;
    const auto offer = [&](const syntax::Node& call) {
      if (!is_one_of(call[0].text, callees)) return false;
      if (!local) add_local_names(statement, local.emplace());
      std::set<std::string> read;
      for (const syntax::Node& argument : call[1].children)
        add_names(argument.is(syntax::Kind::Labelled) ? argument[1] : argument, read);
      const auto is_local = [&](const std::string& name) { return local->contains(name); };
      return std::ranges::none_of(read, is_local) && takes(call);
    };
    if (any_call(statement, offer)) return;
  }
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
      offer_calls(file, {statement[0].text},
                  [&](const syntax::Node& use) { return add_picture(use, top); });
    else if (is_model || statement.is(syntax::Kind::Order) || may_name_a_model(statement))
      add_picture(statement[0], top);
  }
}

ir::ExprPtr Overview::first_time(const syntax::Node& model, const TopLevel& top) {
  ir::ExprPtr time;
  const auto has_time = [&](const syntax::Node& call) {
    if (call[1].children.size() < 2 || !is_same_model(call[1][0], model)) return false;
    Diagnostics faults;
    Names names(top, linker_, faults);
    std::vector<ir::Argument> given = ExpressionLowering(names, faults).arguments(call[1]);
    for (std::size_t i = 1; i < given.size() && !faults.has_errors(); ++i) {
      if (given[i].name == "t" || (i == 1 && given[i].name.empty()))
        time = std::move(given[i].value);
    }
    return time != nullptr;
  };
  offer_calls(*file_, {"reliability", "unreliability", "availability", "unavailability"}, has_time);
  return time;
}

bool Overview::add_picture(const syntax::Node& model, const TopLevel& top) {
  Diagnostics faults;
  Names names(top, linker_, faults);
  ir::ExprPtr argument = ExpressionLowering(names, faults).lower(model);
  const auto diagram = linker_.reach("report_picture");
  if (faults.has_errors() || !diagram) return false;
  ir::Call call{make_expr(model.span, ir::Name{"report_picture", {*diagram}})};
  call.arguments.push_back({.value = std::move(argument)});
  if (ir::ExprPtr time = first_time(model, top))
    call.arguments.push_back({.value = std::move(time)});
  pictures.push_back(
      {model.span, top.module,
       ir::Show{false, model.is(syntax::Kind::Name) ? model.text : std::string(model.span.text()),
                make_expr(model.span, std::move(call))}});
  return true;
}

}  // namespace relc::lower
