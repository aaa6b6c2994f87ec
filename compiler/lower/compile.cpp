#include "compiler/lower/compile.h"

#include <fmt/core.h>

#include <algorithm>
#include <span>
#include <stdexcept>

#include "compiler/lower/cycles.h"
#include "compiler/lower/exports.h"
#include "compiler/lower/expressions.h"
#include "compiler/lower/imports.h"
#include "compiler/lower/models.h"
#include "compiler/lower/orders.h"
#include "compiler/lower/outputs.h"
#include "compiler/lower/overview.h"
#include "compiler/lower/placement.h"
#include "compiler/lower/settings.h"
#include "compiler/lower/single_states.h"
#include "compiler/lower/warnings.h"
#include "compiler/syntax/literals.h"

namespace relc::lower {
namespace {

using syntax::Kind;
using syntax::Node;

const Node& declared_name(const Node& statement) {
  return statement[imports_trees(statement) ? 1 : 0];
}

class ProgramLowering {
 public:
  ProgramLowering(const CompileRequest& request, const Settings& settings, Library& library,
                  NameLog& log, Diagnostics& diagnostics)
      : request_(request),
        library_(library),
        log_(log),
        diagnostics_(diagnostics),
        linker_(library, program_, diagnostics),
        settings_(settings) {}

  // File i becomes module i, and the last is the main one. Its params are added to `settable`.
  Compilation lower(std::deque<LoadedFile>& files, TopLevel& settable) {
    program_.modules.resize(files.size());
    std::deque<TopLevel> tops;
    Overview overview(linker_);
    for (LoadedFile& file : files) {
      TopLevel top{.module = static_cast<int>(tops.size()),
                   .lacks_an_import = file.lacks_an_import,
                   .log = &log_};
      for (const std::size_t imported : file.imports) take_in(tops[imported], top);
      const TopLevel* outer = file.outer ? &tops[*file.outer] : nullptr;
      if (!top.lacks_an_import) list_single_states(file.parsed.root, names_seen(top, outer));
      lower_module(file.parsed, top, outer, file.trees);
      Names names(top, linker_, diagnostics_);
      program_.outputs = lower_outputs(file.parsed.root, top.module, names, diagnostics_);
      if (program_.outputs.empty() && request_.excerpts.empty())
        program_.outputs = lower_summaries(file.parsed.root, top.module, names);
      if (request_.with_overview) overview.add_parameters(file.parsed.root, top);
      tops.push_back(std::move(top));
    }
    if (request_.with_overview) overview.add_pictures(files.back().parsed.root, tops.back());
    if (request_.with_overview && !request_.trees.empty() && files.back().trees[0])
      overview.pictures = openpsa::lower_pictures(
          *files.back().trees[0], tops.back().values.at("Tree").place, library_reach());
    add_settable(tops.back(), settable);
    replace_outputs(files.back(), tops.back());
    program_.time_unit = files.back().time_unit;
    program_.seconds_per_unit = syntax::seconds_in(program_.time_unit).value_or(0);
    lower_library();
    return {.program = std::move(program_),
            .parameters = std::move(overview.parameters),
            .pictures = std::move(overview.pictures)};
  }

 private:
  using Trees = std::span<const std::unique_ptr<openpsa::Definitions>>;

  // From the imports, the document round an exercise, and the library's orders.
  std::set<std::string> names_seen(const TopLevel& top, const TopLevel* outer) const {
    std::set<std::string> names;
    for (const TopLevel* level : {&top, outer}) {
      if (level == nullptr) continue;
      for (const auto& entry : level->values) names.insert(entry.first);
    }
    for (const Library::Declaration& declaration : library_.declarations()) {
      if (declaration.keyword == "order") names.emplace(declaration.name);
    }
    return names;
  }

  openpsa::Reach library_reach() {
    return [this](std::string_view name) {
      if (const auto place = linker_.reach(name)) return *place;
      throw std::logic_error(fmt::format("the standard library has no `{}`", name));
    };
  }

  // Where the command line asks for something else than the file's own output.
  void replace_outputs(const LoadedFile& file, const TopLevel& top) {
    if (!request_.export_format.empty()) {
      program_.outputs.clear();
      if (!diagnostics_.has_errors())
        program_.outputs.push_back(
            lower_export(request_, file.parsed.root, top, linker_, diagnostics_));
    } else if (!request_.expressions.empty()) {
      show_expressions(top);
    } else if (!request_.trees.empty() && file.trees[0]) {
      program_.outputs = openpsa::lower_report(*file.trees[0], top.values.at("Tree").place,
                                               {request_.mission_hours, {top.module, 0, 1}},
                                               request_.with_tree_details, library_reach());
    }
  }

