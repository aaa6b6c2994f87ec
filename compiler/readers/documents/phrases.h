#pragma once

// Formulas, and the short texts that may hold some between dollars: labels, titles and captions.

#include <functional>

#include "compiler/readers/documents/mathml.h"
#include "compiler/syntax/diagnostics.h"
#include "runtime/output/pages/markup.h"

namespace relc::documents {

class PhraseWriter {
 public:
  // Without `formulas`, they stay TeX in HTML too.
  PhraseWriter(pages::Language language, FormulaSetter* formulas, Diagnostics& diagnostics)
      : language_(language), formulas_(formulas), diagnostics_(diagnostics) {}

  // One that cannot be set gets a warning at `place`.
  std::string formula(const std::string& tex, bool is_display, const Span& place) const;
  std::string phrase(std::string_view text, const Span& place) const;
  // What `write` makes of a plain text, but with the formulas of `text` set.
  std::string through(const std::function<std::string(const std::string&)>& write,
                      const std::string& text, const Span& place) const;

 private:
  std::string plain(std::string_view text) const;

  pages::Language language_;
  FormulaSetter* formulas_;
  Diagnostics& diagnostics_;
};

}  // namespace relc::documents
