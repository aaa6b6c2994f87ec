#include "tests/support/random_model.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/support/base/wording.h"

namespace relc::testing {
namespace {

using Level = std::function<int(const std::vector<int>&)>;

int below(std::mt19937& random, int count) {
  return static_cast<int>(random() % count);
}

// Multiples of 1/64 are the same number in the text and in the tables.
RandomModel::Part random_part(std::mt19937& random, bool may_move, bool may_mend) {
  const int size = 2 + below(random, 2);
  RandomModel::Part part{std::vector<double>(size), std::vector(size, std::vector<double>(size))};
  const bool moves = may_move && below(random, 5) != 0;
  part.initial.back() = 1;
  for (int state = 0; state + 1 < size && (!moves || below(random, 4) == 0); ++state) {
    part.initial.back() -= part.initial[state] = (1 + below(random, 20)) / 64.0;
  }
  for (int from = 0; moves && from < size; ++from) {
    for (int to = 0; to < size; ++to) {
      if (to == from || (to > from && !may_mend) || below(random, 5) == 0) continue;
      part.moves[from][to] = (4 + below(random, 24)) / 64.0;
    }
  }
  return part;
}

std::pair<std::string, Level> random_structure(std::mt19937& random, int parts, int depth) {
  if (depth == 0 || below(random, 6) == 0) {
    const int part = below(random, parts);
    return {fmt::format("x{}", part), [part](const std::vector<int>& x) { return x[part]; }};
  }
  const auto [a_text, a] = random_structure(random, parts, depth - 1);
  const auto [b_text, b] = random_structure(random, parts, depth - 1);
  const auto [c_text, c] = random_structure(random, parts, 0);
  const std::vector<std::pair<std::string, std::function<int(int, int, int)>>> forms{
      {"series({0}, {1})", [](int p, int q, int) { return std::min(p, q); }},
      {"series({0}, {1}, {2})",
       [](int p, int q, int r) {
         return std::min({p, q, r});
       }},
      {"parallel({0}, {1})", [](int p, int q, int) { return std::max(p, q); }},
      {"k_of_n(2, {0}, {1}, {2})",
       [](int p, int q, int r) { return std::max(std::min(p, q), std::min(std::max(p, q), r)); }},
      {"({0} + {1})", [](int p, int q, int) { return p + q; }},
      {"({0} * {1})", [](int p, int q, int) { return p * q; }},
      {"abs({0} - {1})", [](int p, int q, int) { return std::abs(p - q); }},
      {"(if works({2}) then {0} else {1})", [](int p, int q, int r) { return r > 0 ? p : q; }},
      {"(not (fails({0}) or {1} < {2}))",
       [](int p, int q, int r) { return p == 0 || q < r ? 0 : 1; }}};
  const auto& [pattern, combine] = forms[random() % forms.size()];
  return {fmt::format(fmt::runtime(pattern), a_text, b_text, c_text),
          [a = a, b = b, c = c, combine = combine](const std::vector<int>& x) {
            return combine(a(x), b(x), c(x));
          }};
}

}  // namespace

RandomModel random_model(std::mt19937& random) {
  RandomModel model;
  const int kind = below(random, 8);
  model.discrete = below(random, 3) == 0;
  const int count = 2 + below(random, 3);
  for (int i = 0; i < count; ++i)
    model.parts.push_back(random_part(random, kind != 0, kind > 3 || (kind == 3 && i == 0)));
  if (kind >= 6)
    model.crews = kind == 6 ? RandomModel::Crews::Priority : RandomModel::Crews::Sharing;
  std::tie(model.structure_text, model.level) = random_structure(random, count, 2);
  return model;
}

std::string RandomModel::text(bool coupled) const {
  const char* trigger = discrete ? "prob" : "rate";
  std::string source;
  std::string body;
  std::vector<std::string> names;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const Part& part = parts[i];
    std::vector<std::string> initial;
    std::string transitions;
    for (std::size_t from = 0; from < part.moves.size(); ++from) {
      initial.push_back(fmt::format("{}", part.initial[from]));
      for (std::size_t to = 0; to < part.moves.size(); ++to) {
        transitions += fmt::format("; {} -> {} {} {}", from, to, trigger, part.moves[from][to]);
      }
    }
    source += fmt::format("component C{} {{ states 0..{}; initial [{}]{} }}\n", i,
                          initial.size() - 1, join(initial, ", "), transitions);
    names.push_back(fmt::format("x{}", i));
    body += fmt::format("  x{0} : C{0}\n", i);
  }
  if (crews != Crews::None) {
    body += fmt::format("  crews 1 for {} by {}\n", join(names, ", "),
                        crews == Crews::Priority ? "priority" : "sharing");
  }
  if (coupled)
    body +=
        fmt::format("  event idle {{ when sum({}) == 1; {} 0.5 }}\n", join(names, ", "), trigger);
  return fmt::format("{}system S {{\n{}  structure {}\n}}\n", source, body, structure_text);
}

}  // namespace relc::testing
