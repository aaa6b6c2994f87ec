// Which of some parts are copies of each other.
//
// A term that reads one part belongs to it. Parts may meet only in an aggregate: a sum, a product,
// an order statistic, `and` or `or`, whose operands each belong to one part or to none. Parts that
// bring the same operands to the same aggregates, and have the same events, can be exchanged, and
// every aggregate is then a function of the counts.
#pragma once

#include "runtime/model/symmetry/draft.h"

namespace relc::symmetry {

inline constexpr int kNobody = -1;

struct Copies {
  std::vector<std::vector<int>> classes;  // of two members or more
  std::vector<int> member_of_variable;
  std::vector<int> member_of_term;
  std::vector<int> member_of_event;  // nobody, for an event that changes several
};

// What a member's own instant events may read. Counting needs the first.
enum class Instants { ReadOwn, ReadShared };

// It may rewrite a sum over "all the others" as the whole sum less one's own share.
Copies find_copies(Draft& draft, const std::vector<Member>& members,
                   Instants instants = Instants::ReadOwn);

}  // namespace relc::symmetry
