#include "compiler/tools/command/publication.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "compiler/readers/documents/answers.h"
#include "compiler/readers/documents/listing.h"
#include "compiler/readers/documents/sheet.h"
#include "compiler/readers/openpsa/xml.h"
#include "compiler/tools/command/formats.h"
#include "runtime/output/pages/csv.h"
#include "runtime/output/pages/escape.h"
#include "runtime/output/pages/model_report.h"
#include "runtime/output/results/json.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"

namespace relc::command {
namespace {

// Variant seeds start at this multiple of --seed, so that two seeds share no variants.
constexpr std::uint64_t kSeedSpacing = 1'000'000;

pages::Language language_of(Format format) {
  return format == Format::Html    ? pages::Language::Html
         : format == Format::Latex ? pages::Language::Latex
                                   : pages::Language::Markdown;
}

std::string provenance(const Outcome& outcome, const CommandLine& line) {
  std::vector<std::string> facts{version_text(), "time unit " + outcome.time_unit,
                                 fmt::format("seed {}", line.run.seed)};
  if (line.run.tolerance) facts.push_back("tolerance " + format_number(*line.run.tolerance));
  for (const std::string& setting : line.settings) facts.push_back("--set " + setting);
  return join(facts, " · ");
}

// "Pump station" for pump_station.rel.
std::string title_of(const std::string& path) {
  std::string title = documents::stem_of(path);
  std::ranges::replace(title, '_', ' ');
  if (!title.empty() && title[0] >= 'a' && title[0] <= 'z') title[0] += 'A' - 'a';
  return title;
}

struct Variant {
  std::uint64_t seed = 0;
  Findings findings;
};

class Publisher {
 public:
  Publisher(Session& session, const Job& job, const CommandLine& line, Outcome& outcome)
      : session_(session), job_(job), line_(line), outcome_(outcome) {}

  Publication publish() {
    if (!(line_.variants > 0 ? find_variants() : add_run(line_.run.seed))) return {};
    std::vector<documents::Sheet> sheets;
    for (int i = 0; i < std::max(line_.variants, 1); ++i) {
      const Findings& findings = variant(i).findings;
      sheets.push_back({*findings.document, findings.outcome, job_.options.limits, line_.digits,
                        line_.has_solutions, line_.variants > 0 ? i + 1 : 0});
    }
    Diagnostics warnings;
    Publication files;
    if (line_.format == Format::Moodle) {
      files.push_back({file_name(0), documents::moodle_quiz(sheets, warnings)});
    } else {
      documents::FormulaSetter formulas;
      for (const documents::Sheet& sheet : sheets)
        files.push_back(
            {file_name(sheet.variant),
             documents::write_sheet(sheet, language_of(line_.format), formulas, warnings)});
    }
    for (Diagnostic& warning : warnings.sorted()) {
      if (const auto& notebook = sheets[0].document.notebook) notebook->locate(warning);
      add_once(outcome_, std::move(warning));
    }
    if (line_.variants > 0) files.push_back({"answers.csv", answer_key(sheets)});
    return files;
  }

 private:
  const Variant& variant(int index) const { return variants_[index % variants_.size()]; }

  std::string file_name(int number) const {
    const std::size_t width = std::max<std::size_t>(2, std::to_string(line_.variants).size());
    const bool is_numbered = number > 0 && line_.format != Format::Moodle;
    return fmt::format("{}{}{}{}", documents::stem_of(job_.model->path),
                       is_numbered ? fmt::format("-{:0{}}", number, width) : "",
                       line_.has_solutions ? "-solutions" : "", extension_of(line_.format));
  }

