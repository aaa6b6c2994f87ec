#pragma once

// A printed number in TeX, bracketed or grouped so that its neighbours cannot change its meaning.

#include <string>
#include <string_view>

namespace relc::documents {

struct TexPlace {
  std::string_view before;
  std::string_view after;
  bool may_be_prose = false;
};

std::string number_in_tex(std::string_view printed, const TexPlace& place);

}  // namespace relc::documents
