#include "compiler/readers/openpsa/definitions.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <utility>

#include "compiler/readers/openpsa/units.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::openpsa {
namespace {

using Kind = Definition::Kind;

struct Container {
  std::string path;
  bool is_private = false;

  std::string path_of(const std::string& name) const {
    return path.empty() ? name : path + "." + name;
  }
};

bool is_private_in(const Container& container, const Element& element) {
  const std::string* role = element.find("role");
  if (role == nullptr) return container.is_private;
  if (*role != "private" && *role != "public")
    throw Error(element.span, fmt::format("a role is `public` or `private`, not `{}`", *role));
  return *role == "private";
}

// Null if it has none.
const Element* body_of(const Element& element) {
  if (element.children.size() > 1) {
    throw Error(
        element.children[1].span, fmt::format("`<{}>` holds only one element", element.tag),
        element.tag == "define-gate" ? "put the events inside an `<and>` or an `<or>`" : "");
  }
  return element.children.empty() ? nullptr : &element.children.front();
}

class Collector {
 public:
  Collector(Definitions& definitions, Diagnostics& diagnostics)
      : definitions_(definitions), diagnostics_(diagnostics) {}

  void add_contents(const Element& parent, const Container& container) {
    check_depth(parent);
    for (const Element& element : parent.children)
      reporting(diagnostics_, [&] { add(element, container); });
  }

 private:
  void add(const Element& element, const Container& container) {
    const std::string& tag = element.tag;
    if (tag == "model-data") {
      add_contents(element, container);
    } else if (tag == "define-fault-tree" || tag == "define-component") {
      add_contents(element,
                   {container.path_of(element.at("name")), is_private_in(container, element)});
    } else if (tag == "define-gate") {
      define({.kind = Kind::Gate, .element = &element, .body = required_body(element)}, container);
    } else if (tag == "define-parameter") {
      define({.kind = Kind::Parameter, .element = &element, .body = required_body(element)},
             container);
    } else if (tag == "define-basic-event") {
      define({.kind = Kind::BasicEvent, .element = &element, .body = body_of(element)}, container);
    } else if (tag == "define-house-event") {
      define({.kind = Kind::HouseEvent, .element = &element, .body = body_of(element)}, container);
    } else if (tag == "define-CCF-group") {
      add_group(element, {container.path, is_private_in(container, element)});
    } else if (tag == "define-substitution") {
      definitions_.substitutions.push_back(&element);
    } else if (is_one_of(tag, {"define-event-tree", "define-initiating-event",
                               "define-initiating-event-group", "define-consequence",
                               "define-consequence-group", "define-rule", "define-alignment"})) {
      definitions_.studies.elements.push_back(&element);
    } else {
      report_unsupported(element);
    }
  }

  // A call of an external function is an error.
  void report_unsupported(const Element& element) {
    if (!element.tag.starts_with("define-extern-")) {
      refuse_element(
          element, "a definition",
          {"model-data", "define-fault-tree", "define-component", "define-gate", "define-parameter",
           "define-basic-event", "define-house-event", "define-CCF-group", "define-event-tree",
           "define-initiating-event", "define-rule", "define-alignment", "define-substitution"});
    }
    if (std::exchange(has_external_, true)) return;
    diagnostics_.add({Severity::Warning, element.span,
                      "external functions are not supported, and are left out"});
  }

  void define(Definition definition, const Container& container) {
    const std::string& name = definition.element->at("name");
    const std::string path = container.path_of(name);
    definition.name = is_private_in(container, *definition.element) ? path : name;
    definition.scope = container.path;
    auto& table =
        definition.kind == Kind::Parameter ? definitions_.parameters : definitions_.events;
    definition.number = definitions_.all.size();
    Definition& added = definitions_.all.emplace_back(std::move(definition));
    Definition*& by_name = table[added.name];
    Definition*& by_path = table[path];
    Definition* earlier = by_name != nullptr ? by_name : by_path;
    Definition* kept = earlier != nullptr ? survivor(*earlier, added) : &added;
    if (earlier != nullptr) {
      (kept == earlier ? added : *earlier).is_replaced = true;
      const std::string own_name = earlier->element->at("name");
      table[Container{earlier->scope}.path_of(own_name)] = table[earlier->name] = kept;
    }
    by_path = by_name = kept;
  }

  // The format lets the last definition win. A bare declaration only gives a label.
  Definition* survivor(Definition& earlier, Definition& later) {
    const auto is_bare = [](const Definition& one) {
      return one.kind == Kind::BasicEvent && one.body == nullptr && one.group == nullptr;
    };
    const bool is_same_kind = earlier.kind == later.kind;
    if (is_same_kind && is_bare(later)) return &earlier;
    if (is_same_kind && is_bare(earlier)) return &later;
    const bool is_harmless = is_same_kind && earlier.group == nullptr && later.group == nullptr;
    diagnostics_.add(
        {is_harmless ? Severity::Warning : Severity::Error,
         later.element->span,
         fmt::format("`{}` is defined twice{}", later.name,
                     is_harmless ? ", and this last definition counts" : ""),
         is_same_kind && !is_harmless
             ? "a member of a common-cause group has its probability from that group alone"
             : "",
         {{earlier.element->span, "it is first defined here"}}});
    return &later;
  }

