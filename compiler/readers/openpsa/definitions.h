#pragma once

// What some Open-PSA files define, with every name resolved and every element checked.

#include <deque>
#include <map>
#include <memory>
#include <set>
#include <unordered_map>

#include "compiler/readers/openpsa/xml.h"

namespace relc::openpsa {

struct CommonCause {
  const Element* element = nullptr;
  std::string model;
  std::string scope;
  std::vector<std::string> members;
  const Element* distribution = nullptr;
  std::vector<const Element*> factors;  // from the model's first level up

  // Whether so many members can fail together.
  bool has_level(std::size_t size) const;
};

struct Definition {
  enum class Kind { Gate, BasicEvent, HouseEvent, Parameter };

  Kind kind{};
  std::string name;   // a private one's is its full path
  std::string scope;  // the path of its container
  const Element* element = nullptr;
  const Element* body = nullptr;  // its formula or expression, if it has one
  const CommonCause* group = nullptr;
  std::size_t place_in_group = 0;
  bool is_replaced = false;  // by a later one of its name
  bool is_used = false;
  std::size_t number = 0;  // its place in Definitions::all
};

// The formulas and expressions that `set-…` instructions have put in the place of definitions.
using Overrides = std::map<const Definition*, const Element*>;

// One way through an event tree, with what it has collected.
struct Path {
  struct Formula {
    const Element* element = nullptr;
    const Overrides* overrides = nullptr;

    bool operator==(const Formula&) const = default;
  };
  std::vector<Formula> formulas;
  std::vector<Formula> factors;
  std::vector<std::pair<Formula, bool>> conditions;  // of each `<if>` that the path does not decide
  std::vector<std::pair<std::string, std::string>> forks;  // functional events, with their states
  std::size_t number = 0;                                  // it rises from the top of the tree down
};

struct Sequence {
  std::string initiator;
  std::string end;
  const Element* element = nullptr;
  const Element* frequency = nullptr;  // of the initiator, if it has one
  std::vector<Path> paths;

  std::string name() const { return initiator + "/" + end; }
};

struct Phase {
  const Element* element = nullptr;
  const Overrides* overrides = nullptr;
};
struct Alignment {
  const Element* element = nullptr;
  std::vector<Phase> phases;
};

// A consequence, or a group of them.
struct Consequence {
  const Element* element = nullptr;
  std::set<std::size_t> sequences;
};

// What a model has beyond its fault trees.
struct Studies {
  std::vector<const Element*> elements;
  std::vector<Sequence> sequences;
  std::vector<Alignment> alignments;
  std::vector<Consequence> consequences;
  std::deque<Element> expressions;  // of instructions, with the tests of their paths settled
  std::deque<Overrides> overrides;
};

// It cannot be copied, since it points into itself.
struct Definitions {
  Definitions() = default;
  Definitions(const Definitions&) = delete;
  Definitions& operator=(const Definitions&) = delete;

  std::vector<const SourceFile*> files;
  std::deque<Element> roots;
  std::deque<Definition> all;
  std::deque<CommonCause> groups;
  // Events and parameters have their own names. Each is there by name and by full path.
  std::unordered_map<std::string, Definition*> events;
  std::unordered_map<std::string, Definition*> parameters;

  std::vector<const Definition*> top_gates;  // those that no gate uses
  std::vector<const Element*> substitutions;
  Studies studies;
};

// Null if the files have errors.
std::unique_ptr<Definitions> read_definitions(const std::vector<const SourceFile*>& files,
                                              SourceSet& sources, Diagnostics& diagnostics,
                                              const Limits& limits);

// Checks the formulas and expressions, and fills in `top_gates` and each reference's `target`.
void resolve(Definitions& definitions, Diagnostics& diagnostics);

// The same for the instructions of the studies.
void resolve_studies(Definitions& definitions, Diagnostics& diagnostics);

// Follows the event trees from each initiating event, and fills in the rest of `studies`. Throws at
// the first fault.
void follow_event_trees(Studies& studies, const Limits& limits);

// Throws unless the element has exactly one.
const Element* required_body(const Element& element);

// Throws, for an element that is none of `known`.
[[noreturn]] void refuse_element(const Element& element, std::string_view where,
                                 const std::vector<std::string>& known);
// Throws unless the attribute is a whole number from 0 up.
std::size_t count_in(const Element& element, std::string_view attribute);
// Throws unless `value` is one.
bool truth_in(const Element& element);

// Runs `work`, and reports what it throws.
template <class Work>
void reporting(Diagnostics& diagnostics, const Work& work) {
  try {
    work();
  } catch (const LimitError&) {
    throw;
  } catch (const Error& error) {
    diagnostics.add(error.diagnostic());
  }
}

}  // namespace relc::openpsa
