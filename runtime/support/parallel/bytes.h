// Values as bytes, for another process of the same program. A struct with members that are not
// plain takes part through a function `fields(archive, value)` that names them all.
#pragma once

#include <cstring>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace relc::parallel {

template <bool reads>
class Archive {
 public:
  explicit Archive(std::string& bytes) : bytes_(bytes) {}

  template <class... Values>
  void operator()(Values&... values) {
    (pass(values), ...);
  }

 private:
  template <class T>
  void pass(T& value) {
    if constexpr (!std::is_trivially_copyable_v<T>) {
      fields(*this, value);
    } else if constexpr (reads) {
      std::memcpy(&value, bytes_.data() + position_, sizeof(T));
      position_ += sizeof(T);
    } else {
      bytes_.append(reinterpret_cast<const char*>(&value), sizeof(T));
    }
  }
  template <class Sequence>
  void pass_items(Sequence& items) {
    std::size_t size = items.size();
    pass(size);
    items.resize(size);
    for (auto& item : items) pass(item);
  }
  void pass(std::string& text) { pass_items(text); }
  template <class T>
  void pass(std::vector<T>& items) {
    pass_items(items);
  }
  template <class A, class B>
  void pass(std::pair<A, B>& pair) {
    (*this)(pair.first, pair.second);
  }
  template <class Key, class T>
  void pass(std::map<Key, T>& map) {
    std::vector<std::pair<Key, T>> entries(map.begin(), map.end());
    pass(entries);
    if constexpr (reads) map = {entries.begin(), entries.end()};
  }
  template <class T>
  void pass(std::optional<T>& value) {
    bool is_there = value.has_value();
    pass(is_there);
    if (is_there) pass(value ? *value : value.emplace());
  }
  template <class... Types>
  void pass(std::variant<Types...>& value) {
    std::size_t index = value.index();
    pass(index);
    std::size_t i = 0;
    if constexpr (reads) ((i++ == index ? void(value = Types{}) : void()), ...);
    std::visit([this](auto& held) { this->pass(held); }, value);
  }

  std::string& bytes_;
  std::size_t position_ = 0;
};

}  // namespace relc::parallel
