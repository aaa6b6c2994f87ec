#include "compiler/driver/command_line.h"

#include <fmt/core.h>

#include <CLI/CLI.hpp>

#include "compiler/driver/export_flags.h"
#include "compiler/driver/flag_values.h"
#include "compiler/driver/formats.h"
#include "compiler/openpsa/xml.h"
#include "runtime/base/diagnostic.h"
#include "runtime/base/wording.h"
#include "runtime/pages/csv.h"

namespace relc::driver {
namespace {

using Action = CommandLine::Action;

constexpr const char* kIntroduction =
    R"(relc answers questions about the reliability of systems described in .rel files.

Usage:
  relc MODEL.rel [OPTIONS]        run a model; - is standard input
  relc -e EXPRESSION [MODEL.rel]  show one expression
  relc SHEET.md|SHEET.tex         write a document with the results of its snippets
  relc TREE.xml [MORE.xml]...     solve the fault trees of an Open-PSA model
  relc export FILE --to FORMAT    write a model for another program
  relc check FILE...              run files, and print only what fails
  relc help [NAME] [MODEL.rel]    list the functions and models, or describe one
)";

constexpr const char* kExitStatuses = R"(
Exit status: 0 done; 1 an `expect` failed; 2 the model or the command line is wrong;
3 a limit was hit, the tolerance was missed or the output could not be written.
)";

struct Flag {
  const char* names;
  const char* value_name;
  const char* description;
  void (*apply)(const FlagValue& value, CommandLine& line);
};

constexpr auto kFlags = std::to_array<Flag>({
    {"--set", "NAME=VALUE", "Replace the value of a param; may be repeated",
     [](const FlagValue& value, CommandLine& line) { line.settings.push_back(value.text); }},
    {"-e", "EXPRESSION", "Show this instead of the file's own output; may be repeated",
     [](const FlagValue& value, CommandLine& line) { line.expressions.push_back(value.text); }},
    {"-o,--output", "FILE", "Write the results to FILE, in the format of its extension",
     [](const FlagValue& value, CommandLine& line) {
       if (value.text.empty()) throw Error("-o needs the name of a file");
       line.output_path = value.text == "-" ? "" : value.text;
     }},
    {"--format", "FORMAT", "text, json, csv, markdown, html, latex or moodle",
     [](const FlagValue& value, CommandLine& line) {
       line.format = static_cast<Format>(
           value.choice({"text", "json", "csv", "markdown", "html", "latex", "moodle"}));
     }},
    {"--variants", "N", "Write N sheets of a document whose pick(…) values differ, and their key",
     [](const FlagValue& value, CommandLine& line) {
       line.variants = static_cast<int>(value.whole(1, 9999));
     }},
    {"--mission-time", "TIME", "Of Open-PSA models, in hours or with a unit (default 8760)",
     [](const FlagValue& value, CommandLine& line) { line.mission_hours = hours_in(value); }},
    {"--model", "MODEL", "What to export: a name, or a call such as Station(3)",
     [](const FlagValue& value, CommandLine& line) { line.export_model = value.text; }},
    {"--to", "FORMAT", "What to export to: prism, openpsa, dot or mtx",
     [](const FlagValue& value, CommandLine& line) {
       line.export_format = export_format_named(value);
     }},
    {"--level", "LEVEL", "The level at which an exported model works (default: above 0)",
     [](const FlagValue& value, CommandLine& line) { line.export_level = value.text; }},
    {"--digits", "N", "Significant digits in text, where the error allows (default 6)",
     [](const FlagValue& value, CommandLine& line) {
       line.digits = static_cast<int>(value.whole(1, 17));
     }},
    {"--tolerance", "T", "The relative error to reach (default 1e-9)",
     [](const FlagValue& value, CommandLine& line) { line.run.tolerance = value.positive(1); }},
    {"--seed", "N", "The seed of everything random (default 1)",
     [](const FlagValue& value, CommandLine& line) { line.run.seed = value.whole(0, UINT64_MAX); }},
    {"--threads", "N", "The most threads to use (default: one for each core)",
     [](const FlagValue& value, CommandLine& line) {
       line.run.limits.threads = value.whole(1, 4096);
     }},
    {"--max-states", "N", "The most states to explore",
     [](const FlagValue& value, CommandLine& line) {
       line.run.limits.max_states = value.whole(1, SIZE_MAX);
       line.run.limits.max_states_is_given = true;
     }},
    {"--max-events", "N", "The most events of one simulation",
     [](const FlagValue& value, CommandLine& line) {
       line.run.limits.max_events = value.whole(1, SIZE_MAX);
     }},
    {"--max-memory", "SIZE", "The most memory to use, such as 500M or 4G",
     [](const FlagValue& value, CommandLine& line) { line.run.limits.max_memory = value.bytes(); }},
    {"--timeout", "SECONDS", "The longest time to run",
     [](const FlagValue& value, CommandLine& line) {
       line.run.limits.deadline = seconds_now() + value.positive();
     }},
    {"--color", "auto|always|never", "When to use colour",
     [](const FlagValue& value, CommandLine& line) {
       line.color = static_cast<Color>(value.choice({"auto", "always", "never"}));
     }},
    {"--emit", "ast", "Print the syntax tree instead of running",
     [](const FlagValue& value, CommandLine& line) {
       value.choice({"ast"});
       line.action = Action::PrintTree;
     }},
});

