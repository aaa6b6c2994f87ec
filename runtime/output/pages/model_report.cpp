#include "runtime/output/pages/model_report.h"

#include <algorithm>

#include "runtime/output/pages/results.h"
#include "runtime/output/results/pictures.h"
#include "runtime/output/results/text.h"

namespace relc::pages {
namespace {

class ReportPage {
 public:
  ReportPage(const ModelReport& report, const Outcome& outcome, const Markup& markup)
      : report_(report),
        outcome_(outcome),
        markup_(markup),
        write_(markup, report.digits, outcome.time_unit) {}

  // What is wrong comes first, so that nobody reads the numbers without it.
  std::string text() const {
    return markup_.page(report_.title,
                        markup_.heading(1, report_.title) + markup_.note(report_.provenance) +
                            section("Messages", messages()) + section("Parameters", parameters()) +
                            section("Models", models()) + section("Results", results()) +
                            section("Checks", checks()) + section("Source", sources()));
  }

 private:
  std::string section(std::string_view title, const std::string& body) const {
    return body.empty() ? "" : markup_.heading(2, title) + body;
  }

  std::string messages() const {
    std::string text;
    for (const Diagnostic& diagnostic : outcome_.diagnostics)
      text += message_block(markup_, results::diagnostic_as_text(diagnostic, {}));
    for (const Result& result : outcome_.results) {
      if (result.kind == Result::Kind::Expect) text += write_(result);
    }
    return text;
  }

  std::string parameters() const {
    if (report_.parameters.empty()) return {};
    results::Grid grid{{"name", "value"}, std::vector<results::Column>(2)};
    for (const Result& parameter : report_.parameters) {
      grid.columns[0].push_back({parameter.name});
      grid.columns[1].push_back({write_.layout().one_line(parameter.value)});
    }
    return write_.blocks(std::move(grid));
  }

  // A picture that the file shows itself is not shown twice.
  std::string models() const {
    std::string text;
    for (const Result& picture : report_.pictures) {
      const auto is_same = [&](const Result& result) {
        return results::picture_in(result.value) &&
               write_.layout().one_line(result.value) == write_.layout().one_line(picture.value);
      };
      if (std::ranges::none_of(outcome_.results, is_same)) text += write_(picture);
    }
    return text;
  }

  std::string results() const {
    std::string text;
    for (const Result& result : outcome_.results) {
      if (result.kind != Result::Kind::Expect) text += write_(result);
    }
    return text;
  }

  std::string checks() const {
    results::Grid grid{{"line", "expectation", "outcome"}, std::vector<results::Column>(3)};
    for (const Result& result : outcome_.results) {
      if (result.kind != Result::Kind::Expect) continue;
      grid.columns[0].push_back({std::to_string(result.span.start().line), true});
      grid.columns[1].push_back({results::printable(result.name)});
      grid.columns[2].push_back({result.passed ? "met" : "NOT MET"});
    }
    return grid.columns[0].empty() ? "" : write_.blocks(std::move(grid));
  }

  std::string sources() const {
    std::string text;
    for (const auto& [name, code] : report_.sources)
      text += (report_.sources.size() > 1 ? markup_.heading(3, name) : "") + markup_.code(code);
    return text;
  }

  const ModelReport& report_;
  const Outcome& outcome_;
  const Markup& markup_;
  ResultWriter write_;
};

}  // namespace

std::string report_page(const ModelReport& report, const Outcome& outcome, Language language) {
  return ReportPage(report, outcome, *markup_for(language)).text();
}

}  // namespace relc::pages
