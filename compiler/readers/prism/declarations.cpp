#include "compiler/readers/prism/declarations.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/support/base/nesting.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::prism {
namespace {

[[noreturn]] void refuse_repeat(const std::string& name, const Span& again, const Span& first) {
  throw Error({Severity::Error,
               again,
               fmt::format("`{}` is declared a second time", name),
               "",
               {{first, "it is first declared here"}}});
}

template <class Table>
std::vector<std::string> names_in(const Table& table) {
  return mapped<std::string>(table, [](const auto& entry) { return entry.first; });
}

}  // namespace

std::string renamed(const ParseNode& name, const Module* module) {
  const std::string own = name.text();
  return module != nullptr && module->renaming.contains(own) ? module->renaming.at(own) : own;
}

const ParseNode& core_of(const ParseNode& expression) {
  if (expression.rule == "atom" && expression.children.size() == 3)
    return core_of(expression.children[1]);
  return expression.children.size() == 1 ? core_of(expression.children[0]) : expression;
}

Declarations::Declarations(const syntax::TranslationRequest& request,
                           syntax::Translation& translation)
    : write(translation),
      model(parse_tree(syntax::Format::PrismModel, *request.file, request.limits)),
      request_(request) {
  read_kind();
  if (const ParseNode* composition = model.find("composition")) {
    throw Error(composition->children[0].span, "`system … endsystem` is not supported",
                "without it, modules synchronise on the actions that they share");
  }
  read_values(model);
  for (const ParseNode* global : model.all("variable")) add_variable(*global, nullptr);
  for (const ParseNode& item : model.children) {
    if (item.rule == "module" || item.rule == "renaming") read_module(item);
  }
  if (variables.empty()) throw Error(model.at("kind").span, "this model has no variable");
  for (const SourceFile* file : request.properties) {
    read_values(property_files.emplace_back(
        parse_tree(syntax::Format::PrismProperties, *file, request.limits)));
  }
}

void Declarations::read_kind() {
  const std::vector<const ParseNode*> kinds = model.all("kind");
  const std::string kind = kinds.empty() ? "mdp" : kinds[0]->text();
  is_discrete = kind == "dtmc" || kind == "probabilistic";
  if (kinds.size() > 1) refuse_repeat("the kind of model", kinds[1]->span, kinds[0]->span);
  if (is_discrete || kind == "ctmc" || kind == "stochastic") return;
  throw Error(kinds.empty() ? model.children[0].span : kinds[0]->span,
              fmt::format("a PRISM model of the kind `{}` is not supported", kind),
              kinds.empty() ? "that is what a model is without the word `ctmc` or `dtmc`"
                            : "relc reads `ctmc` and `dtmc` models");
}

void Declarations::declare(const std::string& name, const ParseNode& declaration) {
  const auto [first, is_new] = names_.emplace(name, &declaration);
  if (!is_new) refuse_repeat(name, declaration.span, first->second->span);
}

void Declarations::read_values(const ParseNode& file) {
  for (const ParseNode& item : file.children) {
    if (item.rule == "constant" || item.rule == "formula") declare(item.at("NAME").text(), item);
    if (item.rule == "constant") constants.push_back(&item);
    if (item.rule != "label") continue;
    const auto [first, is_new] = labels.emplace(item.at("TEXT").contents(), &item);
    if (!is_new) refuse_repeat(first->first, item.span, first->second->span);
  }
}

void Declarations::add_variable(const ParseNode& declaration, const Module* module) {
  const std::string name = renamed(declaration.at("NAME"), module);
  if (declaration.find("'int'") != nullptr || declaration.find("'clock'") != nullptr) {
    throw Error(
        declaration.span,
        fmt::format("a variable of the type `{}` is not supported", declaration.children[2].text()),
        "give it a range, as in `[0..100]`");
  }
  declare(name, declaration);
  variables_by_name_[name] = &variables.emplace_back(Variable{name, &declaration, module});
}

