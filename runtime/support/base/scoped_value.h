#pragma once

#include <utility>

namespace relc {

// Gives a variable another value for as long as it lives.
template <class T>
class ScopedValue {
 public:
  ScopedValue(T& variable, T value)
      : outer(std::exchange(variable, std::move(value))), variable_(variable) {}
  ScopedValue(const ScopedValue&) = delete;
  ScopedValue& operator=(const ScopedValue&) = delete;
  ~ScopedValue() { variable_ = std::move(outer); }

  T outer;

 private:
  T& variable_;
};

}  // namespace relc
