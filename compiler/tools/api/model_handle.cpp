#include "compiler/tools/api/model_handle.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/tools/command/command_line.h"
#include "runtime/support/base/memory.h"

namespace relc {
namespace {

// So the options are checked, and mean, just what they do for the command.
command::CommandLine command_line_for(const api::Options& options) {
  std::vector<std::string> words{"-", fmt::format("--seed={}", options.seed)};
  if (options.tolerance) words.push_back(fmt::format("--tolerance={}", *options.tolerance));
  if (options.timeout) words.push_back(fmt::format("--timeout={}", *options.timeout));
  if (options.exact) words.emplace_back("--exact");
  if (options.safe) words.emplace_back("--safe");
  words.insert(words.end(), options.flags.begin(), options.flags.end());
  command::CommandLine line = command::read_command_line(words);
  if (line.action != command::CommandLine::Action::Run || line.format != command::Format::Text ||
      !line.output_path.empty()) {
    throw Error("these flags say what to print, but the library only runs models",
                "the outcome holds the results as values, as text and as JSON");
  }
  line.settings.insert(line.settings.end(), options.settings.begin(), options.settings.end());
  line.expressions.insert(line.expressions.end(), options.expressions.begin(),
                          options.expressions.end());
  return line;
}

}  // namespace

// A compiled model with the text that it points into.
struct ModelHandle::Compiled {
  explicit Compiled(Job job) : model(std::in_place, std::move(job), library, sources) {}
  Compiled(const Compiled&) = delete;
  Compiled& operator=(const Compiled&) = delete;
  ~Compiled() {
    fault_in([&] { model.reset(); });
  }

  SourceSet sources;
  Library library{sources};
  std::optional<CompiledModel> model;
};

ModelHandle::ModelHandle(std::string_view source, const api::Options& options) {
  fault_ = fault_in([&] {
    const PlainLocale locale;
    const command::CommandLine line = command_line_for(options);
    const bool has_path = !options.path.empty();
    job_ = {SourceText{has_path ? options.path : "<model>", std::string(source)}, line.settings,
            line.expressions, line.run};
    job_.mission_hours = line.mission_hours;
    Limits& limits = job_.options.limits = line.limits_for(has_path ? options.path : "-");
    seconds_ = limits.deadline == 0 ? 0 : std::max(limits.deadline - seconds_now(), 1e-9);
    // A limit that was asked for is not spent on what the caller holds already.
    if (limits.max_memory != Limits::default_max_memory()) limits.max_memory += resident_bytes();
    digits_ = line.digits;
  });
}

ModelHandle::Reply ModelHandle::ask(const std::optional<std::string>& expression,
                                    const ParamValues& params, Progress* progress) {
  Reply reply{.digits = digits_};
  const auto work = [&] {
    const PlainLocale locale;
    RunOptions options = job_.options;
    if (seconds_ > 0) options.limits.deadline = seconds_now() + seconds_;
    const std::shared_ptr<const Compiled> compiled = compiled_for(expression, options);
    reply.sources = compiled;
    // Only now, since what has been compiled is kept, and must not be cut short.
    options.limits.progress = progress;
    // Only one thread at a time has what earlier questions have left.
    const std::unique_lock has_memo(memo_mutex_, std::try_to_lock);
    if (has_memo) options.limits.memo = &memo_;
    Delivery delivery;
    reply.outcome = compiled->model.value().ask(options, params, delivery).outcome;
  };
  if (const auto fault = fault_ ? fault_ : fault_in(work))
    reply.outcome = {.diagnostics = {*fault}};
  return reply;
}

std::shared_ptr<const ModelHandle::Compiled> ModelHandle::compiled_for(
    const std::optional<std::string>& expression, const RunOptions& options) {
  constexpr std::size_t kMostExpressions = 64;
  const std::lock_guard lock(compiled_mutex_);
  if (const auto known = compiled_.find(expression); known != compiled_.end()) return known->second;
  if (compiled_.size() == kMostExpressions) compiled_.erase(std::prev(compiled_.end()));
  Job job = job_;
  job.options = options;
  if (expression) job.expressions = {*expression};
  return compiled_[expression] = std::make_shared<const Compiled>(std::move(job));
}

}  // namespace relc