  static void add_settable(const TopLevel& top, TopLevel& settable) {
    for (const auto& [name, declared] : top.values) {
      if (declared.statement->is(Kind::Param) || !settable.values.contains(name))
        settable.values[name] = declared;
    }
    settable.doubtful_names.insert(top.doubtful_names.begin(), top.doubtful_names.end());
    settable.lacks_an_import = settable.lacks_an_import || top.lacks_an_import;
  }

  // An exercise's own names hide the document's.
  static void inherit(const TopLevel& outer, TopLevel& top) {
    for (const auto& [name, declared] : outer.values) {
      const auto own = top.symbols.find(name);
      if (own == top.symbols.end() || own->second.is_action()) top.values.emplace(name, declared);
    }
    for (const auto& [name, symbol] : outer.symbols) add_symbol(top.symbols, name, symbol);
    top.doubtful_names.insert(outer.doubtful_names.begin(), outer.doubtful_names.end());
    top.lacks_an_import = top.lacks_an_import || outer.lacks_an_import;
  }

  void add_value(TopLevel& top, const std::string& name, const Declared& declared) {
    const auto [first, is_new] = top.values.emplace(name, declared);
    if (first->second.statement != declared.statement) {
      report_duplicate(name, declared.span, first->second.span, diagnostics_);
    }
  }

  void take_in(const TopLevel& imported, TopLevel& top) {
    for (const auto& [name, declared] : imported.values) add_value(top, name, declared);
    for (const auto& [name, symbol] : imported.symbols) add_symbol(top.symbols, name, symbol);
    top.doubtful_names.insert(imported.doubtful_names.begin(), imported.doubtful_names.end());
    top.lacks_an_import = top.lacks_an_import || imported.lacks_an_import;
  }

  // Gives the statement of each slot.
  std::vector<const Node*> declare(const syntax::ParsedText& parsed, TopLevel& top) {
    top.doubtful_names.insert(parsed.doubtful_names.begin(), parsed.doubtful_names.end());
    collect_symbols(parsed.root, top.symbols);
    std::vector<const Node*> declarations;
    for (const Node& statement : parsed.root.children) {
      if (!check_placement(statement, Place::File, diagnostics_)) {
        doubt_names_declared_by(statement, top);
      } else if (syntax::is_declaration(statement) || imports_trees(statement)) {
        const Node& name = declared_name(statement);
        const ir::Reference place{top.module, 0, static_cast<int>(declarations.size())};
        add_value(top, name.text, {ir::Binding::Kind::Value, place, name.span, &statement});
        declarations.push_back(&statement);
      }
      if (statement.is(Kind::Model)) doubt_names_declared_by(statement[2], top);
    }
    for (const auto& [name, symbol] : top.symbols) {
      const auto value = top.values.find(name);
      if (value != top.values.end())
        check_not_a_state(name, value->second.span, &symbol, diagnostics_);
    }
    return declarations;
  }

  // A misplaced declaration gets one error, and not another at each use of its name.
  static void doubt_names_declared_by(const Node& statement, TopLevel& top) {
    if (syntax::is_declaration(statement)) top.doubtful_names.insert(statement[0].text);
    if (statement.is(Kind::Parts)) {
      for (const Node& part : statement[0].children) top.doubtful_names.insert(part[0].text);
    }
    if (!statement.is(Kind::Block)) return;
    for (const Node& inner : statement.children) {
      if (!inner.is(Kind::Let) && !inner.is(Kind::Parts)) doubt_names_declared_by(inner, top);
    }
  }

  void lower_module(const syntax::ParsedText& parsed, TopLevel& top,
                    const TopLevel* outer = nullptr, Trees trees = {}) {
    const std::vector<const Node*> declarations = declare(parsed, top);
    if (outer != nullptr) inherit(*outer, top);
    Names names(top, linker_, diagnostics_);
    ir::Scope scope;
    // Those of each Open-PSA import have a slot after the declarations.
    std::vector<ir::Binding> studies;
    const auto next_systems = [&](const Span& span) {
      const openpsa::Definitions* definitions = trees[studies.size()].get();
      const openpsa::SystemOptions options{
          request_.mission_hours,
          {top.module, 0, static_cast<int>(declarations.size() + studies.size())}};
      studies.push_back(
          {ir::Binding::Kind::Value, "studies of a file", span, make_expr({}, ir::NoneLiteral{})});
      if (definitions == nullptr) return make_expr({}, ir::NoneLiteral{});
      studies.back().value = openpsa::lower_studies(*definitions, options, library_reach());
      return openpsa::lower_systems(*definitions, options, library_reach());
    };
    for (const Node* statement : declarations) {
      const Node& name = declared_name(*statement);
      if (statement->is(Kind::Param))
        program_.params.push_back({name.text, top.module, static_cast<int>(scope.bindings.size())});
      scope.bindings.push_back(
          {ir::Binding::Kind::Value, name.text, name.span,
           imports_trees(*statement) ? next_systems(name.span) : value_of(*statement, names),
           statement->is(Kind::Param)});
    }
    std::ranges::move(studies, std::back_inserter(scope.bindings));
    check_value_cycles(scope, top.module, diagnostics_);
    program_.modules[top.module].scope = std::move(scope);
  }

