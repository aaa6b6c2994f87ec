// A part is used if a statement of its system reads it, directly or through `let`s; if anything
// asks for a member of its name; or if it brings costs or actions of its own.

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <sstream>
#include <unordered_map>
#include <unordered_set>

#include "compiler/lower/symbols.h"
#include "compiler/lower/warnings.h"
#include "runtime/support/base/wording.h"

namespace relc::lower {
namespace {

using NameSet = std::unordered_set<std::string>;

bool has_node(const Node& node, const auto& is_wanted) {
  return is_wanted(node) || std::ranges::any_of(node.children, [&](const Node& child) {
           return has_node(child, is_wanted);
         });
}

bool is_structure(const Node& node) {
  return node.is(Kind::Clause, "structure") || node.is(Kind::Clause, "works when") ||
         node.is(Kind::Clause, "fails when");
}

// `s.pump`, and "train.pump[2]" as the name of a part or an event.
void collect_members(const Node& node, NameSet& members) {
  if (node.is(Kind::Member)) members.insert(node[1].text);
  if (node.is(Kind::Text)) {
    std::istringstream path(node.text);
    for (std::string name; std::getline(path, name, '.');)
      members.insert(name.substr(0, name.find('[')));
  }
  const std::size_t labels = node.is(Kind::Show) || node.is(Kind::Labelled) ? 1 : 0;
  for (std::size_t i = labels; i < node.children.size(); ++i) collect_members(node[i], members);
}

void collect_part_types(const Node& node, NameSet& types, bool is_in_parts = false) {
  if (is_in_parts && node.is(Kind::Name)) types.insert(node.text);
  for (const Node& child : node.children)
    collect_part_types(child, types, is_in_parts || node.is(Kind::Parts));
}

// What the whole program may do with a system's parts.
struct OutsideUses {
  explicit OutsideUses(const Reading& reading) {
    const auto has_crews = [](const Node* code) {
      return has_node(
          *code, [](const Node& node) { return node.is(Kind::Crews) || node.is(Kind::Spares); });
    };
    const bool shares_crews = std::ranges::any_of(reading.all_code, has_crews);
    for (const Node* code : reading.all_code) {
      collect_members(*code, members);
      if (shares_crews) collect_part_types(*code, crewed_types);
    }
  }

  NameSet members;
  NameSet crewed_types;  // every part of a subsystem may compete for crews or spares
};

// Whether a part of some type could change a result although nothing reads it.
class Effects {
 public:
  explicit Effects(const Reading& reading) : reading_(reading) {}

  bool of_domain(const Node& domain) {
    return !declares_order(domain) && !domain[0].is(Kind::Binary, "..") && of_type(domain[0]);
  }

 private:
  bool of_type(const Node& type) {
    if (type.is(Kind::Call)) return of_type(type[0]);
    const NameUse* use = type.is(Kind::Name) ? reading_.names.find(type.span) : nullptr;
    if (use == nullptr) return true;
    if (use->meaning == NameUse::Meaning::Library) {
      const Library::Declaration* model = reading_.library.find(type.text);
      return model->keyword != "component" || model->text.find("cost") != std::string_view::npos ||
             model->text.find("action") != std::string_view::npos;
    }
    const Node* statement = reading_.names.top_level(use->declaration);
    if (statement == nullptr) return true;
    if (!known_.emplace(statement, true).second) return known_[statement];
    const bool has_effects = of_declaration(*statement);
    return known_[statement] = has_effects;
  }

  bool of_declaration(const Node& statement) {
    if (statement.is(Kind::Order)) return false;
    if (!statement.is(Kind::Model)) return of_type(statement.children.back());
    const bool may_be_given_parts = statement[1].is_present();
    return has_node(statement[2], [&](const Node& node) {
      return node.is(Kind::Clause, "cost") || node.is(Kind::Clause, "wait when") ||
             node.is(Kind::Rule, "action") || (node.is(Kind::Set) && may_be_given_parts) ||
             (node.is(Kind::Parts) && of_domain(node[1]));
    });
  }

  const Reading& reading_;
  std::unordered_map<const Node*, bool> known_;
};

class PartUses {
 public:
  PartUses(const Node& system, const NameLog& names) : system_(system), names_(names) {
    find_parts(system[2]);
    for (const Node& statement : system[2].children) {
      if (statement.is(Kind::Let)) unread_lets_[statement[0].span.begin] = &statement;
    }
    for (const Node& statement : system[2].children) {
      if (!statement.is(Kind::Let)) waiting_.push_back(&statement);
    }
    read_waiting();
  }

  bool uses_all() const {
    return std::ranges::all_of(parts_,
                               [](const auto& entry) { return unused(entry.second).empty(); });
  }

