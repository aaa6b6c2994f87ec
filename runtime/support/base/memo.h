#pragma once

#include <list>
#include <memory>
#include <string>

namespace relc {

// The last few things that were costly to make and depend only on a model's shape, not on its
// rates and probabilities. A key says all that its thing depends on. One thread uses it.
class Memo {
 public:
  // The thing under `key`, which `make` gives as a shared pointer if it is not there.
  template <class T, class Make>
  std::shared_ptr<const T> get(const std::string& key, const Make& make) {
    if (auto known = find<T>(key)) return known;
    std::shared_ptr<const T> made = make();
    keep(key, made);
    return made;
  }
  // Null if there is none.
  template <class T>
  std::shared_ptr<const T> find(const std::string& key) {
    return std::static_pointer_cast<const T>(find_any(key));
  }
  // It hides any other under the same key.
  void keep(std::string key, std::shared_ptr<const void> thing);

 private:
  std::shared_ptr<const void> find_any(const std::string& key);

  std::list<std::pair<std::string, std::shared_ptr<const void>>> latest_first_;
};

}  // namespace relc
