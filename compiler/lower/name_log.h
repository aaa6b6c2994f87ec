#pragma once

// What each name in the user's text was found to mean, for warnings and for editors.

#include <map>

#include "compiler/lower/imports.h"

namespace relc::lower {

struct NameUse {
  enum class Meaning { Value, Symbol, Library };

  Span use;
  Meaning meaning{};
  Span declaration;  // of the name; without a file for the library's
};

class NameLog {
 public:
  // Where an editor wants to know what could be written.
  explicit NameLog(Span probe = {}) : probe_(probe) {}

  void add(const NameUse& use);
  bool is_probed(const Span& use) const;
  // Takes over the trees, once every name in them has been added.
  void close(std::deque<std::deque<LoadedFile>> programs);

  // Null for what is not the use of a known name.
  const NameUse* find(const Span& use) const;
  const std::vector<NameUse>& uses() const { return uses_; }
  // Each after those that it imports. A document stands here once for each exercise.
  const std::vector<const LoadedFile*>& files() const { return files_; }
  // The top-level statement that declares this name, or null.
  const syntax::Node* top_level(const Span& declaration) const;

  std::map<std::string, Span> visible_at_probe;  // the user's names, with their declarations

 private:
  Span probe_;
  std::vector<NameUse> uses_;
  std::deque<std::deque<LoadedFile>> programs_;
  std::vector<const LoadedFile*> files_;
  std::vector<const syntax::Node*> declarations_;
};

}  // namespace relc::lower
