#include <fmt/core.h>

#include <algorithm>
#include <clocale>
#include <cmath>
#include <map>
#include <mutex>

#include "compiler/tools/api/public_outcome.h"
#include "compiler/tools/command/command_line.h"
#include "compiler/tools/command/compiled_model.h"
#include "runtime/support/base/memo.h"
#include "runtime/support/base/memory.h"

namespace relc {
namespace {

// The caller's locale may have a decimal comma. This changes the present thread's alone.
class PlainLocale {
 public:
  PlainLocale() : plain_(newlocale(LC_ALL_MASK, "C", nullptr)), outer_(uselocale(plain_)) {}
  PlainLocale(const PlainLocale&) = delete;
  PlainLocale& operator=(const PlainLocale&) = delete;
  ~PlainLocale() {
    uselocale(outer_);
    freelocale(plain_);
  }

 private:
  locale_t plain_;
  locale_t outer_;
};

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

Datum datum_of(const api::Value& value) {
  const auto data_of = [](const std::vector<api::Value>& values) {
    std::vector<Datum> data;
    std::ranges::transform(values, std::back_inserter(data), datum_of);
    return data;
  };
  switch (value.kind) {
    case api::Value::Kind::Truth:
      return {value.truth};
    case api::Value::Kind::Number:
      if (std::isnan(value.number)) throw Error("a param cannot be NaN");
      return {datum::Number{value.number, value.error, value.time_power, value.is_simulated}};
    case api::Value::Kind::Text:
      return {datum::Text{value.text}};
    case api::Value::Kind::List:
      return {datum::List{data_of(value.items)}};
    case api::Value::Kind::Map:
      return {datum::Map{data_of(value.keys), data_of(value.items)}};
    default:
      return {};
  }
}

// A compiled model with the text that it points into.
struct Compiled {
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

}  // namespace

class api::Model::Handle {
 public:
  Handle(std::string_view source, const Options& options) {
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

  Outcome ask(const std::optional<std::string>& expression, const std::vector<Param>& params) {
    Outcome outcome;
    const auto work = [&] {
      const PlainLocale locale;
      RunOptions options = job_.options;
      if (seconds_ > 0) options.limits.deadline = seconds_now() + seconds_;
      ParamValues values;
      for (const Param& param : params) values.emplace_back(param.name, datum_of(param.value));
      const std::shared_ptr<const Compiled> compiled = compiled_for(expression, options);
      // Only one thread at a time has what earlier questions have left.
      const std::unique_lock has_memo(memo_mutex_, std::try_to_lock);
      if (has_memo) options.limits.memo = &memo_;
      Delivery delivery;
      outcome =
          public_outcome(compiled->model.value().ask(options, values, delivery).outcome, digits_);
    };
    const std::optional<relc::Diagnostic> fault = fault_ ? fault_ : fault_in(work);
    return fault ? public_outcome({.diagnostics = {*fault}}, results::kDefaultDigits) : outcome;
  }

 private:
  std::shared_ptr<const Compiled> compiled_for(const std::optional<std::string>& expression,
                                               const RunOptions& options) {
    constexpr std::size_t kMostExpressions = 64;
    const std::lock_guard lock(compiled_mutex_);
    if (const auto known = compiled_.find(expression); known != compiled_.end())
      return known->second;
    if (compiled_.size() == kMostExpressions) compiled_.erase(std::prev(compiled_.end()));
    Job job = job_;
    job.options = options;
    if (expression) job.expressions = {*expression};
    return compiled_[expression] = std::make_shared<const Compiled>(std::move(job));
  }

  Job job_;
  double seconds_ = 0;  // for each question; 0 for no limit
  int digits_ = results::kDefaultDigits;
  std::optional<relc::Diagnostic> fault_;  // in the options
  std::mutex compiled_mutex_;
  std::map<std::optional<std::string>, std::shared_ptr<const Compiled>> compiled_;
  std::mutex memo_mutex_;
  Memo memo_;
};

api::Param::Param(std::string param_name, double number)
    : Param(std::move(param_name), Value{.kind = Value::Kind::Number, .number = number}) {}

api::Param::Param(std::string param_name, Value given)
    : name(std::move(param_name)), value(std::move(given)) {}

api::Model::Model(std::string_view source, const Options& options)
    : handle_(std::make_shared<Handle>(source, options)) {}

api::Outcome api::Model::run(const std::vector<Param>& params) const {
  return handle_->ask(std::nullopt, params);
}

api::Outcome api::Model::eval(std::string_view expression, const std::vector<Param>& params) const {
  return handle_->ask(std::string(expression), params);
}

const api::Value* api::Value::field(std::string_view name) const {
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (keys[i].kind == Kind::Text && keys[i].text == name) return &items[i];
  }
  return nullptr;
}

api::Outcome api::run(std::string_view source, const Options& options) {
  return Model(source, options).run();
}

std::string api::version() {
  const std::string text = command::version_text();
  return text.substr(text.find(' ') + 1);
}

}  // namespace relc
