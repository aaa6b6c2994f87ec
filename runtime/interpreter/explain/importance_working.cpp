// The importances of independent binary parts, from the structure with each part held up and down.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "runtime/analysis/importance/cuts.h"
#include "runtime/interpreter/builtins/study_call.h"
#include "runtime/interpreter/explain/measure_working.h"
#include "runtime/support/algebra/elementary.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::explain {
namespace {

// That the function holds, given by id the chance of each input's case 1.
Quantity chance_of(const TruthTable& table, const std::vector<Quantity>& chances) {
  if (std::ranges::count(table.holds, table.holds[0]) == std::ssize(table.holds))
    return table.holds[0];
  const std::size_t last = table.inputs.size() - 1;
  const TruthTable up = table.given(last, 1);
  const TruthTable down = table.given(last, 0);
  if (up.holds == down.holds) return chance_of(up, chances);
  const Quantity& own = chances[table.inputs[last].id];
  return own * chance_of(up, chances) + (1 - own) * chance_of(down, chances);
}

class ImportanceLines {
 public:
  ImportanceLines(Board& board, const StructureWorking& structure, std::string letter)
      : board_(board),
        structure_(structure),
        table_(structure.table()),
        letter_(std::move(letter)) {
    for (std::size_t part = 0; part < table_.inputs.size(); ++part) {
      const Element& one = structure.element(part);
      if (one.is_by_state || one.variables.size() > 1) throw Inexact();
      chances_.push_back(one.chances[1]);
      const std::string key = fmt::format(" part {:02}", part);
      symbols_.emplace_back(0.5, algebra::symbol(key, 0.5));
      notations_[key] = structure.symbol(one);
    }
    failure_ = 1 - chance_of(table_, chances_);
  }

  const Quantity& failure() const { return failure_; }

  Conclusion birnbaum(std::size_t part, const Notation& name) const {
    const Quantity up = given(part, 1, chances_);
    const Quantity down = given(part, 0, chances_);
    Line line(name);
    line.equals(written::difference(conditional(letter_, part, 1), conditional(letter_, part, 0)));
    const Quantity slope = given(part, 1, symbols_) - given(part, 0, symbols_);
    if (slope.form && slope.form->quotient().numerator.size() <= kMostTermsOfSlope)
      line.equals(board_.expression(*slope.form, notations_));
    if (board_.has_numbers())
      line.in_figures(written::difference(board_.number(up), board_.number(down)));
    return {line, up - down};
  }

  Conclusion structural(std::size_t part, const Notation& name) const {
    const std::vector<char> up = table_.given(part, 1).holds;
    const long critical =
        std::ranges::count(up, 1) - std::ranges::count(table_.given(part, 0).holds, 1);
    const long all = std::ssize(up);
    return {Line(name).in_figures(written::quotient(written::whole(critical), written::whole(all))),
            Quantity(static_cast<double>(critical)) / static_cast<double>(all)};
  }

  Conclusion criticality(std::size_t part, const Notation& name) const {
    const Notation own = of_part(written::indexed("I", "B"), part);
    Conclusion slope = birnbaum(part, own);
    board_.add(board_.evaluate(slope.line, slope.found));
    const Notation down =
        written::difference(written::whole(1), structure_.symbol(structure_.element(part)));
    Line line(name);
    line.equals(written::quotient(written::product({own, down}), written::name("Q")));
    const Quantity chance = 1 - chances_[part];
    return in_numbers(
        line, {Notation::Kind::Product, "", {board_.number(slope.found), board_.number(chance)}},
        slope.found * chance, failure_);
  }

  Conclusion risk(std::size_t part, const Notation& name, bool is_achievement) const {
    const Quantity held = 1 - given(part, is_achievement ? 0 : 1, chances_);
    const Notation own = conditional("Q", part, is_achievement ? 0 : 1);
    const Notation usual = written::name("Q");
    Line line(name);
    line.equals(is_achievement ? written::quotient(own, usual) : written::quotient(usual, own));
    const Quantity& above = is_achievement ? held : failure_;
    return in_numbers(line, board_.number(above), above, is_achievement ? failure_ : held);
  }