  // False if it failed.
  bool add_run(std::uint64_t seed) {
    Job job = job_;
    job.options.seed = seed;
    const Findings& findings =
        variants_.emplace_back(Variant{seed, session_.examine(std::move(job))}).findings;
    const std::string origin =
        line_.variants > 0 ? fmt::format("in the variant that --seed {} gives", seed) : "";
    outcome_.time_unit = findings.outcome.time_unit;
    for (Diagnostic diagnostic : findings.outcome.diagnostics) {
      if (!origin.empty() && variants_.size() > 1) diagnostic.notes.push_back({{}, origin});
      add_once(outcome_, std::move(diagnostic));
    }
    for (const Result& result : findings.outcome.results) {
      const auto is_same = [&](const Result& failed) {
        return failed.span.begin == result.span.begin;
      };
      if (result.kind != Result::Kind::Expect || result.passed ||
          std::ranges::any_of(outcome_.results, is_same))
        continue;
      Result& failed = outcome_.results.emplace_back(result);
      if (!origin.empty())
        failed.reason =
            (failed.reason.empty() ? "this expectation is not met" : failed.reason) + ", " + origin;
    }
    return findings.is_complete && exit_status(findings.outcome) != 2;
  }

  // Seeds are tried in turn, and one that repeats an earlier sheet is passed over. If n sheets are
  // known and one more exists, 20 + 6n repeats in a row have a chance below 1 in 400.
  bool find_variants() {
    std::set<std::string> seen;
    std::size_t repeats = 0;
    for (std::uint64_t seed = line_.run.seed * kSeedSpacing + 1;
         std::ssize(variants_) < line_.variants; ++seed) {
      if (!add_run(seed)) return false;
      if (seen.insert(results::outcome_as_json(variants_.back().findings.outcome)).second) {
        repeats = 0;
        continue;
      }
      variants_.pop_back();
      if (++repeats < 20 + 6 * variants_.size()) continue;
      add_once(outcome_, {Severity::Warning,
                          {},
                          fmt::format("only {} could be found, so the {} variants repeat",
                                      counted(variants_.size(), "different sheet"), line_.variants),
                          "give `pick` longer lists, or pick more values"});
      break;
    }
    return true;
  }

  std::string answer_key(const std::vector<documents::Sheet>& sheets) const {
    std::string csv = "variant,file,seed,exercise,name,value,tolerance,unit\n";
    for (const documents::Sheet& sheet : sheets) {
      for (const documents::Answer& answer : documents::answers_of(sheet.document, sheet.outcome)) {
        const bool is_number = answer.kind == documents::Answer::Kind::Number;
        csv += fmt::format(
            "{},{},{},{},{},{},{},{}\n", sheet.variant, pages::csv_text(file_name(sheet.variant)),
            variant(sheet.variant - 1).seed, answer.exercise, pages::csv_text(answer.result->name),
            is_number ? pages::csv_number(answer.number, pages::kCsvDigits)
                      : pages::csv_text(answer.text),
            is_number ? fmt::format("{:.6g}", answer.tolerance) : "",
            results::unit_text(answer.number.time_power, sheet.outcome.time_unit));
      }
    }
    return csv;
  }

  Session& session_;
  const Job& job_;
  const CommandLine& line_;
  Outcome& outcome_;
  std::vector<Variant> variants_;  // all different
};

}  // namespace

std::string model_report(const Findings& findings, const Outcome& outcome,
                         const CommandLine& line) {
  const bool has_name = !line.files.empty() && line.files.front() != "-";
  pages::ModelReport report{has_name ? title_of(line.files.front()) : "Report",
                            provenance(outcome, line), line.digits, findings.parameters,
                            findings.pictures};
  for (const SourceFile* file : findings.files) {
    if (file->text().empty() || documents::syntax_of(file->path()) ||
        openpsa::is_xml(file->path(), file->text()) || lower::is_translated(file->path()))
      continue;
    report.sources.push_back(
        {file->path().substr(file->path().rfind('/') + 1), documents::highlighted(file->text())});
  }
  return pages::report_page(report, outcome, language_of(line.format));
}

Publication publish(Session& session, const Job& job, const CommandLine& line, Outcome& outcome) {
  return Publisher(session, job, line, outcome).publish();
}

}  // namespace relc::command
