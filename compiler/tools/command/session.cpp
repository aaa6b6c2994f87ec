#include "compiler/tools/command/session.h"

#include <algorithm>

#include "runtime/support/files/files.h"

namespace relc {

Findings Session::examine(Job job) {
  Findings findings;
  const RunOptions options = job.options;
  const auto work = [&] {
    findings = CompiledModel(std::move(job), library_, sources_).ask(options, {}, delivery_);
  };
  if (auto fault = fault_in(work)) findings.outcome.diagnostics.push_back(std::move(*fault));
  return findings;
}

Outcome Session::abandon(Diagnostic reason) {
  delivery_.mutex.lock();
  reason.span = delivery_.running;
  const auto has_same_hint = [&](const Diagnostic& said) { return said.hint == reason.hint; };
  if (delivery_.running.file != nullptr ||
      std::ranges::none_of(delivery_.outcome.diagnostics, has_same_hint))
    delivery_.outcome.diagnostics.push_back(std::move(reason));
  return std::move(delivery_.outcome);
}

SourceText read_source(const std::string& path, std::istream& in, const Limits& limits) {
  if (path == "-") return {"<stdin>", files::read_bytes(in, "<stdin>", limits)};
  return {path, files::read_file(path, limits)};
}

}  // namespace relc
