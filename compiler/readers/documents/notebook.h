#pragma once

// A Jupyter notebook (nbformat 4) as a Markdown document. Its saved outputs are not read.

#include "runtime/support/base/diagnostic.h"

namespace relc::documents {

bool is_notebook(std::string_view path);

class Notebook {
 public:
  // Throws an Error for a file that is no notebook.
  Notebook(const SourceFile& json, SourceSet& sources);

  // It has the notebook's path.
  const SourceFile& markdown() const { return *markdown_; }
  // Adds the cell, and the line in it, to a message about the Markdown.
  void locate(Diagnostic& diagnostic) const;

 private:
  const SourceFile* markdown_ = nullptr;
  std::vector<std::uint32_t> cell_starts_;
};

}  // namespace relc::documents
