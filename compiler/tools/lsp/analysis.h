#pragma once

// One text, compiled: its messages, its trees, and what its names stand for.

#include "compiler/library/library.h"
#include "compiler/lower/name_log.h"

namespace relc::lsp {

using syntax::Kind;
using syntax::Node;

// From a file's root down to a name or a text; empty if there is none.
using Path = std::vector<const syntax::Node*>;

class Analysis {
 public:
  // `text` has been decoded. The names that are visible at the offset `probe` are kept.
  Analysis(std::string path, std::string text, std::optional<std::uint32_t> probe = {});
  Analysis(const Analysis&) = delete;
  Analysis& operator=(const Analysis&) = delete;

  const SourceFile& file() const { return file_; }
  const syntax::Node& root() const { return names_.files().back()->parsed.root; }
  std::vector<Diagnostic> messages() const { return diagnostics_.sorted(); }
  const lower::NameLog& names() const { return names_; }
  const Library& library() const { return library_; }

  // To what is at `place` or ends there, in any file that has been read.
  Path path_to(const Span& place) const;
  // Of the name at the end of `path`, which may be that declaration itself. No file if unknown.
  Span declaration_of(const Path& path);
  Span declaration_in_library(std::string_view name);

  // The declarations of what may follow `target.`, and of what a call may name.
  std::vector<Span> members_of(const syntax::Node& target);
  std::vector<Span> parameters_of(const syntax::Node& callee);

 private:
  const syntax::Node* model_of(const syntax::Node& expression, int depth = 0);
  const syntax::Node* model_declared_at(const Span& declaration, int depth);
  Span declaration_of_use(const syntax::Node& name);

  SourceSet sources_;
  const SourceFile& file_;
  Library library_{sources_};
  Diagnostics diagnostics_;
  lower::NameLog names_;
  std::map<std::string_view, syntax::Node> library_trees_;
};

// The text of a name's token, as the compiler spells it.
std::string name_at(const Span& span);
// The one of `declarations` with this name; no file if there is none.
Span named(const std::vector<Span>& declarations, const std::string& name);

}  // namespace relc::lsp
