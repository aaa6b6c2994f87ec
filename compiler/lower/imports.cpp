#include "compiler/lower/imports.h"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <map>

#include "compiler/readers/galileo/galileo.h"
#include "compiler/readers/prism/prism.h"
#include "compiler/syntax/decode.h"
#include "compiler/syntax/literals.h"
#include "runtime/support/base/nesting.h"
#include "runtime/support/base/wording.h"

namespace relc::lower {
namespace {

using files::identity_of;
using syntax::Kind;
using syntax::Node;

// An expression becomes a `show`.
syntax::ParsedText parse_excerpts(const std::vector<Excerpt>& excerpts, Diagnostics& diagnostics,
                                  const Limits& limits) {
  syntax::ParsedText all{{Kind::Block}};
  for (const auto& [code, is_expression] : excerpts) {
    if (is_expression) {
      Node value = syntax::parse_expression(code, diagnostics, limits);
      if (!value.is_present()) continue;
      const Node label{Kind::Text, code, std::string(code.text())};
      all.root.children.push_back({Kind::Show, code, "show", {label, std::move(value), Node{}}});
      continue;
    }
    syntax::ParsedText parsed = syntax::parse_statements(code, diagnostics, limits);
    std::ranges::move(parsed.root.children, std::back_inserter(all.root.children));
    all.doubtful_names.merge(parsed.doubtful_names);
  }
  return all;
}

LoadedFile translated(const syntax::TranslationRequest& request, Diagnostics& diagnostics) {
  return {request.file, galileo::is_tree(request.file->path())
                            ? galileo::translate(request, diagnostics)
                            : prism::translate(request)};
}

class Loader {
 public:
  Loader(SourceSet& sources, Diagnostics& diagnostics, const Limits& limits)
      : sources_(sources), diagnostics_(diagnostics), limits_(limits) {}

  std::size_t load(const SourceFile& source) {
    return load({&source, syntax::parse_statements(syntax::whole(source), diagnostics_, limits_)});
  }

  std::size_t load(LoadedFile file) {
    file.lacks_an_import = file.parsed.doubtful_names.contains("import");
    if (file.outer) file.time_unit = files_[*file.outer].time_unit;
    read_time_unit(file);
    open_.push_back(file.source);
    for (const Node& statement : file.parsed.root.children) {
      if (!statement.is(Kind::Import)) continue;
      if (imports_trees(statement)) {
        file.trees.push_back(import_trees(statement[0], *file.source));
        continue;
      }
      try {
        file.imports.push_back(import(statement, file));
        check_same_unit(statement, file, files_[file.imports.back()]);
      } catch (Error& error) {
        error.diagnostic().reached_from(statement[0].span);
        diagnostics_.add(error.diagnostic());
        file.lacks_an_import = true;
      }
    }
    open_.pop_back();
    files_.push_back(std::move(file));
    return files_.size() - 1;
  }

  std::deque<LoadedFile> take_files() { return std::move(files_); }

 private:
  std::unique_ptr<openpsa::Definitions> import_trees(const Node& names,
                                                     const SourceFile& importer) {
    std::vector<const SourceFile*> files;
    const std::vector<Node> listed =
        names.is(Kind::List) && !names.children.empty() ? names.children : std::vector{names};
    for (const Node& name : listed) {
      try {
        if (!name.is(Kind::Text)) throw Error("expected the name of a file, in quotes");
        if (name.text.ends_with(".rel"))
          throw Error("`import … as` is for Open-PSA, PRISM and Galileo files",
                      "a .rel file is imported without `as`");
        const std::string path = files::path_beside(importer.path(), name.text);
        files.push_back(&openpsa::decode_xml(path, files::read_plain_file(path, limits_), sources_,
                                             diagnostics_));
      } catch (Error& error) {
        error.diagnostic().reached_from(name.span);
        diagnostics_.add(error.diagnostic());
        return nullptr;
      }
    }
    return openpsa::read_definitions(files, sources_, diagnostics_, limits_);
  }

  std::size_t import(const Node& statement, const LoadedFile& importer) {
    const Node& name = statement[0];
    if (openpsa::is_xml(name.text) || (is_translated(name.text) && !statement[1].is_present())) {
      throw Error(statement.span, "another program's file is imported under a name",
                  fmt::format("write `import {} as Tree`", name.span.text()));
    }
    if (!name.is(Kind::Text)) {
      throw Error("one `import` takes one .rel file", "write an `import` for each file");
    }
    const std::string path = files::path_beside(importer.source->path(), name.text);
    std::string bytes = files::read_plain_file(path, limits_);
    if (is_translated(path)) {
      const SourceFile& file =
          syntax::decode_source(path, std::move(bytes), sources_, diagnostics_);
      files_.push_back(
          translated({.file = &file, .name = statement[1].text, .limits = limits_}, diagnostics_));
      files_.back().time_unit = importer.time_unit;
      return files_.size() - 1;
    }
    const std::string identity = identity_of(path);
    if (const auto known = loaded_.find(identity); known != loaded_.end()) return known->second;
    refuse_cycle(identity);
    if (open_.size() > limits_.max_nesting)
      throw nested_too_deeply({}, "imports", limits_.max_nesting);
    const std::size_t index =
        load(syntax::decode_source(path, std::move(bytes), sources_, diagnostics_));
    return loaded_[identity] = index;
  }

