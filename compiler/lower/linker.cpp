#include "compiler/lower/linker.h"

#include <fmt/core.h>

#include <cctype>

namespace relc::lower {
namespace {

bool holds_word(std::string_view text, std::string_view word) {
  const auto is_name_part = [&](std::size_t at) {
    return at < text.size() &&
           (std::isalnum(static_cast<unsigned char>(text[at])) != 0 || text[at] == '_');
  };
  for (auto at = text.find(word); at != std::string_view::npos; at = text.find(word, at + 1)) {
    if (!is_name_part(at - 1) && !is_name_part(at + word.size())) return true;
  }
  return false;
}

}  // namespace

std::optional<ir::Reference> LibraryLinker::reach(std::string_view name) {
  const Library::Declaration* declaration = library_.find(name);
  if (declaration == nullptr) return std::nullopt;
  const auto [module, is_new] = modules_.emplace(declaration, program_.modules.size());
  if (is_new) {
    program_.modules.emplace_back();
    waiting_.push_back(declaration);
  }
  return ir::Reference{.module = module->second};
}

void LibraryLinker::reach_all() {
  for (const Library::Declaration& declaration : library_.declarations()) {
    const Library::Declaration& first = *library_.find(declaration.name);
    if (&first != &declaration) {
      diagnostics_.error(library_.span(declaration),
                         fmt::format("the library declares `{}` twice", declaration.name), {},
                         {{library_.span(first), "it is first declared here"}});
    }
    reach(declaration.name);
  }
}

std::optional<LibraryLinker::Reached> LibraryLinker::take_reached() {
  if (waiting_.empty()) return std::nullopt;
  const Library::Declaration& declaration = *waiting_.front();
  waiting_.pop_front();
  return Reached{&parse(declaration), modules_.at(&declaration)};
}

const syntax::ParsedText& LibraryLinker::parse(const Library::Declaration& declaration) {
  const auto [place, is_new] = parsed_.try_emplace(&declaration);
  if (!is_new) return place->second;
  place->second = syntax::parse_statements(library_.span(declaration), diagnostics_);
  const syntax::Node& root = place->second.root;
  if (root.children.size() > 1) {
    diagnostics_.error(root[1].span, "in the library, each declaration must start a line");
  }
  collect_symbols(root, symbols_);
  return place->second;
}

bool LibraryLinker::has_symbol(const std::string& name) {
  for (const Library::Declaration& declaration : library_.declarations()) {
    if (symbols_.contains(name)) break;
    const bool may_declare_one = declaration.keyword != "let" && declaration.keyword != "native";
    if (may_declare_one && holds_word(declaration.text, name)) parse(declaration);
  }
  return symbols_.contains(name);
}

std::vector<std::string> LibraryLinker::public_names() const {
  std::vector<std::string> names = library_.documented_names();
  names.insert(names.end(), {"up", "down", "wait"});
  return names;
}

}  // namespace relc::lower
