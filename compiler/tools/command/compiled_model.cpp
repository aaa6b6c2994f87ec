#include "compiler/tools/command/compiled_model.h"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "compiler/readers/documents/answers.h"
#include "compiler/readers/galileo/galileo.h"
#include "compiler/readers/prism/prism.h"
#include "compiler/syntax/decode.h"
#include "compiler/syntax/literals.h"
#include "compiler/syntax/token.h"
#include "runtime/support/base/stack.h"
#include "runtime/support/base/wording.h"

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

// Also the data files that they name for `read_csv`, which a run may fail or skip before it reads.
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

std::vector<std::string> param_names(const Compilation& compilation) {
  std::vector<std::string> names;
  for (const ir::Param& param : compilation.program.params) names.push_back(param.name);
  for (const ir::Program& exercise : compilation.exercises) {
    for (const ir::Param& param : exercise.params) names.push_back(param.name);
  }
  return names;
}

// An answer and a plot need numbers.
void make_symbolic(Compilation& compilation, const std::vector<std::string>& symbols) {
  const std::vector<std::string> known = param_names(compilation);
  std::vector<std::string> names;
  for (const std::string& symbol : symbols) {
    const std::string name = syntax::name_of(symbol);
    if (std::ranges::count(known, name) == 0)
      throw Error(fmt::format("there is no param `{}` for --symbolic", name),
                  did_you_mean(name, known));
    if (std::ranges::count(names, name) == 0) names.push_back(name);
  }
  const auto mark = [&](ir::Program& program) {
    program.symbols = names;
    for (ir::Output& output : program.outputs) {
      const auto* show = std::get_if<ir::Show>(&output.node);
      const auto* table = std::get_if<ir::Table>(&output.node);
      output.is_symbolic =
          (show == nullptr || !show->is_answer) && (table == nullptr || !table->is_plot);
    }
  };
  mark(compilation.program);
  std::ranges::for_each(compilation.exercises, mark);
}

// What cannot be shown is left out: the user did not ask for it.
std::vector<Result> overview_results(const ir::Program& program,
                                     std::span<const ir::Output> outputs, const RunOptions& options,
                                     const ParamValues& params) {
  if (outputs.empty()) return {};
  std::vector<Result> results;
  relc::run(program, outputs, options, params, [&](Outcome part) {
    for (Result& result : part.results) {
      if (!result.is_working) results.push_back(std::move(result));
    }
  });
  return results;
}

// Gives whether every statement had its result.
bool run_statements(const ir::Program& program, const RunOptions& options,
                    const ParamValues& params, Delivery& delivery) {
  std::size_t ended = 0;
  std::size_t answered = 0;
  const auto record = [&](Outcome part) {
    const std::lock_guard lock(delivery.mutex);
    std::ranges::move(part.results, std::back_inserter(delivery.outcome.results));
    for (Diagnostic& diagnostic : part.diagnostics)
      add_once(delivery.outcome, std::move(diagnostic));
    if (delivery.on_statement) delivery.on_statement(delivery.outcome);
    const bool goes_on = ended < program.outputs.size() && !options.limits.must_stop();
    delivery.running = goes_on ? program.outputs[ended].span : Span{};
  };
  record({});
  relc::run(program, program.outputs, options, params, [&](Outcome part) {
    ++ended;
    // A table or a simulation that had to stop has only a part of its result.
    const bool is_cut_short = exit_status(part) > 1 && options.limits.must_stop();
    if (!part.results.empty() && !is_cut_short) ++answered;
    record(std::move(part));
  });
  return answered == program.outputs.size();
}

}  // namespace

std::mutex& parser_mutex() {
  static std::mutex mutex;
  return mutex;
}

void add_once(Outcome& outcome, Diagnostic diagnostic) {
  const auto is_same = [&](const Diagnostic& said) { return is_same_message(said, diagnostic); };
  if (std::ranges::none_of(outcome.diagnostics, is_same))
    outcome.diagnostics.push_back(std::move(diagnostic));
}

CompiledModel::CompiledModel(Job job, Library& library, SourceSet& sources) {
  if (auto fault = fault_in([&] { compile_job(job, library, sources); }))
    diagnostics_.add(std::move(*fault));
}

