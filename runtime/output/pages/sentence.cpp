#include "runtime/output/pages/sentence.h"

#include "runtime/output/results/data.h"
#include "runtime/support/algebra/notation.h"

namespace relc::pages {
namespace {

// "= 5e-5 per h" as one formula, so that no line ends inside it.
datum::Formula equation_with(const std::string& printed) {
  using algebra::Notation;
  using algebra::Script;
  const std::size_t gap = printed.find(' ');
  const std::string digits = printed.substr(0, gap);
  const Notation number{Notation::Kind::Whole, digits == "inf" ? "∞" : digits};
  const Notation unit{Notation::Kind::Words,
                      gap == std::string::npos ? "" : printed.substr(gap + 1)};
  const bool has_unit = !unit.text.empty();
  return {
      "= " + printed, "",
      "{} = " + typeset(number, Script::Latex) +
          (has_unit ? "\\ " + typeset(unit, Script::Latex) : ""),
      R"(<mo lspace="0" rspace="0.28em">=</mo>)" + typeset(number, Script::MathMl) +
          (has_unit ? R"(<mspace width="0.28em"></mspace>)" + typeset(unit, Script::MathMl) : "")};
}

}  // namespace

std::string sentence_of(const Datum& line, const Markup& markup, const results::Layout& layout) {
  const std::vector<Datum>& pieces = results::as<datum::List>(line)->items;
  std::string sentence;
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    if (i > 0 && !results::is_punctuation(pieces[i])) sentence += ' ';
    const results::Cell cell = layout.cell(pieces[i]);
    const results::Cell next = i + 1 < pieces.size() ? layout.cell(pieces[i + 1]) : results::Cell();
    const bool is_simple =
        next.text.find("±") == std::string::npos && next.text.find('^') == std::string::npos;
    if (cell.text == "=" && next.is_number && is_simple) {
      sentence += markup.typeset(equation_with(next.text));
      ++i;
    } else {
      sentence += cell.formula != nullptr ? markup.typeset(*cell.formula) : markup.plain(cell.text);
    }
  }
  return sentence;
}

}  // namespace relc::pages
