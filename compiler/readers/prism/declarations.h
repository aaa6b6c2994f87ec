#pragma once

// The names of a PRISM model and its properties, and their expressions in .rel.

#include <deque>
#include <functional>

#include "compiler/syntax/parse_tree.h"
#include "compiler/syntax/translation.h"

namespace relc::prism {

using syntax::ParseNode;
using Renaming = std::map<std::string, std::string>;

struct Module {
  std::string name;
  const ParseNode* body = nullptr;  // of a renamed one, that of its original
  Renaming renaming;
};

struct Variable {
  std::string name;
  const ParseNode* declaration = nullptr;
  const Module* module = nullptr;  // null for a global
};

std::string renamed(const ParseNode& name, const Module* module);

// Without the rules that only pass on to another.
const ParseNode& core_of(const ParseNode& expression);

// Where an expression stands.
struct Setting {
  const Module* module = nullptr;
  bool reads_state = true;
  std::set<std::string>* variables_read = nullptr;
  // Only at the top of a property: the code of a query or a filter.
  std::function<std::string(const ParseNode&)> operator_code;
};

// It points into itself, so it is not copied.
class Declarations {
 public:
  Declarations(const syntax::TranslationRequest& request, syntax::Translation& translation);
  Declarations(const Declarations&) = delete;
  Declarations& operator=(const Declarations&) = delete;

  // Formulas and labels are written out, since a renaming reaches into them.
  std::string code(const ParseNode& expression, const Setting& setting = {});

  const Variable* variable_named(const std::string& name) const;
  bool is_declared(const std::string& name) const { return names_.contains(name); }
  // Of each reward structure: its own, or its number.
  std::vector<std::string> reward_names() const;

  syntax::Translation& write;
  ParseNode model;
  std::deque<ParseNode> property_files;
  bool is_discrete = false;
  std::deque<Module> modules;
  std::deque<Variable> variables;
  std::vector<const ParseNode*> constants;
  std::map<std::string, const ParseNode*> labels;
  // Those that properties read and only --set defines.
  std::map<std::string, Span> set_constants;

 private:
  void read_kind();
  void read_module(const ParseNode& declaration);
  void read_values(const ParseNode& file);
  void add_variable(const ParseNode& declaration, const Module* module);
  void declare(const std::string& name, const ParseNode& declaration);

  std::string chain_code(const ParseNode& chain, const Setting& setting);
  std::string atom_code(const ParseNode& atom, const Setting& setting);
  std::string name_code(const ParseNode& name, const Setting& setting);
  std::string label_code(const ParseNode& label, const Setting& setting);
  std::string call_code(const ParseNode& call, const Setting& setting);
  std::string written_out(const ParseNode& definition, const ParseNode& use,
                          const Setting& setting);

  const syntax::TranslationRequest& request_;
  std::map<std::string, const ParseNode*> names_;
  std::map<std::string, const Variable*> variables_by_name_;
  std::vector<const ParseNode*> open_;  // the formulas and labels being written out
};

// The `let` that holds whether any command is enabled.
inline constexpr const char* kCanMove = "can move";

}  // namespace relc::prism
