#pragma once

#include "runtime/output/pages/markup.h"

namespace relc::documents {

// The sheets on which something is written. Each language has a student's and a teacher's.
class Visibility {
 public:
  static Visibility where(const auto& is_shown) {
    using enum pages::Language;
    Visibility visibility;
    for (const pages::Language language : {Markdown, Html, Latex}) {
      for (const bool has_solutions : {false, true}) {
        if (!is_shown(language, has_solutions)) visibility.hidden_ |= bit(language, has_solutions);
      }
    }
    return visibility;
  }
  static Visibility never() {
    return where([](pages::Language, bool) { return false; });
  }
  static Visibility for_teachers() {
    return where([](pages::Language, bool has_solutions) { return has_solutions; });
  }

  bool includes(pages::Language language, bool has_solutions) const {
    return (hidden_ & bit(language, has_solutions)) == 0;
  }
  bool reaches_students() const { return (*this & for_teachers()) != *this; }

  Visibility operator&(Visibility other) const {
    other.hidden_ |= hidden_;
    return other;
  }
  bool operator==(const Visibility&) const = default;

 private:
  static unsigned bit(pages::Language language, bool has_solutions) {
    return (has_solutions ? 2U : 1U) << (2 * static_cast<unsigned>(language));
  }

  unsigned hidden_ = 0;
};

}  // namespace relc::documents
