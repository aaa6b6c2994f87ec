#pragma once

// From source text to results, without printing anything.

#include <functional>
#include <iosfwd>
#include <mutex>
#include <optional>

#include "compiler/library/library.h"
#include "compiler/readers/documents/document.h"
#include "compiler/syntax/diagnostics.h"
#include "runtime/support/base/options.h"
#include "runtime/support/base/result.h"

namespace relc {

namespace ir {
struct Program;
}

struct SourceText {
  std::string path;  // for messages; imports are relative to it
  std::string bytes;
};

struct Job {
  std::optional<SourceText> model;
  std::vector<std::string> settings;  // each `name=expression`
  std::vector<std::string> expressions;
  RunOptions options;
  // Gets the paths of the files that were read, before anything runs. It may throw an Error.
  std::function<void(const std::vector<std::string>&)> check_inputs;
  bool with_overview = false;
  std::vector<SourceText> more_trees;  // further files, if the model is in Open-PSA
  bool with_tree_details = false;
  std::optional<double> mission_hours;
  // For `relc export`, where the one expression, if any, is the model.
  std::string export_format;
  std::string export_level;
};

// An outcome, with what a report or a sheet needs beside it.
struct Findings {
  Outcome outcome;
  std::vector<const SourceFile*> files;
  std::optional<documents::Document> document;
  bool is_complete = false;  // every statement gave its result
  // The overview.
  std::vector<Result> parameters;
  std::vector<Result> pictures;
};

// Owns the sources, so it must outlive the outcomes that it gives.
class Session {
 public:
  // Every fault becomes a diagnostic of the outcome.
  Findings examine(Job job);
  Outcome run(Job job) { return examine(std::move(job)).outcome; }

  // For another thread, when the process is about to end: what the statements have given so far,
  // and `reason` at the one that is running. The run stands still once that has ended.
  Outcome abandon(Diagnostic reason);

  SourceSet& sources() { return sources_; }
  Library& library() { return library_; }

 private:
  void compile_and_run(Job& job, Findings& findings, Diagnostics& diagnostics);
  // Gives whether every statement had its result.
  bool run_statements(const ir::Program& program, const RunOptions& options);

  SourceSet sources_;
  Library library_{sources_};
  std::mutex mutex_;  // for the two below
  Outcome delivered_;
  Span running_;
};

// Unless the outcome has it already: a fault in a model shows in every statement that uses it.
void add_once(Outcome& outcome, Diagnostic diagnostic);

// The file at `path`, or `in` for "-". Throws an Error if it cannot be read.
SourceText read_source(const std::string& path, std::istream& in, const Limits& limits);

// Runs `work` on the deep stack, and gives the diagnostic for whatever it throws.
std::optional<Diagnostic> fault_in(const std::function<void()>& work);

// 2 for an error, else 3 for a limit, else 1 for a failed `expect`, else 0.
int exit_status(const Outcome& outcome);

}  // namespace relc
