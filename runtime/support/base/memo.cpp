#include "runtime/support/base/memo.h"

#include <algorithm>

namespace relc {

std::shared_ptr<const void> Memo::find_any(const std::string& key) {
  const auto known =
      std::ranges::find_if(latest_first_, [&](const auto& entry) { return entry.first == key; });
  if (known == latest_first_.end()) return nullptr;
  latest_first_.splice(latest_first_.begin(), latest_first_, known);
  return known->second;
}

void Memo::keep(std::string key, std::shared_ptr<const void> thing) {
  constexpr std::size_t kMostThings = 16;
  if (latest_first_.size() == kMostThings) latest_first_.pop_back();
  latest_first_.emplace_front(std::move(key), std::move(thing));
}

}  // namespace relc
