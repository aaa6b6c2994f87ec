// A question, put to the model in which copies of a part are counted (lumping/lump.h).
#pragma once

#include "runtime/analysis/measures/analysis.h"

namespace relc::measures {

// Which variables would be explored together. Lumping others would only join what is apart.
enum class Joining { Groups, UntilFailure, All };

struct LumpedQuestion {
  std::shared_ptr<Analysis> analysis;
  model::TermId term;
  std::vector<model::TermId> amounts;

  // `solve` gives a Solved, or an optional one. The start is in the lumped model already.
  template <class Solve>
  auto answer(const Question& question, const Solve& solve) const {
    std::optional<decltype(solve(question))> found;
    analysis->with_growth([&] { found = solve(Question{{}, question.tolerance}); });
    return std::move(found).value();
  }
};

// Nothing where there are no copies, or the chains are too small for it to matter. It is cached.
std::optional<LumpedQuestion> lumped(Analysis& analysis, model::TermId term, const Start& start,
                                     Joining joining, std::span<const model::TermId> amounts = {});

template <class T>
Solved<T> after_lumping(Solved<T> solved) {
  Method method{"lumping", 0, 0, ErrorKind::Bound};
  method.include(solved.method);
  return {std::move(solved.value), std::move(method)};
}

}  // namespace relc::measures
