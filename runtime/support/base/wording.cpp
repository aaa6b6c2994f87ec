#include "runtime/support/base/wording.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <numeric>

namespace relc {
namespace {

// Insertions, deletions, replacements and swaps of neighbours, whatever the case.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  const auto same = [&](std::size_t i, std::size_t j) {
    return std::tolower(static_cast<unsigned char>(a[i - 1])) ==
           std::tolower(static_cast<unsigned char>(b[j - 1]));
  };
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> previous = row;
  std::vector<std::size_t> earlier = row;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    earlier.swap(previous);
    previous.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (same(i, j) ? 0 : 1)});
      if (i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j)) {
        row[j] = std::min(row[j], earlier[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string did_you_mean(std::string_view name, const std::vector<std::string>& candidates,
                         std::string otherwise) {
  std::size_t nearest = (name.size() + 1) / 3 + (name.size() > 2 ? 1 : 0);
  nearest = std::max<std::size_t>(nearest, 1);
  std::string hint = std::move(otherwise);
  for (const std::string& candidate : candidates) {
    if (candidate == name || candidate.size() > name.size() + nearest) continue;
    if (const std::size_t distance = edit_distance(name, candidate); distance < nearest) {
      nearest = distance;
      hint = fmt::format("did you mean `{}`?", candidate);
    }
  }
  return hint;
}

std::string quoted_list(const std::vector<std::string>& names, std::string_view last) {
  constexpr std::size_t kMostShown = 10;
  std::string text;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (i == kMostShown) return text + fmt::format(" {} {} more", last, names.size() - i);
    if (i > 0) text += i + 1 == names.size() ? fmt::format(" {} ", last) : ", ";
    text += fmt::format("`{}`", names[i]);
  }
  return text;
}

std::string join(const std::vector<std::string>& texts, std::string_view separator) {
  std::string joined;
  for (std::size_t i = 0; i < texts.size(); ++i) {
    if (i > 0) joined += separator;
    joined += texts[i];
  }
  return joined;
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace relc
