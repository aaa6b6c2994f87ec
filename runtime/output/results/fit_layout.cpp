// A fit, and a ranking of fits, as short tables.

#include <fmt/core.h>

#include <algorithm>
#include "runtime/output/results/data.h"
#include "runtime/output/results/layout.h"

namespace relc::results {
namespace {

std::string family_of(const Layout& layout, const datum::Map& fit) {
  const std::string law = layout.cell(*field(fit, "law")).text;
  return {law.begin(), std::find(law.begin(), law.end(), '(')};
}

}  // namespace

Passage Layout::fit(const datum::Map& record) const {
  const auto& parameters = *field_as<datum::Map>(record, "parameters");
  const auto& errors = *field_as<datum::Map>(record, "standard_errors");
  std::vector<std::vector<Datum>> rows;
  for (std::size_t i = 0; i < parameters.keys.size(); ++i)
    rows.push_back({parameters.keys[i], parameters.values[i], errors.values[i]});
  Passage laid_out{family_of(*this, record),
                   table({"parameter", "estimate", "standard error"}, rows)};
  laid_out.below.emplace_back(fmt::format("log-likelihood {}, AIC {}",
                                          one_line(*field(record, "log_likelihood")),
                                          one_line(*field(record, "aic"))));
  return laid_out;
}

Passage Layout::ranking(const std::vector<Datum>& fits) const {
  std::vector<std::vector<Datum>> rows;
  for (const Datum& one : fits) {
    const auto& record = std::get<datum::Map>(one.content);
    const std::string parameters = one_line(*field(record, "parameters"));
    rows.push_back({{datum::Name{family_of(*this, record)}},
                    *field(record, "aic"),
                    *field(record, "log_likelihood"),
                    {datum::Name{parameters.substr(1, parameters.size() - 2)}}});
  }
  return {{}, table({"family", "AIC", "log-likelihood", "parameters"}, rows)};
}

}  // namespace relc::results
