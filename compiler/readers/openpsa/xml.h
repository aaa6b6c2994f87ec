#pragma once

// XML files as a tree of elements, with what they include put in its place. Only local files are
// included, and no entity is loaded or expanded.

#include <string>
#include <vector>

#include "compiler/syntax/diagnostics.h"
#include "runtime/support/base/limits.h"

namespace relc::openpsa {

struct Definition;

// A value times 8760^years * 1e-9^fit is in hours.
struct Scale {
  int years = 0;
  int fit = 0;

  bool operator==(const Scale&) const = default;
};

struct Element {
  std::string tag;
  Span span;  // of the opening tag
  std::vector<std::pair<std::string, std::string>> attributes;
  std::vector<Element> children;  // without labels and lists of attributes, which only document
  mutable const Definition* target = nullptr;  // of a reference, once it is resolved
  mutable Scale conversion;                    // of an expression's value, for where it stands

  // Null if there is no such attribute.
  const std::string* find(std::string_view attribute) const;
  // Throws if there is none.
  const std::string& at(std::string_view attribute) const;
};

// By its extension or, as on standard input, by how it starts.
bool is_xml(std::string_view path, std::string_view bytes = {});

// Like decode_source, but a file that declares its encoding is read in that.
const SourceFile& decode_xml(std::string path, std::string bytes, SourceSet& sources,
                             Diagnostics& diagnostics);

// Throws at the first fault. `read` gets the file and those that it includes.
Element read_xml(const SourceFile& file, std::vector<const SourceFile*>& read, SourceSet& sources,
                 Diagnostics& diagnostics, const Limits& limits);

// Throws a LimitError at `element` where a recursion has to stop.
void check_depth(const Element& element);

}  // namespace relc::openpsa
