#pragma once

// Name resolution. From the inside out, a name is looked for among: the open scopes; the values
// of the file and its imports; their states, levels and actions; the library's values; the
// library's states, levels and actions.

#include <deque>
#include <unordered_map>
#include <unordered_set>

#include "compiler/lower/linker.h"
#include "compiler/lower/name_log.h"

namespace relc::lower {

struct Declared {
  ir::Binding::Kind kind{};
  ir::Reference place;  // a local one's `hops` depends on where it is used
  Span span;
  const syntax::Node* statement = nullptr;
};
using Declarations = std::unordered_map<std::string, Declared>;

// What is visible at the top level of a file, or of one declaration of the library.
struct TopLevel {
  int module = 0;
  Declarations values;
  Symbols symbols;
  std::unordered_set<std::string> doubtful_names;
  bool lacks_an_import = false;
  NameLog* log = nullptr;
};

class Names {
 public:
  Names(const TopLevel& top, LibraryLinker& library, Diagnostics& diagnostics)
      : top_(top), library_(library), diagnostics_(diagnostics) {}

  // Keeps the scopes that are opened during its life open until its end.
  class Nest {
   public:
    explicit Nest(Names& names) : names_(names), depth_(names.scopes_.size()) {}
    Nest(const Nest&) = delete;
    Nest& operator=(const Nest&) = delete;
    ~Nest() { names_.scopes_.resize(depth_); }

   private:
    Names& names_;
    std::size_t depth_;
  };

  void open_scope() { scopes_.emplace_back(); }
  // Adds a binding to `scope`, the innermost open one, and gives its slot. A second one of a name
  // is reported, and cannot be referred to.
  int declare(ir::Scope& scope, ir::Binding::Kind kind, const std::string& name, const Span& span,
              const syntax::Node* statement = nullptr);
  const Declared* find_innermost(const std::string& name) const;
  const Declared* find_top_level(const std::string& name) const;
  const Symbol* find_symbol(const std::string& name) const;
  // Whether this is the name of a component's own variable.
  bool is_own_state(const syntax::Node& expression) const;

  // The `let` or `param` whose value is being lowered, and which that value does not see.
  void set_defining(const syntax::Node* statement) { defining_ = statement; }
  // In `utility`, `level` is the model's even if the file has a value of that name.
  void set_in_utility(bool is_in_utility) { is_in_utility_ = is_in_utility; }

  // These report a name that is unknown.
  ir::Expr resolve(const syntax::Node& name);
  ir::Expr resolve_callee(const syntax::Node& name);

 private:
  // What the user has declared under this name, innermost first.
  std::vector<Declared> visible(const std::string& name) const;
  void log_use(const syntax::Node& name, NameUse::Meaning meaning, const Span& declaration = {});
  void answer_probe(const syntax::Node& name);
  void report_unknown(const syntax::Node& name, bool is_callee);
  std::string hint_for_unknown(const syntax::Node& use, bool is_callee) const;

  const TopLevel& top_;
  LibraryLinker& library_;
  Diagnostics& diagnostics_;
  std::deque<Declarations> scopes_;
  const syntax::Node* defining_ = nullptr;
  bool is_in_utility_ = false;
};

void report_duplicate(const std::string& name, const Span& again, const Span& first,
                      Diagnostics& diagnostics);
// Reports a value that shares its name with `symbol`, unless that is an action or null.
void check_not_a_state(const std::string& name, const Span& value, const Symbol* symbol,
                       Diagnostics& diagnostics);

}  // namespace relc::lower
