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
    if (auto known = find(key)) return std::static_pointer_cast<const T>(std::move(known));
    std::shared_ptr<const T> made = make();
    keep(key, made);
    return made;
  }

 private:
  std::shared_ptr<const void> find(const std::string& key);
  void keep(std::string key, std::shared_ptr<const void> thing);

  std::list<std::pair<std::string, std::shared_ptr<const void>>> latest_first_;
};

}  // namespace relc
