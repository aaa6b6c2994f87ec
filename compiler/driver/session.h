#pragma once

// From source text to results, without printing anything.

#include <functional>
#include <iosfwd>
#include <optional>

#include "compiler/library/library.h"
#include "compiler/syntax/diagnostics.h"
#include "runtime/base/options.h"
#include "runtime/base/result.h"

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
};

// Owns the sources, so it must outlive the outcomes that it gives.
class Session {
 public:
  // Every fault becomes a diagnostic of the outcome.
  Outcome run(Job job);

  SourceSet& sources() { return sources_; }
  Library& library() { return library_; }

 private:
  Outcome compile_and_run(Job& job, Diagnostics& diagnostics);

  SourceSet sources_;
  Library library_{sources_};
};

// The file at `path`, or `in` for "-". Throws an Error if it cannot be read.
SourceText read_source(const std::string& path, std::istream& in);

// Runs `work` on the deep stack, and gives the diagnostic for whatever it throws.
std::optional<Diagnostic> fault_in(const std::function<void()>& work);

// 2 for an error, else 3 for a limit, else 1 for a failed `expect`, else 0.
int exit_status(const Outcome& outcome);

}  // namespace relc
