// Symmetry reduction by representatives (Ip and Dill, 1996), for copies that cannot be counted.
//
// Exchanging two copies changes nothing that is asked. So instant events, the last of all, keep the
// copies sorted by their states, and the search meets only one of up to n! arrangements.
#pragma once

#include <vector>

#include "runtime/model/symmetry/copies.h"

namespace relc::symmetry {

// Whether some class was worth it.
bool sort_copies(Draft& draft, const std::vector<Member>& members, const Copies& copies);

}  // namespace relc::symmetry
