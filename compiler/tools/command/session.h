#pragma once

// One run of the command, from source text to results, without printing anything.

#include <iosfwd>

#include "compiler/tools/command/compiled_model.h"

namespace relc {

// Owns the sources, so it must outlive the outcomes that it gives.
class Session {
 public:
  // Every fault becomes a diagnostic of the outcome.
  Findings examine(Job job);
  Outcome run(Job job) { return examine(std::move(job)).outcome; }

  // For another thread, when the process is about to end: what the statements have given so far,
  // and `reason` at the one that is running. The run stands still once that has ended.
  Outcome abandon(Diagnostic reason);

  void watch(std::function<void(const Outcome&)> on_statement) {
    delivery_.on_statement = std::move(on_statement);
  }

  SourceSet& sources() { return sources_; }
  Library& library() { return library_; }

 private:
  SourceSet sources_;
  Library library_{sources_};
  Delivery delivery_;
};

// The file at `path`, or `in` for "-". Throws an Error if it cannot be read.
SourceText read_source(const std::string& path, std::istream& in, const Limits& limits);

}  // namespace relc
