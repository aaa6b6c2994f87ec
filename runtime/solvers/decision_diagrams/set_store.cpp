#include "runtime/solvers/decision_diagrams/set_store.h"

namespace relc::decision_diagrams {

SetStore::SetStore() {
  for (const Family end : {kNoSets, kEmptySet}) rows_.number_of(std::array{kNoItem, kNoSets, end});
}

Family SetStore::node(Item item, Family with, Family without) {
  return with == kNoSets ? without : rows_.number_of(std::array{item, with, without});
}

Family SetStore::difference(Family a, Family b, WorkMeter& meter) {
  while (item(b) < item(a)) b = without(b);
  if (a == kNoSets || a == b) return kNoSets;
  if (b == kNoSets) return a;
  Family result = differences_.find(a, b);
  if (result != PairMap::kAbsent) return result;
  meter.count_nodes(1);
  const Family holding = item(a) == item(b) ? difference(with(a), with(b), meter) : with(a);
  result = node(item(a), holding, difference(without(a), b, meter));
  differences_.add(a, b, result);
  return result;
}

Family SetStore::up_to_size(Family family, std::size_t most, WorkMeter& meter) {
  if (family <= kEmptySet) return family;
  Family result = truncations_.find(family, most);
  if (result != PairMap::kAbsent) return result;
  meter.count_nodes(1);
  const Family holding = most == 0 ? kNoSets : up_to_size(with(family), most - 1, meter);
  result = node(item(family), holding, up_to_size(without(family), most, meter));
  truncations_.add(family, most, result);
  return result;
}

std::vector<Family> SetStore::nodes_under(Family family) const {
  std::vector<Family> nodes;
  PairMap seen;
  const auto visit = [&](Family next) {
    if (next <= kEmptySet || seen.find(next, 0) != PairMap::kAbsent) return;
    seen.add(next, 0, 0);
    nodes.push_back(next);
  };
  visit(family);
  for (std::size_t done = 0; done < nodes.size();) {
    const Family next = nodes[done++];
    visit(with(next));
    visit(without(next));
  }
  std::sort(nodes.begin(), nodes.end());
  return nodes;
}

}  // namespace relc::decision_diagrams
