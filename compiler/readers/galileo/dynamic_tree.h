#pragma once

// A dynamic fault tree, checked, with every name resolved.

#include <deque>
#include <map>
#include <set>

#include "compiler/syntax/diagnostics.h"
#include "compiler/syntax/parse_tree.h"

namespace relc::galileo {

struct Element {
  enum class Kind { BasicEvent, Vote, Pand, Por, Spare, Dependency, Sequence, Mutex };

  std::string name;
  std::size_t number = 0;  // its place in DynamicTree::elements
  const syntax::ParseNode* statement = nullptr;
  Kind kind = Kind::BasicEvent;
  std::size_t needed = 0;  // failures, of a vote; `and` and `or` are votes
  bool is_cold = false;    // written as `csp`
  std::map<std::string, Span> attributes;
  std::vector<const Element*> children;
  std::vector<const Element*> parents;  // of every kind
  std::size_t height = 0;

  bool has(const std::string& attribute) const { return attributes.contains(attribute); }
  bool is_restriction() const { return kind == Kind::Sequence || kind == Kind::Mutex; }
  bool has_output() const { return kind != Kind::Dependency && !is_restriction(); }
  bool is_dynamic() const { return kind != Kind::BasicEvent && kind != Kind::Vote; }
  const Span& span() const { return statement->span; }
};

// It points into itself, so it is not copied.
class DynamicTree {
 public:
  DynamicTree(const SourceFile& file, const Limits& limits, Diagnostics& warnings);
  DynamicTree(const DynamicTree&) = delete;
  DynamicTree& operator=(const DynamicTree&) = delete;

  // The element itself, and all that have it among their descendants, by their numbers.
  std::vector<const Element*> at_or_above(const Element& element) const;

  std::deque<Element> elements;
  const Element* top = nullptr;
  std::map<std::string, Span> params;

 private:
  void declare(const syntax::ParseNode& statement);
  void link(Element& element);
  void measure(Element& element, std::set<std::size_t>& path);
  const Element& named(const syntax::ParseNode& name) const;

  const Limits& limits_;
  Diagnostics& warnings_;
  syntax::ParseNode text_;
  std::map<std::string, const Element*> by_name_;
  const syntax::ParseNode* top_name_ = nullptr;
};

// Where two dependents may be due at once, and their order may matter.
void warn_of_order(const DynamicTree& tree, Diagnostics& warnings);

}  // namespace relc::galileo
