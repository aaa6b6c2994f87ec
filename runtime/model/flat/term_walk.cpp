#include <algorithm>
#include <unordered_map>

#include "runtime/model/flat/term.h"

namespace relc::model {
namespace {

std::vector<TermId> unsorted_terms(const TermPool& pool, std::span<const TermId> roots) {
  // All false between calls, so that a small term in a large pool costs little.
  thread_local std::vector<char> marks;
  std::vector<char>& is_seen = marks;
  if (is_seen.size() < pool.size()) is_seen.resize(2 * pool.size());
  std::vector<TermId> found;
  struct Unmark {
    std::vector<char>& is_seen;
    const std::vector<TermId>& found;
    ~Unmark() {
      for (const TermId id : found) is_seen[id] = 0;
    }
  };
  const auto visit = [&](TermId id) {
    if (is_seen[id] != 0) return;
    found.push_back(id);
    is_seen[id] = 1;
  };
  {
    const Unmark unmark{is_seen, found};
    for (const TermId root : roots) visit(root);
    for (std::size_t expanded = 0; expanded < found.size();) {
      for (const TermId operand : pool[found[expanded++]].operands) visit(operand);
    }
  }
  return found;
}

}  // namespace

std::vector<TermId> reachable_terms(const TermPool& pool, std::span<const TermId> roots) {
  std::vector<TermId> found = unsorted_terms(pool, roots);
  std::sort(found.begin(), found.end());
  return found;
}

std::vector<int> variables_of(const TermPool& pool, std::span<const TermId> roots) {
  std::vector<int> variables;
  for (const TermId id : unsorted_terms(pool, roots)) {
    if (pool[id].op == Op::Variable) variables.push_back(pool[id].detail);
  }
  std::sort(variables.begin(), variables.end());
  return variables;
}

std::vector<TermId> substitute(TermPool& pool, std::span<const TermId> roots,
                               const std::unordered_map<TermId, TermId>& replacements) {
  std::unordered_map<TermId, TermId> image;
  const auto images_of = [&](std::span<const TermId> ids) {
    std::vector<TermId> images(ids.size());
    std::transform(ids.begin(), ids.end(), images.begin(), [&](TermId id) { return image[id]; });
    return images;
  };
  for (const TermId id : reachable_terms(pool, roots)) {
    const auto replacement = replacements.find(id);
    const TermId result = replacement != replacements.end()
                              ? replacement->second
                              : pool.remake(id, images_of(pool[id].operands));
    image[id] = result;
  }
  return images_of(roots);
}

}  // namespace relc::model
