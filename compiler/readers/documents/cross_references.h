#pragma once

// The numbers of what Quarto lets a text cite: @fig-station, @tbl-rates, @eq-life, @exr-pump.

#include <map>

#include "compiler/readers/documents/document.h"

namespace relc::documents {

// "Figure" for "fig-station". Empty for a label that cannot be cited.
std::string_view noun_of_label(std::string_view label);

class CrossReferences {
 public:
  // What the students see is numbered first, so that it has the same number in the solutions. A
  // citation of an unknown label gets a warning.
  CrossReferences(const std::vector<Piece>& pieces, Diagnostics& diagnostics);

  // "2", or nothing.
  std::string number(const std::string& label) const;
  // "Figure 2", or a section's title.
  std::string name(const std::string& label) const;

 private:
  struct Target {
    int number = 0;
    std::string title;
  };
  std::map<std::string, Target> targets_;
};

}  // namespace relc::documents