  ir::ExprPtr value_of(const Node& statement, Names& names) {
    if (statement.is(Kind::Model)) return lower_model(statement, names, program_, diagnostics_);
    if (statement.is(Kind::Order)) return named_order(statement);
    ExpressionLowering expressions(names, diagnostics_);
    ir::ExprPtr value = expressions.definition(statement);
    const Node* replacement =
        statement.is(Kind::Param) ? settings_.value_for(statement[0].text) : nullptr;
    if (replacement == nullptr) return value;
    names.set_defining(&statement);
    value = expressions.lower(*replacement);
    names.set_defining(nullptr);
    return value;
  }

  ir::ExprPtr named_order(const Node& statement) {
    const Node& name = statement[0];
    if (statement[1].children.empty() && !diagnostics_.has_errors()) {
      diagnostics_.error(name.span, fmt::format("the order `{}` has no states", name.text),
                         "write a chain between the braces, as in `broken < worn < new`");
    }
    program_.orders.push_back(lower_order(statement[1].children, statement.span, diagnostics_));
    program_.orders.back().name = name.text;
    return make_expr(statement.span,
                     ir::OrderLiteral{static_cast<int>(program_.orders.size()) - 1});
  }

  void show_expressions(const TopLevel& top) {
    Names names(top, linker_, diagnostics_);
    ExpressionLowering expressions(names, diagnostics_);
    program_.outputs.clear();
    for (const SourceFile* source : request_.expressions) {
      const Span text = syntax::whole(*source);
      ir::ExprPtr value =
          expressions.lower(syntax::parse_expression(text, diagnostics_, request_.limits));
      program_.outputs.push_back(
          {text, top.module, ir::Show{false, source->text(), std::move(value)}});
    }
  }

  void lower_library() {
    if (request_.whole_library) linker_.reach_all();
    while (const auto reached = linker_.take_reached()) {
      TopLevel top{.module = reached->module};
      lower_module(*reached->parsed, top);
    }
  }

  const CompileRequest& request_;
  const Library& library_;
  NameLog& log_;
  Diagnostics& diagnostics_;
  ir::Program program_;
  LibraryLinker linker_;
  const Settings& settings_;
};

}  // namespace
}  // namespace relc::lower

namespace relc {

Compilation compile(const CompileRequest& request, Library& library, SourceSet& sources,
                    Diagnostics& diagnostics) {
  const SourceFile& main = request.file != nullptr ? *request.file : sources.add({"", ""});
  const lower::Settings settings(request.settings, diagnostics, request.limits);
  std::deque<std::deque<lower::LoadedFile>> loaded;  // `settable` points into it
  lower::TopLevel settable;
  lower::NameLog own_names;
  lower::NameLog& names = request.names != nullptr ? *request.names : own_names;
  const auto lowered = [&](std::deque<lower::LoadedFile> files) {
    return lower::ProgramLowering(request, settings, library, names, diagnostics)
        .lower(loaded.emplace_back(std::move(files)), settable);
  };
  const auto& excerpts = request.excerpts;
  const bool is_translated = lower::is_translated(main.path());
  Compilation compilation =
      lowered(!request.trees.empty()
                  ? lower::load_trees(request.trees, sources, diagnostics, request.limits)
              : is_translated    ? lower::load_translated({.file = &main,
                                                           .properties = request.properties,
                                                           .settings = settings.names(),
                                                           .mission_hours = request.mission_hours,
                                                           .limits = request.limits},
                                                          diagnostics)
              : excerpts.empty() ? lower::load_files(main, sources, diagnostics, request.limits)
                                 : lower::load_excerpts(main, excerpts[0], nullptr, sources,
                                                        diagnostics, request.limits));
  const bool runs_exercises = request.expressions.empty() && request.export_format.empty();
  for (std::size_t i = 1; i < excerpts.size() && runs_exercises; ++i) {
    compilation.exercises.push_back(
        lowered(lower::load_excerpts(main, excerpts[i], excerpts.data(), sources, diagnostics,
                                     request.limits))
            .program);
  }
  settings.check_names(settable, diagnostics);
  for (const auto& files : loaded) {
    for (const lower::LoadedFile& file : files) {
      for (const auto& trees : file.trees) {
        if (trees)
          compilation.files.insert(compilation.files.end(), trees->files.begin(),
                                   trees->files.end());
      }
      if (request.trees.empty()) compilation.files.push_back(file.source);
    }
  }
  names.close(std::move(loaded));
  // Of a document, -e and an export read only a part.
  if (!diagnostics.has_errors() && !is_translated && (runs_exercises || excerpts.empty()))
    lower::warn_of_slips(main, names, library, request.expressions, diagnostics, request.limits);
  return compilation;
}

}  // namespace relc
