#include "compiler/driver/session.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/lower/compile.h"
#include "compiler/syntax/decode.h"
#include "runtime/base/stack.h"
#include "runtime/run/run.h"

namespace relc {

Outcome Session::run(Job job) {
  Diagnostics diagnostics;
  Outcome outcome;
  if (auto fault = fault_in([&] { outcome = compile_and_run(job, diagnostics); })) {
    diagnostics.add(std::move(*fault));
  }
  const std::vector<Diagnostic> compiler_messages = diagnostics.sorted();
  outcome.diagnostics.insert(outcome.diagnostics.begin(), compiler_messages.begin(),
                             compiler_messages.end());
  return outcome;
}

Outcome Session::compile_and_run(Job& job, Diagnostics& diagnostics) {
  const auto decode = [&](const std::string& path, std::string& bytes) {
    return &syntax::decode_source(path, std::move(bytes), sources_, diagnostics);
  };
  CompileRequest request;
  if (job.model) request.file = decode(job.model->path, job.model->bytes);
  for (std::string& setting : job.settings) request.settings.push_back(decode("<--set>", setting));
  for (std::string& text : job.expressions) request.expressions.push_back(decode("<-e>", text));

  const Compilation compilation = compile(request, library_, sources_, diagnostics);
  std::vector<std::string> inputs;
  inputs.reserve(compilation.files.size());
  for (const SourceFile* file : compilation.files) inputs.push_back(file->path());
  if (job.check_inputs) job.check_inputs(inputs);
  if (diagnostics.has_errors()) return {.time_unit = compilation.program.time_unit};
  return relc::run(compilation.program, job.options);
}

SourceText read_source(const std::string& path, std::istream& in) {
  if (path == "-") return {"<stdin>", syntax::read_bytes(in, "<stdin>")};
  for (const std::string_view later : {".xml", ".md", ".tex"}) {
    if (path.ends_with(later)) throw Error(fmt::format("relc cannot read a {} file yet", later));
  }
  return {path, syntax::read_file(path)};
}

std::optional<Diagnostic> fault_in(const std::function<void()>& work) {
  try {
    run_on_deep_stack(work);
    return std::nullopt;
  } catch (const Error& error) {
    return error.diagnostic();
  } catch (const std::bad_alloc&) {
    return Diagnostic{Severity::Limit, {}, "there is not enough memory"};
  } catch (const std::exception& failure) {
    return Diagnostic{Severity::Error,
                      {},
                      fmt::format("internal error: {}", failure.what()),
                      "this is a fault in relc, not in the model"};
  }
}

int exit_status(const Outcome& outcome) {
  const auto has = [&](Severity severity) {
    return std::ranges::count(outcome.diagnostics, severity, &Diagnostic::severity) > 0;
  };
  const auto is_failure = [](const Result& result) {
    return result.kind == Result::Kind::Expect && !result.passed;
  };
  if (has(Severity::Error)) return 2;
  if (has(Severity::Limit)) return 3;
  return std::ranges::any_of(outcome.results, is_failure) ? 1 : 0;
}

}  // namespace relc