void Declarations::read_module(const ParseNode& declaration) {
  const std::vector<const ParseNode*> names = declaration.all("NAME");
  Module& module = modules.emplace_back(Module{names[0]->text(), &declaration});
  if (declaration.rule == "renaming") {
    const std::vector<const ParseNode*> originals = model.all("module");
    const auto original = std::ranges::find(
        originals, names[1]->text(), [](const ParseNode* one) { return one->at("NAME").text(); });
    if (original == originals.end()) {
      throw Error(names[1]->span, fmt::format("there is no module `{}` with commands of its own",
                                              names[1]->text()));
    }
    module.body = *original;
    for (std::size_t i = 2; i < names.size(); i += 2) {
      if (!module.renaming.emplace(names[i]->text(), names[i + 1]->text()).second)
        throw Error(names[i]->span, fmt::format("`{}` is renamed twice", names[i]->text()));
    }
    for (const ParseNode* variable : module.body->all("variable")) {
      const std::string own = variable->at("NAME").text();
      if (!module.renaming.contains(own))
        throw Error(names[0]->span, fmt::format("this module must rename the variable `{}`", own));
    }
  }
  for (const ParseNode* variable : module.body->all("variable")) add_variable(*variable, &module);
}

const Variable* Declarations::variable_named(const std::string& name) const {
  const auto found = variables_by_name_.find(name);
  return found == variables_by_name_.end() ? nullptr : found->second;
}

std::vector<std::string> Declarations::reward_names() const {
  std::vector<std::string> all;
  for (const ParseNode* rewards : model.all("rewards")) {
    const ParseNode* name = rewards->find("TEXT");
    all.push_back(name != nullptr ? name->contents() : std::to_string(all.size() + 1));
    if (std::ranges::count(all, all.back()) > 1)
      throw Error(rewards->span, fmt::format("two reward structures are named `{}`", all.back()));
  }
  return all;
}

std::string Declarations::code(const ParseNode& expression, const Setting& setting) {
  const ParseNode& node = core_of(expression);
  const bool is_atom = node.children.empty() || is_one_of(node.rule, {"call", "query", "filter"});
  return write.at(node.span,
                  is_atom ? atom_code(node, setting) : "(" + chain_code(node, setting) + ")");
}

std::string Declarations::chain_code(const ParseNode& chain, const Setting& setting) {
  static const std::map<std::string, std::string> spellings{
      {"|", "or"}, {"&", "and"}, {"=", "=="}, {"<=>", "=="}, {"=>", "or"}};
  const std::vector<ParseNode>& pieces = chain.children;
  if (chain.rule == "negation" || chain.rule == "sign") {
    const char* word = pieces.size() % 2 == 1 ? "" : chain.rule == "sign" ? "-" : "not ";
    return word + code(pieces.back(), setting);
  }
  std::string whole;
  if (chain.rule == "expression") {
    for (std::size_t i = 0; i + 1 < pieces.size(); i += 4)
      whole += fmt::format("if {} then {} else ", code(pieces[i], setting),
                           code(pieces[i + 2], setting));
    return whole + code(pieces.back(), setting);
  }
  whole = (chain.rule == "implication" ? "not " : "") + code(pieces[0], setting);
  for (std::size_t i = 1; i < pieces.size(); i += 2) {
    const std::string sign = pieces[i].text();
    // In .rel, a == b == c would compare b twice.
    if (i > 1 && is_one_of(chain.rule, {"equality", "equivalence"}))
      whole = fmt::format("({})", whole);
    std::set<std::string> read;
    Setting watching = setting;
    watching.variables_read = &read;
    const std::string operand = code(pieces[i + 1], watching);
    // PRISM divides by 0 without complaint.
    if (sign == "/" && (!read.empty() || pieces[i + 1].text() == "0"))
      whole = fmt::format("prism_divided({} + 0, {} + 0)", whole, operand);
    else
      whole += fmt::format(" {} {}", spellings.contains(sign) ? spellings.at(sign) : sign, operand);
    if (setting.variables_read != nullptr) setting.variables_read->merge(read);
  }
  return whole;
}