  void add_group(const Element& element, const Container& container) {
    CommonCause& group = definitions_.groups.emplace_back(
        CommonCause{&element, element.at("model"), container.path});
    const std::vector<std::string> models{"beta-factor", "MGL", "alpha-factor", "phi-factor"};
    if (std::ranges::count(models, group.model) == 0) {
      throw Error(element.span, fmt::format("there is no common-cause model `{}`", group.model),
                  "the models are " + quoted_list(models));
    }
    std::vector<const Element*> factors;
    for (const Element& child : element.children) {
      if (child.tag == "members") {
        for (const Element& member : child.children) add_member(group, member, container);
      } else if (child.tag == "distribution") {
        if (group.distribution != nullptr) throw Error(child.span, "a group has one distribution");
        group.distribution = required_body(child);
      } else if (child.tag == "factors") {
        for (const Element& factor : child.children) factors.push_back(&factor);
      } else {
        factors.push_back(&child);
      }
    }
    if (group.members.size() < 2 || group.distribution == nullptr || factors.empty()) {
      throw Error(element.span,
                  "a common-cause group needs two members or more, a distribution and factors");
    }
    set_factors(group, factors);
  }

  void add_member(CommonCause& group, const Element& member, const Container& container) {
    if (member.tag != "basic-event" && member.tag != "event")
      refuse_element(member, "a member", {"basic-event"});
    define({.kind = Kind::BasicEvent,
            .element = &member,
            .group = &group,
            .place_in_group = group.members.size()},
           container);
    group.members.push_back(definitions_.all.back().name);
  }

  static void set_factors(CommonCause& group, const std::vector<const Element*>& factors) {
    const std::size_t size = group.members.size();
    const bool is_beta = group.model == "beta-factor";
    const std::size_t first = is_beta ? size : group.model == "MGL" ? 2 : 1;
    std::map<std::size_t, const Element*> by_level;
    std::size_t level = first - 1;
    for (const Element* factor : factors) {
      if (factor->tag != "factor")
        refuse_element(*factor, "a piece of a group",
                       {"members", "distribution", "factors", "factor"});
      level = factor->find("level") != nullptr ? count_in(*factor, "level") : level + 1;
      // β is also the first of the Greek letters, whose level is 2.
      if (is_beta && level == 2) level = size;
      if (level < first || level > size || !by_level.emplace(level, factor).second) {
        throw Error(factor->span,
                    fmt::format("this group cannot have this factor, at level {}", level),
                    is_beta ? "the beta-factor model has one factor"
                            : fmt::format("it has one factor at most for each level from {} to {}",
                                          first, size));
      }
    }
    for (const auto& [given, factor] : by_level) {
      const std::size_t expected = first + group.factors.size();
      if (given != expected)
        throw Error(factor->span, fmt::format("the factor of level {} is missing", expected));
      group.factors.push_back(required_body(*factor));
    }
  }

  Definitions& definitions_;
  Diagnostics& diagnostics_;
  bool has_external_ = false;
};

// A fault here does not cost the user the fault trees.
void read_studies(Definitions& definitions, Diagnostics& diagnostics, const Limits& limits) {
  Diagnostics own;
  resolve_studies(definitions, own);
  if (!own.has_errors()) reporting(own, [&] { follow_event_trees(definitions.studies, limits); });
  if (!own.has_errors()) plan_conversions(definitions.studies, own);
  if (own.has_errors()) definitions.studies = {};
  for (Diagnostic& said : own.sorted()) {
    if (said.severity == Severity::Error && !definitions.top_gates.empty()) {
      said.severity = Severity::Warning;
      said.message = fmt::format("the event trees and alignments are left out: {}", said.message);
    }
    diagnostics.add(std::move(said));
  }
}

}  // namespace

const Element* required_body(const Element& element) {
  if (const Element* body = body_of(element)) return body;
  throw Error(element.span, fmt::format("this `<{}>` is empty", element.tag));
}

bool CommonCause::has_level(std::size_t size) const {
  if (model == "beta-factor") return size == 1 || size == members.size();
  return size <= factors.size() + (model == "MGL" ? 1 : 0);
}

void refuse_element(const Element& element, std::string_view where,
                    const std::vector<std::string>& known) {
  throw Error(element.span, fmt::format("expected {}, but this is `<{}>`", where, element.tag),
              did_you_mean(element.tag, known, "it may be " + quoted_list(known, "or")));
}

std::size_t count_in(const Element& element, std::string_view attribute) {
  const std::string& text = element.at(attribute);
  std::size_t count = 0;
  const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (failure == std::errc{} && end == text.data() + text.size()) return count;
  throw Error(element.span, fmt::format("`{}` is a whole number, not `{}`", attribute, text));
}

bool truth_in(const Element& element) {
  const std::string& value = element.at("value");
  if (value == "true" || value == "1") return true;
  if (value == "false" || value == "0") return false;
  throw Error(element.span, fmt::format("this value is `true` or `false`, not `{}`", value));
}

std::unique_ptr<Definitions> read_definitions(const std::vector<const SourceFile*>& files,
                                              SourceSet& sources, Diagnostics& diagnostics,
                                              const Limits& limits) {
  auto definitions = std::make_unique<Definitions>();
  Diagnostics own;
  Collector collector(*definitions, own);
  for (const SourceFile* file : files) {
    reporting(own, [&] {
      const Element& root = definitions->roots.emplace_back(
          read_xml(*file, definitions->files, sources, own, limits));
      collector.add_contents(root, {});
    });
  }
  if (!own.has_errors()) resolve(*definitions, own);
  if (!own.has_errors()) read_studies(*definitions, own, limits);
  if (!own.has_errors()) plan_conversions(*definitions, own);
  if (!own.has_errors() && definitions->top_gates.empty() &&
      definitions->studies.sequences.empty()) {
    own.error(definitions->roots.front().span, "this model has no gate",
              "if its fault tree is in another file, name that file too");
  }
  for (Diagnostic& diagnostic : own.sorted()) diagnostics.add(std::move(diagnostic));
  return own.has_errors() ? nullptr : std::move(definitions);
}

}  // namespace relc::openpsa
