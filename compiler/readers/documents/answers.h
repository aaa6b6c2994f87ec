#pragma once

// What a student must find.

#include <span>

#include "compiler/readers/documents/document.h"
#include "runtime/support/base/result.h"

namespace relc::documents {

struct Answer {
  enum class Kind {
    Number,
    Formula,
    Sets,    // in any order, of members in any order
    States,  // system states in any order, or just one
    Name,    // of a state or an action
    Verdict,
  };

  const Result* result = nullptr;
  int exercise = 0;
  std::string label;  // as the student sees it
  Kind kind = Kind::Number;
  std::string text;  // of all but a number: the answer as it may be typed

  datum::Number number;
  double tolerance = 0;  // absolute
  double key = 0;        // the value, without the digits that are only its error
  bool is_probability = false;

  std::vector<std::vector<std::string>> lists;  // the sets or the states
};

// The results of a snippet or of an inline value. Those of `outcome` are in the order of the text.
std::span<const Result> results_of(const Piece& piece, const Outcome& outcome);

// Nothing for a result that is no answer, or whose value cannot be asked for.
std::optional<Answer> as_answer(const Result& result, int exercise);
std::vector<Answer> answers_of(const Document& document, const Outcome& outcome);

// Reports the answers that could not be marked fairly.
void check_answers(Outcome& outcome);

// Of a formula, where it has this value.
double tolerance_at(const Answer& answer, double value);

// How to give it, as "Give 4 significant digits or more."; or nothing.
std::string advice_on(const Answer& answer);

}  // namespace relc::documents
