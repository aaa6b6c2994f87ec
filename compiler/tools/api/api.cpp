#include <fmt/core.h>

#include <clocale>
#include <mutex>

#include "compiler/tools/api/public_outcome.h"
#include "compiler/tools/command/command_line.h"
#include "compiler/tools/command/session.h"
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

api::Outcome run_for_caller(std::string_view source, const api::Options& options) {
  const PlainLocale locale;
  const command::CommandLine line = command_line_for(options);
  const bool has_path = !options.path.empty();
  Job job{SourceText{has_path ? options.path : "<model>", std::string(source)}, line.settings,
          line.expressions, line.run};
  job.mission_hours = line.mission_hours;
  job.options.limits = line.limits_for(has_path ? options.path : "-");
  // A limit that was asked for is not spent on what the caller holds already.
  std::size_t& memory = job.options.limits.max_memory;
  if (memory != Limits::default_max_memory()) memory += resident_bytes();
  Session session;
  return public_outcome(session.run(std::move(job)), line.digits);
}

}  // namespace

const api::Value* api::Value::field(std::string_view name) const {
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (keys[i].kind == Kind::Text && keys[i].text == name) return &items[i];
  }
  return nullptr;
}

api::Outcome api::run(std::string_view source, const Options& options) {
  // The parsers of ANTLR and cmark keep tables for the whole process.
  static std::mutex turn;
  const std::lock_guard lock(turn);
  Outcome outcome;
  const auto fault = fault_in([&] { outcome = run_for_caller(source, options); });
  if (fault) return public_outcome({.diagnostics = {*fault}}, results::kDefaultDigits);
  return outcome;
}

std::string api::version() {
  const std::string text = command::version_text();
  return text.substr(text.find(' ') + 1);
}

}  // namespace relc
