#pragma once

// The numbers that a student must find.

#include <span>

#include "compiler/readers/documents/document.h"
#include "runtime/support/base/result.h"

namespace relc::documents {

struct Answer {
  const Result* result = nullptr;
  int exercise = 0;
  std::string label;  // as the student sees it
  datum::Number number;
  double tolerance = 0;  // absolute
  double key = 0;        // the value, without the digits that are only its error
};

// The results of a snippet or of an inline value. Those of `outcome` are in the order of the text.
std::span<const Result> results_of(const Piece& piece, const Outcome& outcome);

// Nothing for a result that is no answer, or whose value is no number.
std::optional<Answer> as_answer(const Result& result, int exercise);
std::vector<Answer> answers_of(const Document& document, const Outcome& outcome);

// Reports the answers that could not be marked fairly.
void check_answers(Outcome& outcome);

// "Give 4 significant digits or more.", for the fewest that are sure to be accepted; or nothing.
std::string digits_needed(const Answer& answer);

// A field for the answer, and the script that makes every such field work.
std::string answer_box(const Answer& answer, const std::string& unit);
std::string answer_script();

}  // namespace relc::documents
