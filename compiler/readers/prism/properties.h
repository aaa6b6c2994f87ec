#pragma once

// Properties, as measures. A query that stops the model or waits for a goal has a number, and the
// system's argument kQuery picks that query's conditions.

#include "compiler/readers/prism/declarations.h"

namespace relc::prism {

inline constexpr const char* kQuery = "query number";
inline constexpr const char* kStateReward = "state reward";

struct Query {
  Span span;
  std::string goal;  // the model fails where this holds
  std::string stop = "false";
  std::string opening = "0";  // no goal counts before this time
};

struct Properties {
  std::vector<Query> queries;  // from number 1
  std::vector<std::pair<Span, std::string>> statements;
};

// `system` is the code of the model's name.
Properties read_properties(Declarations& declarations, const std::string& system);

}  // namespace relc::prism
