#pragma once

// Gives each library declaration that the program reaches a module of its own.

#include <deque>
#include <optional>
#include <unordered_map>

#include "compiler/library/library.h"
#include "compiler/lower/symbols.h"
#include "compiler/syntax/parse.h"
#include "runtime/interpreter/ir/program.h"

namespace relc::lower {

class LibraryLinker {
 public:
  struct Reached {
    const syntax::ParsedText* parsed;
    int module;
  };

  LibraryLinker(Library& library, ir::Program& program, Diagnostics& diagnostics)
      : library_(library), program_(program), diagnostics_(diagnostics) {}

  std::optional<ir::Reference> reach(std::string_view name);
  void reach_all();
  // The next declaration that has been reached and is still to be lowered.
  std::optional<Reached> take_reached();

  // Whether the library has a state, a level or an action of this name.
  bool has_symbol(const std::string& name);
  // For hints.
  std::vector<std::string> public_names() const;

 private:
  const syntax::ParsedText& parse(const Library::Declaration& declaration);

  Library& library_;
  ir::Program& program_;
  Diagnostics& diagnostics_;
  std::unordered_map<const Library::Declaration*, syntax::ParsedText> parsed_;
  std::unordered_map<const Library::Declaration*, int> modules_;
  std::deque<const Library::Declaration*> waiting_;
  Symbols symbols_;  // of the declarations parsed so far
};

}  // namespace relc::lower