  void add_members(const NameSet& members) {
    for (auto& [offset, part] : parts_) part.is_used |= members.contains((*part.name)[0].text);
    for (const Node& statement : system_[2].children) {
      if (statement.is(Kind::Let) && members.contains(statement[0].text)) use(statement[0].span);
    }
    read_waiting();
  }

  void warn(Effects& effects, std::vector<Diagnostic>& warnings) const {
    for (const auto& [offset, part] : parts_) {
      const std::vector<std::string> names = unused(part);
      if (names.empty() || effects.of_domain(*part.domain)) continue;
      warnings.push_back(
          {Severity::Warning, (*part.name)[0].span,
           fmt::format("the structure of `{}` never uses {}", system_[0].text, quoted_list(names)),
           "nothing else depends on it either; add it to the structure, or remove it"});
    }
  }

 private:
  struct Part {
    const Node* name;  // a PartName
    const Node* domain;
    bool is_used = false;
    std::set<long> used_indices;
  };

  // The part, or those of an array with plain bounds that no plain index picks.
  static std::vector<std::string> unused(const Part& part) {
    const std::string& name = (*part.name)[0].text;
    if (part.is_used) return {};
    if (part.used_indices.empty()) return {name};
    const Node& loop = (*part.name)[1];
    if (loop.children.size() != 1 || loop[0][2].is_present()) return {};
    const auto range = plain_range(loop[0][1]);
    std::vector<std::string> names;
    for (const long index : range.value_or(std::vector<long>{})) {
      if (!part.used_indices.contains(index)) names.push_back(fmt::format("{}[{}]", name, index));
    }
    return names;
  }

  // Of several in `if` blocks with one name, uses are counted for the first.
  void find_parts(const Node& block) {
    for (const Node& statement : block.children) {
      if (statement.is(Kind::Block) || statement.is(Kind::If) || statement.is(Kind::For))
        find_parts(statement);
      if (!statement.is(Kind::Parts)) continue;
      for (const Node& name : statement[0].children) {
        const auto [first, is_new] = first_offsets_.emplace(name[0].text, name[0].span.begin);
        if (is_new)
          parts_[first->second] = {&name, &statement[1]};
        else
          parts_[first->second].is_used = true;
      }
    }
  }

  void read_waiting() {
    while (!waiting_.empty()) {
      const Node* next = waiting_.back();
      waiting_.pop_back();
      read(*next);
    }
  }

  Span declaration_of(const Node& node) const {
    const NameUse* found = node.is(Kind::Name) ? names_.find(node.span) : nullptr;
    return found != nullptr && found->declaration.file == node.span.file ? found->declaration
                                                                         : Span{};
  }

  Part* part_at(const Span& declaration) {
    const auto found = parts_.find(declaration.begin);
    return declaration.file != nullptr && found != parts_.end() ? &found->second : nullptr;
  }

  void use(const Span& declaration) {
    if (Part* part = part_at(declaration)) part->is_used = true;
    if (const auto let = unread_lets_.extract(declaration.begin)) waiting_.push_back(let.mapped());
  }

  void read(const Node& node) {
    if (const Span declaration = declaration_of(node); declaration.file != nullptr)
      return use(declaration);
    if (node.is(Kind::Index)) {
      Part* array = part_at(declaration_of(node[0]));
      if (const auto index = plain_integer(node[1]); index && array != nullptr) {
        array->used_indices.insert(*index);
        return;
      }
    }
    for (std::size_t i = 0; i < node.children.size(); ++i) {
      const bool is_only_set = node.is(Kind::Set) && i % 2 == 0 && part_at(declaration_of(node[i]));
      if (!is_only_set) read(node[i]);
    }
  }

  const Node& system_;
  const NameLog& names_;
  std::map<std::uint32_t, Part> parts_;  // by the offset of the name
  std::unordered_map<std::string_view, std::uint32_t> first_offsets_;
  std::unordered_map<std::uint32_t, const Node*> unread_lets_;
  std::vector<const Node*> waiting_;
};

}  // namespace

std::vector<Diagnostic> unused_parts(const Reading& reading) {
  std::vector<Diagnostic> warnings;
  std::optional<OutsideUses> outside;
  Effects effects(reading);
  for (const Node* statement : reading.statements) {
    if (!statement->is(Kind::Model, "system") || !has_node(*statement, is_structure)) continue;
    PartUses uses(*statement, reading.names);
    if (uses.uses_all()) continue;
    if (!outside) outside.emplace(reading);
    if (outside->crewed_types.contains((*statement)[0].text)) continue;
    uses.add_members(outside->members);
    uses.warn(effects, warnings);
  }
  return warnings;
}

}  // namespace relc::lower
