#pragma once

#include "runtime/output/graphics/picture.h"
#include "runtime/output/pages/markup.h"
#include "runtime/output/results/layout.h"
#include "runtime/support/base/result.h"

namespace relc::pages {

// Results as blocks of a page, with a figure where one fits.
class ResultWriter {
 public:
  ResultWriter(const Markup& markup, int digits, const std::string& time_unit)
      : markup_(markup),
        layout_(digits, time_unit, results::kAnyWidth),
        digits_(digits),
        time_unit_(time_unit) {}

  // Nothing for an `expect` that passed.
  std::string operator()(const Result& result) const;
  // One that nobody asked for, and so keeps what is large folded.
  std::string added_picture(const std::string& label, const graphics::Picture& picture) const;
  std::string blocks(const results::Blocks& blocks) const;
  const results::Layout& layout() const { return layout_; }

 private:
  std::string body(const Result& result, const results::Blocks& below) const;
  std::string step(const Result& result) const;
  std::string pictures(const Datum& value) const;
  std::string panels(const graphics::Picture& picture, double most_height) const;

  const Markup& markup_;
  results::Layout layout_;
  int digits_;
  std::string time_unit_;
};

// A message, from the text that the terminal shows.
std::string message_block(const Markup& markup, const std::string& text);

}  // namespace relc::pages
