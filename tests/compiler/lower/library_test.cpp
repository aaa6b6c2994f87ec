#include <catch2/catch.hpp>

#include "compiler/library/documentation.h"
#include "compiler/lower/compile.h"
#include "compiler/syntax/parse.h"
#include "runtime/support/base/stack.h"

namespace relc {
namespace {

constexpr std::string_view kSmallLibrary = R"(# A comment.

## Twice `x`.
##
##     expect twice(1) == 2
##
##     expect twice(2) == 4
##
## Also:
##
##     expect twice(0) == 0
let twice(x) = helper(x)
let helper(x) =
# A comment inside.
  2 * x

native total(...parts, level = none)
native measure(S, t = none, *, from = none)

component Lamp {
  states dark < lit
  action relamp { to lit }
}
let never_parsed = ) (
)";

struct Compiled {
  explicit Compiled(const std::string& text,
                    std::vector<LibraryFile> files = {{"small", kSmallLibrary}},
                    bool whole_library = false)
      : library(sources, std::move(files)) {
    const CompileRequest request{.file = &sources.add({"test.rel", text}),
                                 .whole_library = whole_library};
    run_on_deep_stack([&] { program = compile(request, library, sources, diagnostics).program; });
  }

  std::string messages() const {
    std::string all;
    for (const Diagnostic& diagnostic : diagnostics.sorted()) {
      const Span& place = diagnostic.span;
      if (place.file != nullptr)
        all += place.file->path() + ":" + std::to_string(place.start().line);
      all += ": " + diagnostic.message + "\n";
    }
    return all;
  }
  const ir::Expr& shown(std::size_t output) const {
    return *std::get<ir::Show>(program.outputs.at(output).node).value;
  }
  const ir::Binding& target(const ir::Reference& place) const {
    return program.modules.at(place.module).scope.bindings.at(place.slot);
  }

  SourceSet sources;
  Library library;
  Diagnostics diagnostics;
  ir::Program program;
};

}  // namespace

TEST_CASE("the whole standard library parses and lowers") {
  const Compiled compiled("", embedded_library_files(), true);
  CHECK_THAT(compiled.messages(), Catch::Equals(""));
}

TEST_CASE("a library that its index would misread is refused") {
  CHECK_THAT(Compiled("", {{"twice", "let a = 1\nlet a = 2\n"}}, true).messages(),
             Catch::Contains("the library declares `a` twice"));
  CHECK_THAT(Compiled("", {{"hidden", "let a = 1; let b = 2\n"}}, true).messages(),
             Catch::Contains("in the library, each declaration must start a line"));
}

TEST_CASE("the index of the standard library agrees with the parser") {
  SourceSet sources;
  Library library(sources);
  Diagnostics diagnostics;
  std::vector<std::string> parsed_names;
  for (const LibraryFile& file : library.files()) {
    const SourceFile& source = sources.add({"", std::string(file.text), true});
    const syntax::ParsedText parsed = syntax::parse_statements(syntax::whole(source), diagnostics);
    for (const syntax::Node& statement : parsed.root.children)
      parsed_names.push_back(statement[0].text);
  }
  std::vector<std::string> indexed_names;
  for (const Library::Declaration& declaration : library.declarations())
    indexed_names.emplace_back(declaration.name);
  CHECK(indexed_names == parsed_names);
  CHECK_FALSE(diagnostics.has_errors());
}

TEST_CASE("only the declarations that are reached are parsed") {
  CHECK(Compiled("show 1").program.modules.size() == 1);
  const Compiled compiled("show twice(1)");
  CHECK_THAT(compiled.messages(), Catch::Equals(""));
  CHECK(compiled.program.modules.size() == 3);
  CHECK(Compiled("show never_parsed").diagnostics.has_errors());
}

TEST_CASE("the library's states and actions are symbols, unless a value hides them") {
  const Compiled compiled("let dark = 1; show lit; show relamp; show wait; show dark");
  CHECK_THAT(compiled.messages(), Catch::Equals(""));
  for (const std::size_t output : {0, 1, 2})
    CHECK(std::holds_alternative<ir::SymbolLiteral>(compiled.shown(output).node));
  CHECK(std::holds_alternative<ir::Name>(compiled.shown(3).node));
}

TEST_CASE("the library sees only itself") {
  const Compiled compiled("let helper(x) = 0; show twice(1)");
  const auto& twice = std::get<ir::Function>(compiled.target({.module = 1}).value->node);
  const auto& callee = std::get<ir::Name>(std::get<ir::Call>(twice.body->node).callee->node);
  REQUIRE(callee.candidates.size() == 1);
  CHECK_FALSE(compiled.target(callee.candidates.front()).span.is_users());
}

TEST_CASE("a callee's candidates end at the first that is surely a function") {
  const auto candidates = [](const std::string& declaration) {
    const Compiled compiled(declaration + "; show twice(1)");
    return std::get<ir::Name>(std::get<ir::Call>(compiled.shown(0).node).callee->node)
        .candidates.size();
  };
  CHECK(candidates("let twice = twice(1)") == 2);
  CHECK(candidates("let twice = 2") == 1);
  CHECK(candidates("let twice(x) = x") == 1);
}

TEST_CASE("a native declaration has no body, and marks its parameters") {
  const Compiled compiled("show total; show measure");
  const auto function = [&](std::size_t output) -> const ir::Function& {
    const auto& name = std::get<ir::Name>(compiled.shown(output).node);
    return std::get<ir::Function>(compiled.target(name.candidates.at(0)).value->node);
  };
  CHECK(function(0).body == nullptr);
  CHECK(function(0).parameters.at(0).variadic);
  CHECK(function(0).parameters.at(1).by_name_only);
  CHECK_FALSE(function(1).parameters.at(1).by_name_only);
  CHECK(function(1).parameters.at(2).by_name_only);
}

TEST_CASE("documentation holds examples") {
  SourceSet sources;
  const Library library(sources, {{"small", kSmallLibrary}});
  CHECK(library.documented_names() == std::vector<std::string>{"twice"});
  CHECK(examples_in(library.documentation(*library.find("twice"))) ==
        std::vector<std::string>{"    expect twice(1) == 2\n    expect twice(2) == 4\n",
                                 "    expect twice(0) == 0\n"});
}

TEST_CASE("a file without output sums up the models that need no arguments") {
  const Compiled compiled("component A { }; system B(n) { }; system C(n = 1) { }");
  REQUIRE(compiled.program.outputs.size() == 2);
  CHECK(std::get<ir::Summary>(compiled.program.outputs[1].node).name == "C");
  CHECK(Compiled("component A { }; show 1").program.outputs.size() == 1);
}

}  // namespace relc
