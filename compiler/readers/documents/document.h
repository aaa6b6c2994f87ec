#pragma once

// A Markdown or LaTeX text, cut into the pieces that relc treats differently.

#include <optional>

#include "compiler/readers/documents/notebook.h"
#include "compiler/readers/documents/visibility.h"
#include "compiler/syntax/diagnostics.h"
#include "runtime/support/base/limits.h"

namespace relc::documents {

enum class Syntax { Markdown, Latex };

// By the file's extension. Nothing for a model.
std::optional<Syntax> syntax_of(std::string_view path);

// Quarto's options of a cell.
struct SnippetOptions {
  bool echo = true;
  bool output = true;
  bool eval = true;
  bool include = true;
};

struct Piece {
  enum class Kind {
    Prose,
    Value,    // its span is the expression
    Snippet,  // its span is the code, without the lines of options
    // The span of each of the rest is its marker.
    ExerciseStart,
    ExerciseEnd,
    SolutionStart,
    SolutionEnd,
    OtherDivision,  // the start or the end of any other block
    FormulaStart,   // these two are marked in Markdown only
    FormulaEnd,
    Label,     // `{#fig-station}`, or other attributes of an image or a heading
    Citation,  // `@fig-station`
    FrontMatter,
    BodyStart,  // \begin{document}
  };

  Kind kind = Kind::Prose;
  Span span;
  int exercise = 0;  // its number; 0 outside all
  bool is_in_solution = false;
  Visibility shown;
  Visibility asked;  // where its answers get a box: wherever its exercise is shown

  // Of prose: a block of code that is not run, or one that quotes a document's source on purpose.
  enum class Verbatim { No, Code, Quotation };
  Verbatim verbatim = Verbatim::No;

  std::string margin;  // what starts each line of a block inside a Markdown list or quotation
  // Of an exercise, a block or a section, or of a solution that stands far from its exercise. Of a
  // snippet, the caption of its results.
  std::string title;
  std::string label;    // its own, or the one that it cites
  std::string callout;  // of a block: "note", "tip" and so on, if it is one
  bool is_collapsed = false;
  bool ends_block = false;
  int heading_level = 2;

  SnippetOptions options;

  bool runs() const { return kind == Kind::Value || (kind == Kind::Snippet && options.eval); }
};

struct Document {
  const SourceFile* file = nullptr;
  Syntax syntax = Syntax::Markdown;
  std::string first_heading;
  std::vector<Piece> pieces;
  std::optional<Notebook> notebook;  // that the Markdown was made from
};

// The document must not be run if `diagnostics` has errors.
Document read_markdown(const SourceFile& file, SourceSet& sources, Diagnostics& diagnostics,
                       const Limits& limits);
Document read_latex(const SourceFile& file, Diagnostics& diagnostics);

}  // namespace relc::documents