  void refuse_cycle(const std::string& identity) const {
    std::vector<std::string> cycle;
    for (const SourceFile* file : open_) {
      if (!cycle.empty() || identity_of(file->path()) == identity) cycle.push_back(file->path());
    }
    if (cycle.empty()) return;
    cycle.push_back(cycle.front());
    throw Error(fmt::format("these imports form a cycle: {}", join(cycle, " -> ")),
                "move what the files share into one that imports neither");
  }

  void check_same_unit(const Node& statement, const LoadedFile& importer,
                       const LoadedFile& imported) {
    if (importer.time_unit == imported.time_unit) return;
    diagnostics_.error(
        statement.span,
        fmt::format("`{}` has the time unit `{}`, but this file has `{}`", statement[0].text,
                    imported.time_unit, importer.time_unit),
        "a bare number is read in its file's unit, so give both files the same `unit`");
  }

  void read_time_unit(LoadedFile& file) {
    const Node* first = nullptr;
    for (const Node& statement : file.parsed.root.children) {
      if (!statement.is(Kind::Unit)) continue;
      const Node& unit = statement[0];
      if (file.outer && unit.text != file.time_unit) {
        diagnostics_.error(statement.span, "a document has one time unit",
                           "set it in a snippet outside the exercises");
      } else if (first != nullptr) {
        diagnostics_.error(statement.span, "a file has one time unit", {},
                           {{first->span, "it is first set here"}});
      } else if (syntax::seconds_in(unit.text)) {
        file.time_unit = unit.text;
      } else {
        diagnostics_.error(unit.span, fmt::format("`{}` is not a unit of time", unit.text),
                           syntax::time_unit_hint(unit.text));
      }
      if (first == nullptr) first = &statement;
    }
  }

  SourceSet& sources_;
  Diagnostics& diagnostics_;
  const Limits& limits_;
  std::deque<LoadedFile> files_;
  std::map<std::string, std::size_t> loaded_;
  std::vector<const SourceFile*> open_;
};

}  // namespace

bool is_translated(std::string_view path) {
  return prism::is_model(path) || galileo::is_tree(path);
}

std::deque<LoadedFile> load_translated(syntax::TranslationRequest request,
                                       Diagnostics& diagnostics) {
  request.name = galileo::is_tree(request.file->path()) ? "Tree" : "Model";
  request.is_run = true;
  std::deque<LoadedFile> loaded;
  loaded.push_back(translated(request, diagnostics));
  return loaded;
}

bool imports_trees(const Node& statement) {
  return statement.is(Kind::Import) && statement[1].is_present() &&
         !is_translated(statement[0].text);
}

std::deque<LoadedFile> load_trees(const std::vector<const SourceFile*>& files, SourceSet& sources,
                                  Diagnostics& diagnostics, const Limits& limits) {
  std::deque<LoadedFile> loaded;
  LoadedFile& file = loaded.emplace_back(LoadedFile{files.front(), {{Kind::Block}}});
  file.trees.push_back(openpsa::read_definitions(files, sources, diagnostics, limits));
  const Span span = file.trees[0] ? file.trees[0]->roots.front().span : Span{files.front()};
  file.parsed.root.children.push_back(
      {Kind::Import,
       span,
       "",
       {{Kind::Text, span, files.front()->path()}, {Kind::Name, span, "Tree"}}});
  return loaded;
}

std::deque<LoadedFile> load_files(const SourceFile& main, SourceSet& sources,
                                  Diagnostics& diagnostics, const Limits& limits) {
  Loader loader(sources, diagnostics, limits);
  loader.load(main);
  return loader.take_files();
}

std::deque<LoadedFile> load_excerpts(const SourceFile& document, const std::vector<Excerpt>& own,
                                     const std::vector<Excerpt>* shared, SourceSet& sources,
                                     Diagnostics& diagnostics, const Limits& limits) {
  Loader loader(sources, diagnostics, limits);
  std::optional<std::size_t> outer;
  if (shared != nullptr)
    outer = loader.load({&document, parse_excerpts(*shared, diagnostics, limits)});
  loader.load(
      {.source = &document, .parsed = parse_excerpts(own, diagnostics, limits), .outer = outer});
  return loader.take_files();
}

}  // namespace relc::lower
