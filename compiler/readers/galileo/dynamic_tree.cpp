#include "compiler/readers/galileo/dynamic_tree.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <functional>
#include <span>

#include "runtime/support/base/nesting.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::galileo {
namespace {

using syntax::ParseNode;
using Kind = Element::Kind;

// 0 if it is none.
std::size_t whole_number(std::string_view digits) {
  std::size_t number = 0;
  const auto [end, failure] = std::from_chars(digits.begin(), digits.end(), number);
  return failure == std::errc{} && end == digits.end() ? number : 0;
}

Span value_of(const ParseNode& attribute) {
  Span value = attribute.children[2].span;
  if (attribute.children[2].rule == "TEXT") value = {value.file, value.begin + 1, value.end - 1};
  return value;
}

void read_attributes(Element& event, Diagnostics& warnings) {
  static const std::vector<std::string> known{"lambda", "phases", "prob", "shape", "rate",
                                              "mean",   "stddev", "dorm", "repair"};
  static const std::vector<std::set<std::string>> laws{
      {"lambda"}, {"lambda", "phases"}, {"prob"}, {"shape", "rate"}, {"mean", "stddev"}};
  std::set<std::string> of_law;
  for (const ParseNode& attribute : std::span(event.statement->children).subspan(1)) {
    if (attribute.rule != "attribute")
      throw Error(attribute.span, "expected an attribute, such as `lambda=0.001`",
                  "a `;` may be missing before this");
    const std::string name = attribute.children[0].text();
    const std::string_view value = value_of(attribute).text();
    if ((name == "repl" || name == "cov") && is_one_of(value, {"1", "1.0"})) continue;
    if (is_one_of(name, {"cov", "res", "interval"})) {
      warnings.add({Severity::Warning, attribute.span,
                    fmt::format("the attribute `{}` is ignored, as in Storm", name)});
      continue;
    }
    if (std::ranges::count(known, name) == 0) {
      throw Error(attribute.span, fmt::format("the attribute `{}` is not supported", name),
                  did_you_mean(name, known, "relc reads " + quoted_list(known)));
    }
    if (!event.attributes.emplace(name, value_of(attribute)).second)
      throw Error(attribute.span, fmt::format("this event has `{}` twice", name));
    if (name != "dorm" && name != "repair") of_law.insert(name);
  }
  if (std::ranges::count(laws, of_law) > 0) return;
  throw Error(event.span(), fmt::format("`{}` needs exactly one law of failure", event.name),
              "give it `lambda`, `lambda` and `phases`, `prob`, `shape` and `rate`, or `mean` and "
              "`stddev`");
}

void read_gate_type(Element& gate) {
  static const std::map<std::string, Kind> kinds{
      {"pand", Kind::Pand},   {"pand-incl", Kind::Pand},  {"pand<=", Kind::Pand},
      {"por", Kind::Por},     {"por-incl", Kind::Por},    {"por<=", Kind::Por},
      {"wsp", Kind::Spare},   {"csp", Kind::Spare},       {"hsp", Kind::Spare},
      {"spare", Kind::Spare}, {"fdep", Kind::Dependency}, {"seq", Kind::Sequence},
      {"mutex", Kind::Mutex}};
  const ParseNode& word = gate.statement->children[1];
  const std::string type = word.contents();
  const std::size_t inputs = gate.statement->children.size() - 2;
  const std::size_t of = type.find("of");
  gate.kind = word.rule == "attribute" ? Kind::Dependency
              : kinds.contains(type)   ? kinds.at(type)
                                       : Kind::Vote;
  gate.is_cold = type == "csp";
  if (word.rule == "attribute") gate.attributes["pdep"] = value_of(word);
  if (gate.kind != Kind::Vote || type == "and") return;
  gate.needed = type == "or" ? 1
                             : whole_number(type.starts_with("vot")
                                                ? type.substr(3)
                                                : type.substr(0, of == std::string::npos ? 0 : of));
  if (gate.needed == 0) {
    throw Error(
        word.span, fmt::format("the gate `{}` is not supported", type),
        "relc reads and, or, votK, KofN, pand, por, csp, wsp, hsp, fdep, pdep=P, seq and mutex");
  }
  if (gate.needed > inputs ||
      (of != std::string::npos && whole_number(type.substr(of + 2)) != inputs))
    throw Error(word.span,
                fmt::format("`{}` does not fit a gate with {}", type, counted(inputs, "input")));
}

}  // namespace

