#include "compiler/tools/command/command.h"

#include <chrono>
#include <ostream>

#include "compiler/syntax/decode.h"
#include "compiler/syntax/parse.h"
#include "compiler/tools/command/check_tally.h"
#include "compiler/tools/command/command_line.h"
#include "compiler/tools/command/format_files.h"
#include "compiler/tools/command/formats.h"
#include "compiler/tools/command/help.h"
#include "compiler/tools/command/output_file.h"
#include "compiler/tools/command/publication.h"
#include "compiler/tools/command/session.h"
#include "compiler/tools/command/watchdog.h"
#include "compiler/tools/lsp/server.h"
#include "runtime/output/pages/csv.h"
#include "runtime/output/results/json.h"
#include "runtime/output/results/text.h"
#include "runtime/support/base/progress.h"
#include "runtime/support/files/read_watch.h"
#include "runtime/support/parallel/ranks.h"

namespace relc::command {
namespace {

class Command {
 public:
  explicit Command(const Console& console) : console_(console) {}

  int run(const std::vector<std::string>& arguments) {
    if (asks_for_json(arguments)) line_.format = Format::Json;
    note(fault_in([&] {
      line_ = read_command_line(arguments);
      if (!line_.output_path.empty()) output_reads_.emplace(line_.output_path);
      line_.run.limits.progress = console_.progress;
      line_.run.limits.ranks = console_.ranks;
      if (console_.owns_process)
        watchdog_.emplace(line_.run.limits,
                          [this](Diagnostic why) { return stop_short(std::move(why)); });
      act();
    }));
    // A name that is computed shows only now to be that of an input.
    if (is_output_read()) note(fault_in([&] { allow_output_beside({line_.output_path}); }));
    if (line_.format == Format::Json) {
      text_.clear();
      note(fault_in([&] { text_ = results::outcome_as_json(outcome_); }));
    }
    // A slow reader of the results is no overrun.
    watchdog_.reset();
    const int status = print(outcome_, message_.empty() ? text_ : message_, writes_file_);
    return status == 0 && has_failed_ ? 1 : status;
  }

 private:
  using Action = CommandLine::Action;

  bool is_first_rank() const { return console_.ranks == nullptr || console_.ranks->rank() == 0; }

  bool is_output_read() const { return output_reads_ && output_reads_->was_read(); }

  void note(std::optional<Diagnostic> fault) {
    if (fault) outcome_.diagnostics.push_back(std::move(*fault));
  }

  results::Painter painter(bool shows_color) const {
    return {line_.color == Color::Always || (line_.color == Color::Auto && shows_color)};
  }

  results::TextOptions text_options() const {
    return {line_.digits, painter(console_.out_shows_color && line_.output_path.empty()),
            line_.expressions.size() != 1, !line_.is_brief};
  }

  void act() {
    allow_output_beside(line_.files);
    switch (line_.action) {
      case Action::Run:
        return line_.writes_sheets() ? run_document() : run_model();
      case Action::Check:
        return check_files();
      case Action::Export:
        return export_model();
      case Action::Help:
        message_ = help_text(line_.help_name, only_file(), line_.limits_for(first_path()), session_,
                             text_options().paint);
        return;
      case Action::Tidy:
        return tidy_files();
      case Action::Serve:
        has_failed_ = !lsp::serve(console_.in, console_.out, version_text());
        return;
      case Action::PrintTree:
        return print_tree();
      case Action::PrintMessage:
        message_ = line_.message;
        return;
    }
  }

  // Once the path has been refused, nothing is written to it.
  void allow_output_beside(const std::vector<std::string>& inputs) {
    inputs_.insert(inputs_.end(), inputs.begin(), inputs.end());
    if (line_.output_path.empty() || is_output_refused_ || writes_folder(line_)) return;
    writes_file_ = false;
    is_output_refused_ = true;
    check_output_path(line_.output_path, inputs);
    writes_file_ = true;
    is_output_refused_ = false;
  }

  // Without a file, the model is the command line, which has no more of a folder than `-`.
  std::string first_path() const { return line_.files.empty() ? "-" : line_.files.front(); }

  SourceText source_at(const std::string& path) const {
    return read_source(path, console_.in, line_.limits_for(path));
  }

  std::optional<SourceText> only_file() const {
    if (line_.files.empty()) return std::nullopt;
    return source_at(line_.files.front());
  }

