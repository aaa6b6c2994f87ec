#pragma once

// A document with its results.

#include <functional>

#include "compiler/readers/documents/document.h"
#include "compiler/readers/documents/mathml.h"
#include "runtime/output/pages/markup.h"
#include "runtime/support/base/result.h"

namespace relc::documents {

// One run of a document, in which no statement failed.
struct Sheet {
  const Document& document;
  const Outcome& outcome;
  const Limits& limits;
  int digits = 0;
  bool has_solutions = false;
  int variant = 0;  // its number, if it is one of many
};

// These must run on the deep stack.

// A whole file. Formulas that cannot be set are reported as warnings.
std::string write_sheet(const Sheet& sheet, pages::Language language, FormulaSetter& formulas,
                        Diagnostics& diagnostics);

// Some of the pieces as HTML for another site, with no answer boxes, and formulas in \( \).
std::string write_excerpt(const Sheet& sheet, const std::function<bool(const Piece&)>& is_wanted,
                          Diagnostics& diagnostics);

// The sheets are the variants of one document.
std::string moodle_quiz(const std::vector<Sheet>& sheets, Diagnostics& diagnostics);

// The name of the document's file, without its folder and its extension.
std::string stem_of(const std::string& path);

}  // namespace relc::documents
