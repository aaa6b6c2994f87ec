#include <algorithm>
#include <unordered_set>

#include "runtime/model/flat/term.h"

namespace relc::model {

std::vector<TermId> reachable_terms(const TermPool& pool, std::span<const TermId> roots) {
  std::unordered_set<TermId> seen;
  std::vector<TermId> found;
  const auto visit = [&](TermId id) {
    if (seen.insert(id).second) found.push_back(id);
  };
  for (const TermId root : roots) visit(root);
  std::size_t expanded = 0;
  while (expanded < found.size()) {
    for (const TermId operand : pool[found[expanded++]].operands) visit(operand);
  }
  std::sort(found.begin(), found.end());
  return found;
}

std::vector<int> variables_of(const TermPool& pool, std::span<const TermId> roots) {
  std::vector<int> variables;
  for (const TermId id : reachable_terms(pool, roots)) {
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
