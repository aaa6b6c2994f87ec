// A question, put to the model in which copies of a part are counted (symmetry/lump.h).
#pragma once

#include "runtime/analysis/measures/analysis.h"

namespace relc::measures {

// Which variables would be explored together. Lumping others would only join what is apart.
enum class Joining { Groups, UntilFailure, All };

struct LumpedQuestion {
  std::shared_ptr<Analysis> analysis;
  model::TermId term;
  std::vector<model::TermId> amounts;
};

// Nothing where there are no copies, or the chains are too small for it to matter. It is cached.
std::optional<LumpedQuestion> lumped(Analysis& analysis, model::TermId term, const Start& start,
                                     Joining joining, std::span<const model::TermId> amounts = {});

}  // namespace relc::measures
