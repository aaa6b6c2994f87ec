#include "compiler/driver/session.h"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>

#include "compiler/documents/answers.h"
#include "compiler/lower/compile.h"
#include "compiler/syntax/decode.h"
#include "compiler/syntax/token.h"
#include "runtime/base/stack.h"
#include "runtime/run/run.h"

namespace relc {
namespace {

std::vector<std::vector<lower::Excerpt>> excerpts_of(const documents::Document& document) {
  std::vector<std::vector<lower::Excerpt>> excerpts(1);
  for (const documents::Piece& piece : document.pieces) {
    if (!piece.runs()) continue;
    excerpts.resize(std::max<std::size_t>(excerpts.size(), piece.exercise + 1));
    excerpts[piece.exercise].push_back({piece.span, piece.kind == documents::Piece::Kind::Value});
  }
  return excerpts;
}

// Also the data files that they name, for `read_csv`.
std::vector<std::string> inputs_of(const std::vector<const SourceFile*>& files) {
  std::vector<std::string> inputs;
  for (const SourceFile* file : files) {
    inputs.push_back(file->path());
    const std::string& text = file->text();
    if (text.find("read_csv") == std::string::npos) continue;
    const std::string folder = file->path().substr(0, file->path().rfind('/') + 1);
    for (const syntax::Token& token : syntax::read_tokens(syntax::whole(*file))) {
      if (token.kind != syntax::TokenKind::Text) continue;
      const std::string name(token.spelling.substr(1, token.spelling.size() - 2));
      inputs.push_back(name.starts_with('/') ? name : folder + name);
    }
  }
  return inputs;
}

// Gives whether every statement had its result.
bool run_into(Outcome& outcome, const ir::Program& program, const RunOptions& options) {
  Outcome part = relc::run(program, options);
  const auto has_result = [&, next = part.results.begin()](const ir::Output& output) mutable {
    next = std::ranges::find(next, part.results.end(), output.span, &Result::span);
    return next != part.results.end();
  };
  const bool is_complete = std::all_of(program.outputs.begin(), program.outputs.end(), has_result);
  std::ranges::move(part.results, std::back_inserter(outcome.results));
  for (Diagnostic& diagnostic : part.diagnostics) add_once(outcome, std::move(diagnostic));
  return is_complete;
}

// It would give the answer away.
void drop_working_of_answers(std::vector<Result>& results) {
  std::vector<Span> answers;
  for (const Result& result : results) {
    if (result.kind == Result::Kind::Answer) answers.push_back(result.span);
  }
  std::erase_if(results, [&](const Result& result) {
    return result.is_working && std::ranges::count(answers, result.span) > 0;
  });
}

// What cannot be shown is left out: the user did not ask for it.
std::vector<Result> overview_results(ir::Program& program, std::vector<ir::Output> outputs,
                                     const RunOptions& options) {
  if (outputs.empty()) return {};
  program.outputs = std::move(outputs);
  std::vector<Result> results = relc::run(program, options).results;
  std::erase_if(results, [](const Result& result) { return result.is_working; });
  return results;
}

}  // namespace

void add_once(Outcome& outcome, Diagnostic diagnostic) {
  const auto is_same = [&](const Diagnostic& said) { return is_same_message(said, diagnostic); };
  if (std::ranges::none_of(outcome.diagnostics, is_same))
    outcome.diagnostics.push_back(std::move(diagnostic));
}

Findings Session::examine(Job job) {
  Diagnostics diagnostics;
  Findings findings;
  if (auto fault = fault_in([&] { compile_and_run(job, findings, diagnostics); })) {
    diagnostics.add(std::move(*fault));
  }
  const std::vector<Diagnostic> compiler_messages = diagnostics.sorted();
  std::vector<Diagnostic>& all = findings.outcome.diagnostics;
  all.insert(all.begin(), compiler_messages.begin(), compiler_messages.end());
  return findings;
}

void Session::compile_and_run(Job& job, Findings& findings, Diagnostics& diagnostics) {
  const auto decode = [&](const std::string& path, std::string& bytes) {
    return &syntax::decode_source(path, std::move(bytes), sources_, diagnostics);
  };
  CompileRequest request;
  if (job.model && openpsa::is_xml(job.model->path, job.model->bytes)) {
    job.more_trees.insert(job.more_trees.begin(), *job.model);
    for (SourceText& tree : job.more_trees)
      request.trees.push_back(
          &openpsa::decode_xml(tree.path, std::move(tree.bytes), sources_, diagnostics));
  } else if (job.model) {
    request.file = decode(job.model->path, job.model->bytes);
  }
  request.with_tree_details = job.with_tree_details;
  request.mission_hours = job.mission_hours.value_or(openpsa::kUsualMissionHours);
  request.export_format = job.export_format;
  if (!job.export_level.empty()) request.export_level = decode("<--level>", job.export_level);
  for (std::string& setting : job.settings) request.settings.push_back(decode("<--set>", setting));
  for (std::string& text : job.expressions)
    request.expressions.push_back(decode(job.export_format.empty() ? "<-e>" : "<--model>", text));

  request.with_overview = job.with_overview;
  if (const auto syntax =
          request.file != nullptr ? documents::syntax_of(request.file->path()) : std::nullopt) {
    findings.document = *syntax == documents::Syntax::Markdown
                            ? documents::read_markdown(*request.file, sources_, diagnostics)
                            : documents::read_latex(*request.file, diagnostics);
    request.excerpts = excerpts_of(*findings.document);
  }

  Compilation compilation = compile(request, library_, sources_, diagnostics);
  findings.files = compilation.files;
  std::vector<const SourceFile*> texts = compilation.files;
  for (const auto& more : {request.settings, request.expressions})
    texts.insert(texts.end(), more.begin(), more.end());
  if (job.check_inputs) job.check_inputs(inputs_of(texts));
  Outcome& outcome = findings.outcome;
  outcome.time_unit = compilation.program.time_unit;
  if (diagnostics.has_errors()) return;

  bool is_complete = run_into(outcome, compilation.program, job.options);
  for (const ir::Program& exercise : compilation.exercises)
    is_complete &= run_into(outcome, exercise, job.options);
  findings.is_complete = is_complete;
  if (findings.document && request.expressions.empty() && job.export_format.empty()) {
    std::ranges::stable_sort(outcome.results, {},
                             [](const Result& result) { return result.span.begin; });
    drop_working_of_answers(outcome.results);
    documents::check_answers(outcome);
  }
  findings.parameters =
      overview_results(compilation.program, std::move(compilation.parameters), job.options);
  findings.pictures =
      overview_results(compilation.program, std::move(compilation.pictures), job.options);
}

SourceText read_source(const std::string& path, std::istream& in) {
  if (path == "-") return {"<stdin>", syntax::read_bytes(in, "<stdin>")};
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