void CompiledModel::compile_job(Job& job, Library& library, SourceSet& sources) {
  const std::lock_guard lock(parser_mutex());
  const auto decode = [&](const std::string& path, std::string& bytes) {
    return &syntax::decode_source(path, std::move(bytes), sources, diagnostics_);
  };
  CompileRequest request;
  if (job.model && openpsa::is_xml(job.model->path, job.model->bytes)) {
    job.more_files.insert(job.more_files.begin(), *job.model);
    for (SourceText& tree : job.more_files)
      request.trees.push_back(
          &openpsa::decode_xml(tree.path, std::move(tree.bytes), sources, diagnostics_));
  } else if (job.model) {
    request.file = decode(job.model->path, job.model->bytes);
    for (SourceText& file : job.more_files)
      request.properties.push_back(decode(file.path, file.bytes));
  }
  if (!job.properties.empty() && !(job.model && prism::is_model(job.model->path)))
    throw Error("--property is for PRISM models", "-e shows an expression of .rel");
  for (std::string& text : job.properties)
    request.properties.push_back(decode("<--property>", text));
  request.limits = job.options.limits;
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
    std::optional<documents::Notebook> notebook;
    if (documents::is_notebook(request.file->path()))
      request.file = &notebook.emplace(*request.file, sources).markdown();
    document_ = *syntax == documents::Syntax::Markdown
                    ? documents::read_markdown(*request.file, sources, diagnostics_, request.limits)
                    : documents::read_latex(*request.file, diagnostics_);
    document_->notebook = std::move(notebook);
    request.excerpts = excerpts_of(*document_);
  }

  compilation_ = compile(request, library, sources, diagnostics_);
  std::vector<const SourceFile*> texts = compilation_.files;
  for (const auto& more : {request.settings, request.expressions})
    texts.insert(texts.end(), more.begin(), more.end());
  if (job.check_inputs) job.check_inputs(inputs_of(texts));
  if (diagnostics_.has_errors()) return;
  if (!job.symbols.empty()) make_symbolic(compilation_, job.symbols);
  runs_document_ = document_ && request.expressions.empty() && job.export_format.empty();
  const auto is_tree = [](const SourceFile* file) {
    return openpsa::is_xml(file->path(), file->text()) || galileo::is_tree(file->path());
  };
  if (job.mission_hours && job.export_format != "openpsa" &&
      std::ranges::none_of(compilation_.files, is_tree)) {
    diagnostics_.add(
        {Severity::Warning,
         {},
         "--mission-time changes nothing here, as it is for Open-PSA and Galileo models",
         "give the measure its time, as in `reliability(S, 100)`"});
  }
}

Findings CompiledModel::ask(const RunOptions& options, const ParamValues& params,
                            Delivery& delivery) const {
  Findings findings{.files = compilation_.files, .document = document_};
  std::vector<Diagnostic> messages = diagnostics_.sorted();
  {
    const std::lock_guard lock(delivery.mutex);
    delivery.outcome.time_unit = compilation_.program.time_unit;
  }
  if (!diagnostics_.has_errors()) {
    if (auto fault = fault_in([&] { run_all(options, params, delivery, findings); }))
      messages.push_back(std::move(*fault));
  }
  const std::lock_guard lock(delivery.mutex);
  findings.outcome = std::exchange(delivery.outcome, {});
  delivery.running = {};
  std::vector<Diagnostic>& all = findings.outcome.diagnostics;
  all.insert(all.begin(), messages.begin(), messages.end());
  for (Diagnostic& diagnostic : all) {
    if (document_ && document_->notebook) document_->notebook->locate(diagnostic);
  }
  return findings;
}

void CompiledModel::check_params(const ParamValues& params) const {
  const std::vector<std::string> known = param_names(compilation_);
  for (const auto& given : params) {
    if (std::ranges::count(known, given.first) == 0)
      throw Error(fmt::format("there is no param `{}` to set", given.first),
                  did_you_mean(given.first, known));
  }
}

void CompiledModel::run_all(const RunOptions& options, const ParamValues& params,
                            Delivery& delivery, Findings& findings) const {
  check_params(params);
  const ir::Program& program = compilation_.program;
  bool is_complete = run_statements(program, options, params, delivery);
  for (const ir::Program& exercise : compilation_.exercises)
    is_complete &= (is_complete || !options.limits.must_stop()) &&
                   run_statements(exercise, options, params, delivery);
  findings.is_complete = is_complete;
  if (runs_document_) {
    const std::lock_guard lock(delivery.mutex);
    std::ranges::stable_sort(delivery.outcome.results, {},
                             [](const Result& result) { return result.span.begin; });
    documents::check_answers(delivery.outcome);
  }
  findings.parameters = overview_results(program, compilation_.parameters, options, params);
  findings.pictures = overview_results(program, compilation_.pictures, options, params);
}

std::optional<Diagnostic> fault_in(const std::function<void()>& work) {
  try {
    run_on_deep_stack(work);
    return std::nullopt;
  } catch (const Error& error) {
    return error.diagnostic();
  } catch (const std::bad_alloc&) {
    return Diagnostic{Severity::Limit,
                      {},
                      "the machine has run out of memory",
                      "this needs more than any --max-memory could allow here"};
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