DynamicTree::DynamicTree(const SourceFile& file, const Limits& limits, Diagnostics& warnings)
    : limits_(limits),
      warnings_(warnings),
      text_(parse_tree(syntax::Format::Galileo, file, limits)) {
  for (const ParseNode* statement : text_.all("statement")) declare(*statement);
  if (top_name_ == nullptr)
    throw Error(text_.children[0].span, "this tree has no top event",
                "name it with a line such as `toplevel \"System\";`");
  top = &named(*top_name_);
  if (!top->has_output())
    throw Error(top_name_->span,
                fmt::format("`{}` has no output, so it cannot be the top event", top->name));
  for (Element& element : elements) link(element);
  std::set<std::size_t> path;
  for (Element& element : elements) measure(element, path);
}

void DynamicTree::declare(const ParseNode& statement) {
  const std::vector<ParseNode>& words = statement.children;
  const std::string first = words[0].text();
  const bool is_keyword = first == "toplevel" || first == "param";
  if (words.size() < 2 || words[0].rule == "attribute" ||
      (is_keyword && (words.size() > 2 || words[1].rule == "attribute"))) {
    throw Error(statement.span, "this is no statement of a Galileo file",
                "each names the top event, a param, a gate or a basic event, and ends in `;`");
  }
  const std::string name = words[is_keyword ? 1 : 0].contents();
  if (first == "toplevel" ? top_name_ != nullptr : by_name_.contains(name) || params.contains(name))
    throw Error(statement.span,
                fmt::format("`{}` is defined a second time", first == "toplevel" ? first : name));
  if (first == "toplevel") top_name_ = &words[1];
  if (first == "param") params[name] = statement.span;
  if (is_keyword) return;
  Element& element = elements.emplace_back(Element{name, elements.size(), &statement});
  by_name_[name] = &element;
  if (words[1].rule == "attribute" && words[1].children[0].text() != "pdep")
    return read_attributes(element, warnings_);
  read_gate_type(element);
}

const Element& DynamicTree::named(const ParseNode& name) const {
  if (const auto found = by_name_.find(name.contents()); found != by_name_.end())
    return *found->second;
  throw Error(
      name.span, fmt::format("the tree has no element `{}`", name.contents()),
      did_you_mean(name.contents(), mapped<std::string>(elements, std::mem_fn(&Element::name)),
                   "define it, or end the statement before it with `;`"));
}

void DynamicTree::link(Element& element) {
  if (element.kind == Kind::BasicEvent) return;
  for (const ParseNode& name : std::span(element.statement->children).subspan(2)) {
    const Element& child = named(name);
    // Many files list their dependencies under the top gate, to keep them in the picture.
    if (!child.has_output() && element.kind == Kind::Vote && element.needed == 1) continue;
    if (!child.has_output()) {
      warnings_.add(
          {Severity::Warning, name.span,
           fmt::format("`{}` has no output, so it is no input of this gate", child.name)});
      continue;
    }
    if (element.kind == Kind::Dependency && !element.children.empty() &&
        child.kind != Kind::BasicEvent)
      throw Error(
          name.span,
          fmt::format("`{}` is a gate, and only a basic event can be a dependent", child.name));
    if (element.kind != Kind::Dependency && std::ranges::count(element.children, &child) > 0)
      throw Error(name.span, fmt::format("`{}` is an input of this gate twice", child.name));
    element.children.push_back(&child);
    elements[child.number].parents.push_back(&element);
  }
  if (element.kind == Kind::Vote && element.needed == 0) element.needed = element.children.size();
  if (element.children.size() <
      std::max<std::size_t>(element.needed, element.kind == Kind::Dependency ? 2 : 1))
    throw Error(element.span(), fmt::format("`{}` has too few inputs", element.name));
}

void DynamicTree::measure(Element& element, std::set<std::size_t>& path) {
  if (element.height > 0) return;
  if (!path.insert(element.number).second)
    throw Error(element.span(),
                fmt::format("`{}` is among its own inputs, or theirs", element.name));
  std::size_t height = 1;
  for (const Element* child : element.children) {
    if (path.size() > limits_.max_nesting)
      throw nested_too_deeply(element.span(), "gates", limits_.max_nesting);
    measure(elements[child->number], path);
    height = std::max(height, child->height + 1);
  }
  if (height > limits_.max_nesting)
    throw nested_too_deeply(element.span(), "gates", limits_.max_nesting);
  element.height = height;
  path.erase(element.number);
}

std::vector<const Element*> DynamicTree::at_or_above(const Element& element) const {
  limits_.check_time();
  std::set<std::size_t> seen{element.number};
  for (std::vector<const Element*> open{&element}; !open.empty();) {
    const Element* next = open.back();
    open.pop_back();
    for (const Element* parent : next->parents) {
      if (seen.insert(parent->number).second) open.push_back(parent);
    }
  }
  return mapped<const Element*>(seen, [&](std::size_t number) { return &elements[number]; });
}

}  // namespace relc::galileo
