#include "compiler/tools/lsp/analysis.h"

#include <algorithm>

#include "compiler/lower/compile.h"
#include "compiler/lower/symbols.h"
#include "compiler/syntax/literals.h"

namespace relc::lsp {
namespace {

// Declarations may refer to each other in a circle while they are being typed.
constexpr int kMostStepsToAModel = 16;

// Several children may cover one place, as the two of a comprehension do.
bool descend(const Node& node, const Span& place, Path& path) {
  if (node.span.file != place.file || place.begin < node.span.begin || node.span.end < place.end)
    return false;
  path.push_back(&node);
  if (node.is(Kind::Name) || (node.is(Kind::Text) && node.text != node.span.text())) return true;
  for (const Node& child : node.children) {
    if (descend(child, place, path)) return true;
  }
  path.pop_back();
  return false;
}

const Node* innermost(const Path& path, Kind kind) {
  const auto found =
      std::find_if(path.rbegin(), path.rend(), [&](const Node* node) { return node->is(kind); });
  return found == path.rend() ? nullptr : *found;
}

const Node& parent_in(const Path& path, std::size_t generations = 1) {
  return *path[path.size() - 1 - std::min(generations, path.size() - 1)];
}

void collect_parts(const Node& block, std::vector<Span>& parts) {
  for (const Node& statement : block.children) {
    if (statement.is(Kind::Block) || statement.is(Kind::If) || statement.is(Kind::For))
      collect_parts(statement, parts);
    if (!statement.is(Kind::Parts)) continue;
    for (const Node& part : statement[0].children) parts.push_back(part[0].span);
  }
}

std::vector<Span> members_in(const Node* model) {
  std::vector<Span> members;
  if (model == nullptr) return members;
  collect_parts((*model)[2], members);
  for (const Node& statement : (*model)[2].children) {
    if (statement.is(Kind::Let)) members.push_back(statement[0].span);
  }
  return members;
}

}  // namespace

std::string name_at(const Span& span) {
  return syntax::name_of(span.text());
}

Span named(const std::vector<Span>& declarations, const std::string& name) {
  const auto found = std::ranges::find(declarations, name, name_at);
  return found == declarations.end() ? Span{} : *found;
}

Analysis::Analysis(std::string path, std::string text, std::optional<std::uint32_t> probe)
    : file_(sources_.add({std::move(path), std::move(text)})),
      names_(probe ? Span{&file_, *probe, *probe} : Span{}) {
  compile({.file = &file_, .names = &names_}, library_, sources_, diagnostics_);
}

Path Analysis::path_to(const Span& place) const {
  Path path;
  for (const lower::LoadedFile* loaded : names_.files()) {
    if (descend(loaded->parsed.root, place, path)) return path;
  }
  for (const auto& [name, tree] : library_trees_) {
    if (descend(tree, place, path)) return path;
  }
  return path;
}

Span Analysis::declaration_in_library(std::string_view name) {
  const Library::Declaration* declaration = library_.find(name);
  if (declaration == nullptr) return {};
  Node& tree = library_trees_[declaration->name];
  if (Diagnostics none; !tree.is_present())
    tree = syntax::parse_statements(library_.span(*declaration), none).root;
  return tree[0][0].span;
}

Span Analysis::declaration_of_use(const Node& name) {
  const lower::NameUse* use = names_.find(name.span);
  const bool is_library =
      use == nullptr ? !name.span.is_users() : use->meaning == lower::NameUse::Meaning::Library;
  if (is_library) return declaration_in_library(name.text);
  return use != nullptr ? use->declaration : Span{};
}

Span Analysis::declaration_of(const Path& path) {
  if (path.empty() || !path.back()->is(Kind::Name)) return {};
  const Node& name = *path.back();
  const Node& parent = parent_in(path);
  if (parent.is(Kind::Member) && &name == &parent[1])
    return named(members_of(parent[0]), name.text);
  if (parent.is(Kind::Labelled) && &name == &parent[0] && parent_in(path, 3).is(Kind::Call))
    return named(parameters_of(parent_in(path, 3)[0]), name.text);
  const lower::NameUse* use = names_.find(name.span);
  if (use == nullptr) return name.span;
  // Many models have a state `up`.
  if (const Node* model = innermost(path, Kind::Model);
      model != nullptr && use->meaning == lower::NameUse::Meaning::Symbol) {
    lower::Symbols own;
    lower::collect_symbols(*model, own);
    if (const auto found = own.find(name.text); found != own.end()) return found->second.span;
  }
  return declaration_of_use(name);
}

const Node* Analysis::model_of(const Node& expression, int depth) {
  if (depth > kMostStepsToAModel) return nullptr;
  if (expression.is(Kind::Call) || expression.is(Kind::Index))
    return model_of(expression[0], depth + 1);
  if (expression.is(Kind::Name))
    return model_declared_at(declaration_of_use(expression), depth + 1);
  if (!expression.is(Kind::Member)) return nullptr;
  const Span member = named(members_in(model_of(expression[0], depth + 1)), expression[1].text);
  return model_declared_at(member, depth + 1);
}

const Node* Analysis::model_declared_at(const Span& declaration, int depth) {
  const Path path = path_to(declaration);
  if (path.empty()) return nullptr;
  const Node& parent = parent_in(path);
  if (parent.is(Kind::Model)) return &parent;
  if (parent.is(Kind::Let) || parent.is(Kind::Param))
    return model_of(parent.children.back(), depth);
  if (parent.is(Kind::PartName)) return model_of(parent_in(path, 3)[1][0], depth);
  if (parent.is(Kind::Generator)) return model_of(parent[1], depth);
  // The `s` of `probability(Plant, s => …)`.
  const Node* call = parent_in(path, 3).is(Kind::Lambda) ? innermost(path, Kind::Call) : nullptr;
  if (call == nullptr || (*call)[1].children.empty()) return nullptr;
  return model_of((*call)[1][0], depth);
}

std::vector<Span> Analysis::members_of(const Node& target) {
  return members_in(model_of(target));
}

std::vector<Span> Analysis::parameters_of(const Node& callee) {
  const Path path = callee.is(Kind::Name) ? path_to(declaration_of_use(callee)) : Path{};
  if (path.empty() || !syntax::is_declaration(parent_in(path))) return {};
  const Node& list = parent_in(path)[1];
  std::vector<Span> parameters;
  for (const Node& parameter : list.children) {
    if (parameter.is(Kind::Parameter, "")) parameters.push_back(parameter[0].span);
  }
  return parameters;
}

}  // namespace relc::lsp
