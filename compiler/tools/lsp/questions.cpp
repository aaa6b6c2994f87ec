#include "compiler/tools/lsp/questions.h"

#include <algorithm>
#include <set>

#include "runtime/support/files/files.h"

namespace relc::lsp {
namespace {

std::optional<Description> describe_keyword(const std::string& word) {
  for (Description& keyword : describe_keywords()) {
    if (keyword.name == word) return std::move(keyword);
  }
  return std::nullopt;
}

// What stands before the dot, if the path ends in the name after one.
const Node* target_of(const Path& path) {
  const Node* parent = path.size() > 1 ? path[path.size() - 2] : nullptr;
  const bool is_member =
      parent != nullptr && parent->is(Kind::Member) && path.back() == &(*parent)[1];
  return is_member ? &(*parent)[0] : nullptr;
}

// The callee, if the path ends in a whole argument or in the name of one.
const Node* callee_of(Path path) {
  if (path.size() < 3) return nullptr;
  const Node& parent = *path[path.size() - 2];
  if (parent.is(Kind::Labelled) && path.back() == &parent[0]) path.pop_back();
  const Node& call = *path[path.size() - 3];
  return call.is(Kind::Call) && path[path.size() - 2] == &call[1] ? &call[0] : nullptr;
}

Span imported_file(const Analysis& analysis, const Path& path) {
  if (path.size() < 2 || !path[1]->is(Kind::Import)) return {};
  const std::string wanted =
      files::identity_of(files::path_beside(analysis.file().path(), path.back()->text));
  for (const lower::LoadedFile* loaded : analysis.names().files()) {
    if (files::identity_of(loaded->source->path()) == wanted) return {loaded->source};
  }
  return {};
}

bool is_in_sound_statement(const Node& block, std::uint32_t offset) {
  const auto covers = [&](const Node& node) {
    return node.span.begin <= offset && offset < node.span.end;
  };
  const auto statement = std::ranges::find_if(block.children, covers);
  if (statement == block.children.end()) return false;
  const auto inner = std::ranges::find_if(statement->children, [&](const Node& child) {
    return child.is(Kind::Block) && covers(child);
  });
  return inner == statement->children.end() || is_in_sound_statement(*inner, offset);
}

Span declaration_after_mending(const Mended& mended, const std::string& name) {
  Analysis& analysis = *mended.analysis;
  if (const Node* target = target_of(mended.path)) return named(analysis.members_of(*target), name);
  const auto& visible = analysis.names().visible_at_probe;
  const auto found = visible.find(name);
  return found != visible.end() ? found->second : analysis.declaration_in_library(name);
}

class Offers {
 public:
  explicit Offers(Analysis& analysis) : analysis_(analysis) {}

  void add(Description description) {
    const bool is_placeholder = description.name.find_first_not_of('_') == std::string::npos;
    if (!is_placeholder && names_.insert(description.name).second)
      offers_.push_back(std::move(description));
  }
  void add(const Span& declaration) {
    if (auto description = describe(analysis_, declaration)) add(std::move(*description));
  }
  void add_arguments(const Node& callee) {
    for (const Span& parameter : analysis_.parameters_of(callee)) {
      if (const auto description = describe(analysis_, parameter))
        add({description->name + " = ", Sort::Argument, description->code});
    }
  }
  std::vector<Description> take() { return std::move(offers_); }

 private:
  Analysis& analysis_;
  std::set<std::string> names_;
  std::vector<Description> offers_;
};

}  // namespace

Meaning meaning_at(Analysis& analysis, std::uint32_t offset) {
  const Path path = analysis.path_to({&analysis.file(), offset, offset});
  if (!path.empty() && path.back()->is(Kind::Text))
    return {path.back()->span, imported_file(analysis, path)};
  Meaning meaning{word_at(analysis.file(), offset).value_or(Span{})};
  const std::string name = name_at(meaning.word);
  if (name.empty()) return meaning;
  if (!path.empty()) {
    meaning.declaration = analysis.declaration_of(path);
  } else if (!is_in_sound_statement(analysis.root(), meaning.word.begin)) {
    Mended mended = mend(meaning.word);
    meaning.declaration = declaration_after_mending(mended, name);
    meaning.mended = std::move(mended.analysis);
  }
  // `state` and `level` are declared by the model's name.
  if (name_at(meaning.declaration) == name)
    meaning.description =
        describe(meaning.mended ? *meaning.mended : analysis, meaning.declaration);
  if (!meaning.description) meaning.description = describe_keyword(name);
  return meaning;
}

std::vector<Description> completions_at(const SourceFile& file, std::uint32_t offset) {
  const std::optional<Span> word = word_at(file, offset);
  if (!word) return {};
  const Mended mended = mend(*word);
  Analysis& analysis = *mended.analysis;
  Offers offers(analysis);
  if (const Node* target = target_of(mended.path)) {
    for (const Span& member : analysis.members_of(*target)) offers.add(member);
    return offers.take();
  }
  if (mended.path.size() > 1 && mended.path[mended.path.size() - 2]->is(Kind::Number)) {
    for (const char* unit : {"s", "min", "h", "d", "wk", "yr", "FIT"})
      offers.add({unit, Sort::Unit});
  } else {
    if (const Node* callee = callee_of(mended.path)) offers.add_arguments(*callee);
    for (const auto& [name, declaration] : analysis.names().visible_at_probe) {
      if (name_at(declaration) == name) offers.add(declaration);
    }
    for (const std::string& name : analysis.library().documented_names())
      offers.add(analysis.declaration_in_library(name));
  }
  for (Description& keyword : describe_keywords()) offers.add(std::move(keyword));
  return offers.take();
}

}  // namespace relc::lsp
