#include "compiler/tools/lsp/description.h"

#include "compiler/library/documentation.h"

namespace relc::lsp {
namespace {

// Without what is in its block, and cut short at a line end.
std::string head_of(const Node& node) {
  constexpr std::size_t kLongest = 400;
  std::string_view text = node.span.text();
  if (node.is(Kind::Rule)) text = text.substr(0, node[2].span.begin - node.span.begin - 1);
  std::string code = syntax::is_declaration(node) ? signature_of(node) : std::string(text);
  if (code.size() <= kLongest) return code;
  const std::size_t cut = code.find_last_of("\n ", kLongest);
  return code.substr(0, cut == std::string::npos ? 0 : cut) + " …";
}

// What `holder` makes of the name below it, if it is the node that declares names.
std::optional<Sort> sort_declared_by(const Node& holder) {
  switch (holder.kind) {
    case Kind::Let:
    case Kind::Native:
      return holder[1].is_present() ? Sort::Function : Sort::Value;
    case Kind::Param:
      return Sort::Param;
    case Kind::Model:
    case Kind::Import:
      return Sort::Model;
    case Kind::Parts:
      return Sort::Part;
    case Kind::Order:
    case Kind::States:
    case Kind::Levels:
      return Sort::State;
    case Kind::Rule:
      return Sort::Event;
    case Kind::Parameter:
    case Kind::Generator:
    case Kind::Labelled:
      return Sort::Value;
    default:
      return std::nullopt;
  }
}

bool may_hold_declared_name(const Node& node) {
  return node.is(Kind::List) || node.is(Kind::PartName) || node.is(Kind::Comparison) ||
         node.is(Kind::Chains) || node.is(Kind::Domain) || node.is(Kind::Block);
}

}  // namespace

std::optional<Description> describe(const Analysis& analysis, const Span& declaration) {
  const Path path = analysis.path_to(declaration);
  if (path.empty()) return std::nullopt;
  const Node& name = *path.back();
  auto holder = path.rbegin() + 1;
  bool is_in_domain = false;
  for (; holder != path.rend() && may_hold_declared_name(**holder); ++holder)
    is_in_domain |= (*holder)->is(Kind::Domain);
  std::optional<Sort> sort = holder != path.rend() ? sort_declared_by(**holder) : std::nullopt;
  if (!sort) return std::nullopt;
  const Node& statement = **holder;
  if (is_in_domain) sort = Sort::State;
  if (statement.is(Kind::Order) && &name == &statement[0]) sort = Sort::Order;
  const bool is_inside_a_line = statement.is(Kind::Parameter) || statement.is(Kind::Generator);
  return Description{name.text, *sort, head_of(statement),
                     is_inside_a_line
                         ? ""
                         : documentation_above(statement.span.file->text(), statement.span.begin)};
}

}  // namespace relc::lsp
