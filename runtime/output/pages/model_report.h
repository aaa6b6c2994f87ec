#pragma once

// The report on one model file.

#include "runtime/output/pages/markup.h"
#include "runtime/support/base/result.h"

namespace relc::pages {

struct ModelReport {
  struct Source {
    std::string name;
    Code code;
  };

  std::string title;
  std::string provenance;  // the version and the options
  int digits = 0;
  std::vector<Result> parameters;
  std::vector<Result> pictures;  // of the models
  std::vector<Source> sources;
};

std::string report_page(const ModelReport& report, const Outcome& outcome, Language language);

}  // namespace relc::pages