std::string usage() {
  std::string text = fmt::format("{}\nOptions:\n", kIntroduction);
  const auto describe = [&](std::string_view names, std::string_view value, std::string_view what) {
    text += fmt::format("  {:<27}{}\n", fmt::format("{} {}", names, value), what);
  };
  for (const Flag& flag : kFlags) describe(flag.names, flag.value_name, flag.description);
  describe("--solutions", "", "Write a document's solutions and answers too");
  describe("--exact", "", "Give fractions wherever the result is rational");
  describe("--explain", "", "Follow each measure with its working");
  describe("--version", "", "Print the version");
  describe("-h,--help", "", "Print this");
  return text + kExitStatuses;
}

void refuse_unknown_flag(const std::string& word) {
  const std::string name = word.substr(0, word.find('='));
  std::vector<std::string> known{"--help",      "--version", "--output",
                                 "--solutions", "--exact",   "--explain"};
  for (const Flag& flag : kFlags) known.emplace_back(flag.names);
  const std::string hint = did_you_mean(name, known);
  throw Error(fmt::format("unknown option `{}`", name),
              hint.empty() ? "`relc --help` lists the options" : hint);
}

void read_operands(std::vector<std::string> words, CommandLine& line) {
  const std::string first = words.empty() ? "" : words.front();
  if (first == "check" || first == "help" || first == "export") {
    line.action = first == "check"  ? Action::Check
                  : first == "help" ? Action::Help
                                    : Action::Export;
    words.erase(words.begin());
  }
  if (line.action == Action::Help && !words.empty() && !words.front().ends_with(".rel")) {
    line.help_name = words.front();
    words.erase(words.begin());
  }
  line.files = std::move(words);
  if (line.action == Action::Check && !line.expressions.empty())
    throw Error("`relc check` takes no -e");
  const bool are_trees =
      line.action != Action::Help && std::ranges::all_of(line.files, [](const std::string& path) {
        return openpsa::is_xml(path);
      });
  if (line.action != Action::Check && line.files.size() > 1 && !are_trees) {
    const bool is_setting = line.files[1].find('=') != std::string::npos;
    const std::string near = did_you_mean(first, {"check", "export", "help"});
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
  const CLI::Option* help = app.add_flag("-h,--help");
  const CLI::Option* version = app.add_flag("--version");
  const CLI::Option* solutions = app.add_flag("--solutions");
  const CLI::Option* exact = app.add_flag("--exact");
  const CLI::Option* explain = app.add_flag("--explain");
  const CLI::Option* operands = app.add_option("operands")->expected(0, -1)->allow_extra_args();
  std::vector<const CLI::Option*> options;
  options.reserve(kFlags.size());
  for (const Flag& flag : kFlags) {
    options.push_back(
        app.add_option(flag.names)->multi_option_policy(CLI::MultiOptionPolicy::TakeAll));
  }
  parse_flags(app, arguments);

  if (help->count() > 0) return {Action::PrintMessage, usage()};
  if (version->count() > 0) return {Action::PrintMessage, version_text() + "\n"};
  for (const std::string& word : app.remaining()) {
    if (word != "--") refuse_unknown_flag(word);
  }
  CommandLine line;
  for (std::size_t i = 0; i < kFlags.size(); ++i) {
    for (const std::string& text : options[i]->results())
      kFlags[i].apply({options[i]->get_name(), text}, line);
  }
  line.has_solutions = solutions->count() > 0;
  line.run.exact = exact->count() > 0;
  line.run.explain = explain->count() > 0;
  read_operands(operands->results(), line);
  settle_export(line);
  if (app.count("--format") == 0 && line.action != Action::Export)
    line.format = default_format(line);
  if (app.count("--digits") == 0 && line.format == Format::Csv) line.digits = pages::kCsvDigits;
  check_format(line);
  return line;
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

}  // namespace relc::driver
