#pragma once

#include <algorithm>
#include <initializer_list>
#include <numeric>
#include <string_view>
#include <vector>

namespace relc {

template <class Words = std::initializer_list<std::string_view>>
bool is_one_of(std::string_view word, const Words& words) {
  return std::ranges::find(words, word) != words.end();
}

// 0 to count - 1.
template <class Number>
std::vector<Number> first_numbers(std::size_t count) {
  std::vector<Number> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

template <class Item>
void sort_unique(std::vector<Item>& items) {
  std::sort(items.begin(), items.end());
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

// What `function` gives for each item, asked in their order.
template <class Image, class Items, class Function>
std::vector<Image> mapped(const Items& items, const Function& function) {
  std::vector<Image> images;
  images.reserve(std::size(items));
  for (const auto& item : items) images.push_back(function(item));
  return images;
}

}  // namespace relc
