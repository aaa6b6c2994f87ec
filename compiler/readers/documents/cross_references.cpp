#include "compiler/readers/documents/cross_references.h"

#include <fmt/core.h>

#include <array>

#include "runtime/support/base/wording.h"

namespace relc::documents {

std::string_view noun_of_label(std::string_view label) {
  constexpr auto kNouns =
      std::to_array<std::pair<std::string_view, std::string_view>>({{"fig-", "Figure"},
                                                                    {"tbl-", "Table"},
                                                                    {"eq-", "Equation"},
                                                                    {"sec-", "Section"},
                                                                    {"exr-", "Exercise"},
                                                                    {"exm-", "Example"},
                                                                    {"def-", "Definition"},
                                                                    {"thm-", "Theorem"},
                                                                    {"lem-", "Lemma"},
                                                                    {"cor-", "Corollary"},
                                                                    {"prp-", "Proposition"},
                                                                    {"nte-", "Note"},
                                                                    {"tip-", "Tip"},
                                                                    {"wrn-", "Warning"},
                                                                    {"imp-", "Important"},
                                                                    {"cau-", "Caution"}});
  for (const auto& [prefix, noun] : kNouns) {
    if (label.starts_with(prefix) && label.size() > prefix.size()) return noun;
  }
  return {};
}

CrossReferences::CrossReferences(const std::vector<Piece>& pieces, Diagnostics& diagnostics) {
  std::map<std::string_view, int> counts;
  std::vector<std::string> labels;
  for (const bool is_for_students : {true, false}) {
    for (const Piece& piece : pieces) {
      const std::string_view noun = noun_of_label(piece.label);
      if (noun.empty() || piece.kind == Piece::Kind::Citation ||
          piece.shown == Visibility::never() || piece.shown.reaches_students() != is_for_students ||
          targets_.contains(piece.label))
        continue;
      targets_[piece.label] = {
          piece.kind == Piece::Kind::ExerciseStart ? piece.exercise : ++counts[noun],
          noun == "Section" ? piece.title : ""};
      labels.push_back(piece.label);
    }
  }
  for (const Piece& piece : pieces) {
    if (piece.kind != Piece::Kind::Citation || targets_.contains(piece.label)) continue;
    diagnostics.add(
        {Severity::Warning, piece.span,
         fmt::format("nothing in this document has the label `{}`", piece.label),
         did_you_mean(piece.label, labels, "a label in another file is left to Quarto")});
  }
}

std::string CrossReferences::number(const std::string& label) const {
  return targets_.contains(label) ? std::to_string(targets_.at(label).number) : "";
}

std::string CrossReferences::name(const std::string& label) const {
  if (!targets_.contains(label)) return {};
  const std::string& title = targets_.at(label).title;
  return title.empty() ? fmt::format("{} {}", noun_of_label(label), number(label))
                       : "“" + title + "”";
}

}  // namespace relc::documents