std::string Declarations::atom_code(const ParseNode& atom, const Setting& setting) {
  if (atom.rule == "NUMBER") return syntax::Translation::number(atom.span);
  if (atom.rule == "NAME") return name_code(atom, setting);
  if (atom.rule == "TEXT") return label_code(atom, setting);
  if (atom.rule == "call") return call_code(atom, setting);
  if (atom.children.empty()) return atom.text();
  if (setting.operator_code) return setting.operator_code(atom);
  throw Error(atom.span, fmt::format("a nested `{}` is not supported", atom.children[0].text()),
              "`P`, `R`, `S` and `filter` stand at the top of a property, or in arithmetic there");
}

std::string Declarations::name_code(const ParseNode& name, const Setting& setting) {
  const auto formula = names_.find(name.text());
  if (formula != names_.end() && formula->second->rule == "formula")
    return written_out(*formula->second, name, setting);
  const std::string own = renamed(name, setting.module);
  const bool is_set = name.span.file != request_.file && request_.settings.contains(own);
  if (!names_.contains(own) && is_set) set_constants.emplace(own, name.span);
  if (!names_.contains(own) && !is_set) {
    throw Error(name.span, fmt::format("`{}` is not declared", own),
                name.span.file == request_.file
                    ? did_you_mean(own, names_in(names_))
                    : fmt::format("if it is a constant, give it a value with `--set {}=…`", own));
  }
  if (variable_named(own) == nullptr) return write.name(own);
  if (!setting.reads_state)
    throw Error(name.span, fmt::format("`{}` is a variable, and this must be constant", own));
  if (setting.variables_read != nullptr) setting.variables_read->insert(own);
  return write.name(own);
}

std::string Declarations::label_code(const ParseNode& label, const Setting& setting) {
  const std::string name = label.contents();
  if (labels.contains(name)) return written_out(*labels.at(name), label, setting);
  if (name == "deadlock" && setting.reads_state) return "(not " + write.name(kCanMove) + ")";
  throw Error(label.span, fmt::format("there is no label \"{}\" to use here", name),
              name == "init" ? "it may be the last argument of a `filter`"
                             : did_you_mean(name, names_in(labels)));
}

std::string Declarations::written_out(const ParseNode& definition, const ParseNode& use,
                                      const Setting& setting) {
  if (std::ranges::count(open_, &definition) > 0)
    throw Error(use.span, fmt::format("`{}` is defined in terms of itself", use.contents()));
  if (open_.size() > request_.limits.max_nesting)
    throw nested_too_deeply(use.span, "formulas", request_.limits.max_nesting);
  open_.push_back(&definition);
  std::string whole = code(definition.at("expression"), setting);
  open_.pop_back();
  return whole;
}

std::string Declarations::call_code(const ParseNode& call, const Setting& setting) {
  const std::string name = call.at("function").text();
  // Bare, a variable would be taken as a part, by its level.
  const auto x = mapped<std::string>(
      call.all("expression"), [&](const ParseNode* one) { return code(*one, setting) + " + 0"; });
  const std::size_t wanted = is_one_of(name, {"floor", "ceil", "round"}) ? 1 : 2;
  if (x.size() < wanted || (x.size() > wanted && name != "min" && name != "max"))
    throw Error(call.span, fmt::format("PRISM's `{}` takes {}", name, counted(wanted, "argument")));
  if (name == "pow") return fmt::format("(({}) ^ ({}))", x[0], x[1]);
  if (name == "log") return fmt::format("(log({}) / log({}))", x[0], x[1]);
  if (name == "round") return fmt::format("floor({} + 0.5)", x[0]);
  return fmt::format("{}({})", name, join(x, ", "));
}

}  // namespace relc::prism
