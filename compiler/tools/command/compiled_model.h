#pragma once

// A program that is compiled once, and can then be asked again and again.

#include <functional>
#include <mutex>
#include <optional>

#include "compiler/lower/compile.h"
#include "compiler/readers/documents/document.h"
#include "runtime/interpreter/statements/run.h"

namespace relc {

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
  std::vector<SourceText> more_files;  // of an Open-PSA model, or with a PRISM model's properties
  bool with_tree_details = false;
  std::optional<double> mission_hours;
  // For `relc export`, where the one expression, if any, is the model.
  std::string export_format;
  std::string export_level;
  std::vector<std::string> symbols;     // the params that results are to be formulas in
  std::vector<std::string> properties;  // of a PRISM model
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

// What a run has given so far. Another thread may look at it under its mutex.
struct Delivery {
  std::mutex mutex;
  Outcome outcome;
  Span running;  // the statement at hand
  // Called after each statement, under the mutex.
  std::function<void(const Outcome&)> on_statement;
};

// It is made, asked and destroyed on the deep stack.
class CompiledModel {
 public:
  // Every fault becomes a diagnostic. `sources` outlives it and its outcomes.
  CompiledModel(Job job, Library& library, SourceSet& sources);

  // With the compiler's messages first. Several threads may ask at once.
  Findings ask(const RunOptions& options, const ParamValues& params, Delivery& delivery) const;

 private:
  void compile_job(Job& job, Library& library, SourceSet& sources);
  void check_params(const ParamValues& params) const;
  void run_all(const RunOptions& options, const ParamValues& params, Delivery& delivery,
               Findings& findings) const;

  Compilation compilation_;
  std::optional<documents::Document> document_;
  bool runs_document_ = false;
  Diagnostics diagnostics_;
};

// The parsers of ANTLR and cmark keep tables for the whole process. Whoever parses holds this.
std::mutex& parser_mutex();

// Unless the outcome has it already: a fault in a model shows in every statement that uses it.
void add_once(Outcome& outcome, Diagnostic diagnostic);

// Runs `work` on the deep stack, and gives the diagnostic for whatever it throws.
std::optional<Diagnostic> fault_in(const std::function<void()>& work);

// 2 for an error, else 3 for a limit, else 1 for a failed `expect`, else 0.
int exit_status(const Outcome& outcome);

}  // namespace relc