  Conclusion fussell_vesely(std::size_t part, const Notation& name,
                            const std::vector<model::State>& cuts) const {
    constexpr std::size_t kMostCutsNamed = 8;
    TruthTable occurred{table_.inputs, std::vector<char>(table_.holds.size())};
    std::vector<std::string> sets;
    for (const model::State& cut : cuts) {
      std::size_t members = 0;
      std::vector<std::string> names;
      for (std::size_t other = 0; other < table_.inputs.size(); ++other) {
        const Element& one = structure_.element(other);
        if (cut[one.variables[0]] != one.states[0][0][0]) continue;
        members |= std::size_t{1} << other;
        names.push_back(one.name);
      }
      if ((members >> part & 1) == 0) continue;
      sets.push_back("{" + join(names, ", ") + "}");
      for (std::size_t row = 0; row < occurred.holds.size(); ++row) {
        if ((row & members) == 0) occurred.holds[row] = 1;
      }
    }
    const std::string event =
        sets.size() > kMostCutsNamed ? "one of " + counted(sets.size(), "cut") : join(sets, " or ");
    Line line(name);
    line.equals(
        written::quotient(written::applied(written::name("P"), written::words(event + " failed")),
                          written::name("Q")));
    const Quantity chance = chance_of(occurred, chances_);
    return in_numbers(line, board_.number(chance), chance, failure_);
  }

  Notation of_part(const Notation& symbol, std::size_t part) const {
    return written::applied(symbol, written::words(structure_.element(part).name));
  }

 private:
  static constexpr std::size_t kMostTermsOfSlope = 6;

  Quantity given(std::size_t part, std::size_t its_case,
                 const std::vector<Quantity>& chances) const {
    return chance_of(table_.given(part, its_case), chances);
  }

  Notation conditional(const std::string& letter, std::size_t part, std::size_t its_case) const {
    return written::applied(
        written::name(letter),
        written::words(structure_.element(part).name + (its_case == 1 ? " works" : " failed")));
  }

  // A quotient by 0 is left at 0.
  Conclusion in_numbers(Line line, const Notation& written_above, const Quantity& above,
                        const Quantity& below) const {
    if (board_.has_numbers())
      line.in_figures(written::quotient(written_above, board_.number(below)));
    return {line, below.value == 0 ? 0 : above / below};
  }

  Board& board_;
  const StructureWorking& structure_;
  const TruthTable& table_;
  std::string letter_;
  std::vector<Quantity> chances_;
  std::vector<Quantity> symbols_;
  std::map<std::string, Notation> notations_;
  Quantity failure_;
};

}  // namespace

void MeasureWorking::by_importance() {
  constexpr std::size_t kMostParts = 10;
  const std::string& function = call_.name();
  if (call_.has("better") || call_.has("worse") || call_.has("state") ||
      result_.kind() != eval::Kind::Map)
    throw Inexact();
  require_no_common_cycle();
  const bool is_structural = function == "structural_importance";
  const std::string letter = model().time == model::Time::Static ? "R" : "A";
  StructureQuestion question = structure_question(works(), when_, letter);
  Board unseen(call_.interpreter());
  if (is_structural) question.chance = [](const Element&, model::TermId) { return Quantity(0.5); };
  question.derive = nullptr;
  StructureWorking structure(is_structural ? unseen : board_, question);
  if (structure.table().inputs.size() > kMostParts) throw Inexact();
  const ImportanceLines lines(board_, structure, letter);
  if (!is_structural) {
    Conclusion whole = structure.reduce(written::name(letter));
    board_.add(board_.evaluate(whole.line, whole.found));
    Line failure(written::name("Q"));
    failure.equals(written::difference(written::whole(1), written::name(letter)));
    if (function != "birnbaum")
      board_.add(board_.has_numbers() ? failure.equals(board_.number(lines.failure())) : failure);
  }
  std::vector<model::State> cuts;
  if (function == "fussell_vesely")
    cuts = minimal_vectors(builtins::study_of(*measure_.subject()), level_,
                           importance::VectorKind::Cuts);
  board_.begin(is_structural
                   ? "For each part, the share of the others' states in which it is critical"
               : cuts.empty() ? "The importance of each part"
                              : "The importance of each part, from the minimal cuts that hold it");
  const Notation symbol = written::indexed("I", reading_.symbol);
  for (std::size_t part = 0; part < structure.table().inputs.size(); ++part) {
    const Notation own = lines.of_part(symbol, part);
    const eval::Value* result =
        result_.as<eval::Map>()->find(model().variables[structure.element(part).variables[0]].name);
    if (result == nullptr) continue;
    Conclusion step = is_structural               ? lines.structural(part, own)
                      : function == "birnbaum"    ? lines.birnbaum(part, own)
                      : function == "criticality" ? lines.criticality(part, own)
                      : !cuts.empty()             ? lines.fussell_vesely(part, own, cuts)
                                      : lines.risk(part, own, function == "risk_achievement");
    if (std::isinf(result->number().value))
      board_.add(step.line.gives(*result));
    else
      conclude(board_, step, *result);
  }
}

}  // namespace relc::explain
