#include "compiler/tools/command/command_line.h"

#include <fmt/core.h>

#include <CLI/CLI.hpp>

#include "compiler/readers/openpsa/xml.h"
#include "compiler/readers/prism/prism.h"
#include "compiler/tools/command/export_flags.h"
#include "compiler/tools/command/flags.h"
#include "compiler/tools/command/formats.h"
#include "runtime/output/pages/csv.h"
#include "runtime/support/base/diagnostic.h"
#include "runtime/support/base/wording.h"
#include "runtime/support/files/confinement.h"

namespace relc::command {
namespace {

using Action = CommandLine::Action;

void refuse_unknown_flag(const std::string& word) {
  const std::string name = word.substr(0, word.find('='));
  std::vector<std::string> known;
  for (const Flag& flag : flags()) {
    for (std::string& spelling : flag.spellings()) known.push_back(std::move(spelling));
  }
  const std::string hint = did_you_mean(name, known);
  throw Error(fmt::format("unknown option `{}`", name),
              hint.empty() ? "`relc --help` lists the options" : hint);
}

constexpr auto kCommands =
    std::to_array<std::pair<std::string_view, Action>>({{"check", Action::Check},
                                                        {"export", Action::Export},
                                                        {"fmt", Action::Tidy},
                                                        {"help", Action::Help},
                                                        {"lsp", Action::Serve}});

void check_editing(const std::vector<std::string>& arguments, const CommandLine& line) {
  const auto is_for_server = [](const std::string& word) {
    return word == "lsp" || word == "--stdio";
  };
  if (line.action == Action::Serve && !std::ranges::all_of(arguments, is_for_server))
    throw Error("`relc lsp` takes no files or options", "the editor sends it the files");
  if (line.only_checks && line.action != Action::Tidy)
    throw Error("--check belongs to `relc fmt`", "`relc check FILE` runs a file's `expect`s");
  const bool asks_for_results =
      !line.output_path.empty() || !line.expressions.empty() || !line.settings.empty();
  if (line.action == Action::Tidy && (asks_for_results || line.format != Format::Text)) {
    throw Error("`relc fmt` takes no -o, -e, --set or --format",
                "it rewrites files in place; `relc fmt - < FILE` prints one instead");
  }
}

void read_operands(std::vector<std::string> words, CommandLine& line) {
  const std::string first = words.empty() ? "" : words.front();
  for (const auto& [word, action] : kCommands) {
    if (first != word) continue;
    if (line.action == Action::PrintTree || line.run.shows_plans)
      throw Error(fmt::format("`relc {}` takes no --emit", word));
    line.action = action;
    words.erase(words.begin());
  }
  if (line.action == Action::Help && !words.empty() && !words.front().ends_with(".rel")) {
    line.help_name = words.front();
    words.erase(words.begin());
  }
  line.files = std::move(words);
  if (line.action == Action::Serve) return;
  if (line.action == Action::Check && !line.expressions.empty())
    throw Error("`relc check` takes no -e");
  const bool are_trees =
      line.action != Action::Help && std::ranges::all_of(line.files, [](const std::string& path) {
        return openpsa::is_xml(path);
      });
  const bool takes_several = line.action == Action::Check || line.action == Action::Tidy;
  const bool are_properties =
      line.files.size() > 1 && prism::is_model(line.files[0]) &&
      std::all_of(line.files.begin() + 1, line.files.end(), prism::is_properties);
  if (line.files.size() == 1 && prism::is_properties(line.files[0]))
    throw Error("a file of properties comes after its model",
                "write `relc model.prism model.props`");
  if (!takes_several && line.files.size() > 1 && !are_trees && !are_properties) {
    const bool is_setting = line.files[1].find('=') != std::string::npos;
    const std::string near = did_you_mean(first, {"check", "export", "fmt", "help"});
    throw Error(fmt::format("relc runs one file, but was given {}", quoted_list(line.files)),
                is_setting      ? "put --set before each setting"
                : !near.empty() ? near
                                : "`relc check` takes several, and a model can `import` others");
  }
  const bool needs_file =
      line.action != Action::Help && (line.action != Action::Run || line.expressions.empty());
  if (needs_file && line.files.empty()) {
    throw Error("no model was given", "try `relc model.rel`, `relc -e '1 + 1'` or `relc --help`");
  }
}

void parse_flags(CLI::App& app, const std::vector<std::string>& arguments) {
  try {
    app.parse(std::vector<std::string>(arguments.rbegin(), arguments.rend()));
  } catch (const CLI::ArgumentMismatch&) {
    throw Error(fmt::format("{} needs a value", arguments.back()),
                "`relc --help` lists the options");
  } catch (const CLI::ParseError& error) {
    throw Error(error.what(), "`relc --help` lists the options");
  }
}

}  // namespace

CommandLine read_command_line(const std::vector<std::string>& arguments) {
  CLI::App app;
  app.allow_extras()->set_help_flag();
  const CLI::Option* operands = app.add_option("operands")->expected(0, -1)->allow_extra_args();
  for (const Flag& flag : flags()) {
    if (flag.takes_value())
      app.add_option(flag.names)->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    else
      app.add_flag(flag.names);
  }
  parse_flags(app, arguments);

  if (app.count("--help") > 0) return {Action::PrintMessage, usage()};
  if (app.count("--version") > 0) return {Action::PrintMessage, version_text() + "\n"};
  for (const std::string& word : app.remaining()) {
    if (word != "--") refuse_unknown_flag(word);
  }
  CommandLine line;
  for (const Flag& flag : flags()) {
    const std::string name = flag.spellings().back();
    for (const std::string& text : app.get_option(name)->results())
      flag.apply({name, text, flag.choice_list()}, line);
  }
  read_operands(operands->results(), line);
  check_editing(arguments, line);
  settle_export(line);
  if (app.count("--format") == 0 && line.action != Action::Export)
    line.format = default_format(line);
  if (app.count("--digits") == 0 && line.format == Format::Csv) line.digits = pages::kCsvDigits;
  check_format(line);
  return line;
}

Limits CommandLine::limits_for(const std::string& path) const {
  Limits limits = run.limits;
  if (is_safe) limits.readable_folder = path == "-" ? files::kNoFolder : files::folder_of(path);
  return limits;
}

std::string version_text() {
  return "relc " RELC_VERSION;
}

bool asks_for_json(const std::vector<std::string>& arguments) {
  const auto is_pair = [](const std::string& flag, const std::string& value) {
    return flag == "--format" && value == "json";
  };
  return std::ranges::adjacent_find(arguments, is_pair) != arguments.end() ||
         std::ranges::count(arguments, "--format=json") > 0;
}

}  // namespace relc::command
