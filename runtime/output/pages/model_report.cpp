#include "runtime/output/pages/model_report.h"

#include <algorithm>

#include "runtime/output/pages/results.h"
#include "runtime/output/results/pictures.h"
#include "runtime/output/results/presentation.h"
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
                            section("Messages", messages()) + section("Results", results()) +
                            section("Checks", checks()) + section("Parameters", parameters()) +
                            section("Models", models()) + section("Appendix: methods", methods()) +
                            section("Source", sources()));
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

  // Whether the file shows a picture of this model itself. Its fault tree would lack the numbers.
  bool is_shown(const Result& model, const graphics::Picture& picture) const {
    const std::string call = "diagram(" + model.name;
    return picture.panels.front().kind != "fault_tree" &&
           std::ranges::any_of(outcome_.results, [&](const Result& result) {
             const auto own = results::picture_in(result.value);
             return own && own->title == picture.title &&
                    (result.span.text().find(call) != std::string_view::npos ||
                     write_.layout().one_line(result.value) ==
                         write_.layout().one_line(model.value));
           });
  }

  // `Machine(4, 6)` needs no picture where a `let` names it.
  bool has_named_twin(const Result& model) const {
    const auto is_named = [](const Result& one) { return one.name.find('(') == std::string::npos; };
    return !is_named(model) && std::ranges::any_of(report_.pictures, [&](const Result& other) {
      return is_named(other) &&
             write_.layout().one_line(other.value) == write_.layout().one_line(model.value);
    });
  }

  // A subsystem is drawn once, however many models have it.
  std::string models() const {
    std::string text;
    std::vector<graphics::Panel> drawn;
    for (const Result& model : report_.pictures) {
      std::optional<graphics::Picture> picture = results::picture_in(model.value);
      if (!picture || picture->panels.empty() || is_shown(model, *picture) || has_named_twin(model))
        continue;
      std::erase_if(picture->panels, [&](const graphics::Panel& panel) {
        return panel.kind == "blocks" && !panel.title.empty() &&
               std::ranges::any_of(drawn,
                                   [&](const auto& other) { return other.looks_like(panel); });
      });
      drawn.insert(drawn.end(), picture->panels.begin(), picture->panels.end());
      text += write_.added_picture(results::present(model, write_.layout()).label, *picture);
    }
    return text;
  }

  std::string methods() const {
    std::string text;
    for (const Result& result : outcome_.results) {
      if (result.kind == Result::Kind::Expect || result.methods.empty()) continue;
      const results::Presentation shown = results::present(result, write_.layout());
      std::string entry = markup_.labelled(shown.label, "");
      for (const std::string& note : shown.notes) entry += markup_.note(note);
      text += markup_.group("result method", entry);
    }
    return text.empty() ? "" : markup_.tucked("How each result was found, and its error", text);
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