  Job job_for(const std::string& path) {
    Job job{{}, line_.settings, line_.expressions, line_.run, [this](const auto& inputs) {
              allow_output_beside(inputs);
            }};
    if (!line_.files.empty()) job.model = source_at(path);
    job.options.limits = line_.limits_for(path);
    job.mission_hours = line_.mission_hours;
    job.symbols = line_.symbols;
    job.properties = line_.properties;
    for (std::size_t i = 1; line_.action != Action::Check && i < line_.files.size(); ++i)
      job.more_files.push_back(source_at(line_.files[i]));
    return job;
  }

  // For the formats that have no place for them.
  void print_failed_expects() const {
    for (const Result& result : outcome_.results) {
      if (result.kind == Result::Kind::Expect && !result.passed && is_first_rank())
        console_.err << results::failed_expect_as_text(
            result, outcome_.time_unit, {line_.digits, painter(console_.err_shows_color)});
    }
  }

  void run_document() {
    Publication publication = publish(session_, job_for(first_path()), line_, outcome_);
    print_failed_expects();
    if (!writes_folder(line_))
      text_ = publication.empty() ? "" : std::move(publication.front().text);
    else if (!publication.empty() && is_first_rank())
      write_folder(line_.output_path, publication, inputs_);
  }

  void run_model() {
    Job job = job_for(first_path());
    const bool is_report = line_.format >= Format::Markdown;
    job.with_overview = is_report;
    job.with_tree_details = is_report || line_.format == Format::Text;
    // A plant model has many results, and any one of them may take long.
    if (line_.format == Format::Text && line_.output_path.empty() && is_first_rank() &&
        openpsa::is_xml(first_path()))
      session_.watch([this](const Outcome& so_far) { print_early(so_far); });
    Findings findings = session_.examine(std::move(job));
    outcome_ = std::move(findings.outcome);
    // A model that is wrong leaves the last good report in its place.
    const bool is_withheld = exit_status(outcome_) >= 2 &&
                             (outcome_.results.empty() || (writes_file_ && !findings.is_complete));
    if (is_report && !is_withheld) text_ = model_report(findings, outcome_, line_);
    if (line_.format == Format::Csv && !is_withheld)
      text_ = pages::outcome_as_csv(outcome_, line_.digits);
    if (line_.format == Format::Csv) print_failed_expects();
    if (line_.format != Format::Text) return;
    text_ = results::results_as_text(outcome_, text_options());
    if (!outcome_.results.empty() || !outcome_.diagnostics.empty()) return;
    note(Diagnostic{Severity::Warning,
                    {},
                    "this file has nothing to show",
                    "add a `show` statement, or a model that needs no arguments"});
  }

  // The gap before a result depends on the one before it.
  void print_early(const Outcome& so_far) {
    for (; early_count_ < so_far.results.size(); ++early_count_) {
      Outcome last{.time_unit = so_far.time_unit};
      if (early_count_ > 0) last.results.push_back(so_far.results[early_count_ - 1]);
      const std::size_t known = results::results_as_text(last, text_options()).size();
      last.results.push_back(so_far.results[early_count_]);
      const std::string text = results::results_as_text(last, text_options()).substr(known);
      if (console_.progress != nullptr) console_.progress->end_run();
      (console_.out << text).flush();
      early_size_ += text.size();
    }
  }

  void export_model() {
    Job job = job_for(first_path());
    if (!line_.export_model.empty()) job.expressions = {line_.export_model};
    job.export_format = line_.export_format;
    job.export_level = line_.export_level;
    outcome_ = session_.run(std::move(job));
    if (exit_status(outcome_) == 0)
      text_ = std::get<datum::Text>(outcome_.results.at(0).value.content).text;
  }

  void check_files() {
    for (const std::string& path : line_.files) {
      Outcome outcome;
      if (auto fault = fault_in([&] { outcome = session_.run(job_for(path)); }))
        outcome.diagnostics.push_back(std::move(*fault));
      tally_.add_file(std::move(outcome), text_options());
    }
    CheckTally::Summary summary = tally_.summary(text_options().paint);
    outcome_ = std::move(summary.outcome);
    text_ = std::move(summary.text);
  }

  void tidy_files() {
    Formatting formatting = format_files(line_, console_.in, session_.sources());
    text_ = std::move(formatting.output);
    outcome_.diagnostics = std::move(formatting.diagnostics);
    has_failed_ = formatting.failed_check;
  }

  void print_tree() {
    Diagnostics diagnostics;
    SourceText model = source_at(first_path());
    const SourceFile& file =
        syntax::decode_source(model.path, std::move(model.bytes), session_.sources(), diagnostics);
    message_ = syntax::print_tree(
        syntax::parse_statements(syntax::whole(file), diagnostics, line_.run.limits).root);
    outcome_.diagnostics = diagnostics.sorted();
  }

  // On the watchdog's thread, so it keeps off all that the run changes. Sheets, exports and files
  // of reports are written whole or not at all.
  int stop_short(Diagnostic reason) {
    if (!is_first_rank()) {
      // Its end makes the launcher end every rank, so the first gets time to print.
      std::this_thread::sleep_for(std::chrono::milliseconds(500));
      throw Error(std::move(reason));
    }
    Outcome outcome = session_.abandon(std::move(reason));
    std::string text;
    if (line_.action == Action::Check) {
      tally_.add_file(std::move(outcome), text_options());
      CheckTally::Summary summary = tally_.summary(text_options().paint);
      outcome = std::move(summary.outcome);
      text = std::move(summary.text);
    }
    const bool has_results = line_.action == Action::Run && !outcome.results.empty();
    const bool to_file = !line_.output_path.empty() && !is_output_read();
    fault_in([&] {
      if (line_.format == Format::Json && (has_results || !text.empty() || !to_file))
        text = results::outcome_as_json(outcome);
      if (!has_results || line_.writes_sheets()) return;
      if (line_.format == Format::Text) text = results::results_as_text(outcome, text_options());
      if (to_file) return;
      if (line_.format == Format::Csv) text = pages::outcome_as_csv(outcome, line_.digits);
      if (line_.format >= Format::Markdown) text = model_report({}, outcome, line_);
    });
    return print(outcome, text, to_file);
  }

  // Gives the exit status.
  int print(Outcome& outcome, const std::string& text, bool to_file) const {
    if (!is_first_rank()) return 0;
    // JSON on standard output holds the messages, save those that come of printing it.
    const bool holds_messages = line_.format == Format::Json && !to_file && !text.empty();
    const std::size_t first = holds_messages ? outcome.diagnostics.size() : 0;
    if (!text.empty() || exit_status(outcome) == 0) {
      if (auto fault = fault_in([&] { write_results(text, to_file); }))
        outcome.diagnostics.push_back(std::move(*fault));
    }
    const results::Painter paint = painter(console_.err_shows_color);
    for (std::size_t i = first; i < outcome.diagnostics.size(); ++i) {
      console_.err << (i > first ? "\n" : "") +
                          results::diagnostic_as_text(outcome.diagnostics[i], paint);
    }
    console_.err.flush();
    return exit_status(outcome);
  }

  void write_results(const std::string& text, bool to_file) const {
    if (to_file) return write_whole_file(line_.output_path, text);
    if (!(console_.out << std::string_view(text).substr(std::min(early_size_, text.size())))
             .flush()) {
      throw LimitError("the results could not be written to standard output",
                       "the pipe is closed or the disk is full");
    }
  }

  const Console& console_;
  CommandLine line_;
  Session session_;
  CheckTally tally_;
  Outcome outcome_;
  std::string text_;             // the results
  std::string message_;          // what is printed instead of results, in any format
  std::size_t early_count_ = 0;  // of the results that were printed as they came
  std::size_t early_size_ = 0;   // and of their text
  std::vector<std::string> inputs_;
  bool has_failed_ = false;  // for exit status 1, where no `expect` is to blame
  bool writes_file_ = false;
  bool is_output_refused_ = false;
  std::optional<files::ReadWatch> output_reads_;
  std::optional<Watchdog> watchdog_;
};

}  // namespace
}  // namespace relc::command

namespace relc {

int run_command(const std::vector<std::string>& arguments, const Console& console) {
  int status = 0;
  const auto fault = fault_in([&] { status = command::Command(console).run(arguments); });
  if (!fault) return status;
  console.err << results::diagnostic_as_text(*fault, {});
  return exit_status({.diagnostics = {*fault}});
}

}  // namespace relc
