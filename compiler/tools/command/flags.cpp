#include "compiler/tools/command/flags.h"

#include <fmt/core.h>

#include <array>
#include <sstream>

#include "compiler/tools/command/export_flags.h"
#include "compiler/tools/command/safe_mode.h"
#include "runtime/support/base/diagnostic.h"

namespace relc::command {
namespace {

// Deeper than this, the trees of the front end would outgrow the stack.
constexpr std::size_t kGreatestNesting = 10'000;

std::vector<std::string> between_commas(const char* list) {
  std::vector<std::string> words;
  std::istringstream stream(list);
  for (std::string word; std::getline(stream, word, ',');) words.push_back(word);
  return words;
}

constexpr auto kForms = std::to_array<Form>({
    {"", "MODEL.rel [OPTIONS]", "run a model; - is standard input"},
    {"", "-e EXPRESSION [MODEL.rel]", "show one expression"},
    {"", "SHEET.md|.tex|.ipynb", "write a document with the results of its snippets"},
    {"", "TREE.xml [MORE.xml]...", "solve the trees of an Open-PSA model"},
    {"", "TREE.dft", "solve a dynamic fault tree in the Galileo format"},
    {"", "MODEL.prism [FILE.props]", "check the properties of a PRISM model"},
    {"export", "FILE --to FORMAT", "write a model for another program"},
    {"check", "FILE...", "run files, and print only what fails"},
    {"fmt", "[--check] FILE...", "tidy the layout of files in place; - is standard input"},
    {"lsp", "", "serve an editor with the Language Server Protocol"},
    {"help", "[NAME] [MODEL.rel]", "list the functions and models, or describe one"},
});

constexpr std::array kExitStatuses{
    "done", "an `expect` or `relc fmt --check` failed", "the model or the command line is wrong",
    "a limit was hit, the tolerance was missed or the output could not be written"};

constexpr auto kFlags = std::to_array<Flag>({
    {"--set", "NAME=VALUE", "Replace the value of a param; may be repeated",
     [](const FlagValue& value, CommandLine& line) { line.settings.push_back(value.text); }},
    {"-e", "EXPRESSION", "Show this instead of the file's own output; may be repeated",
     [](const FlagValue& value, CommandLine& line) { line.expressions.push_back(value.text); }},
    {"--property", "TEXT", "Check this property of a PRISM model; may be repeated",
     [](const FlagValue& value, CommandLine& line) { line.properties.push_back(value.text); }},
    {"-o,--output", "FILE", "Write the results to FILE, in the format of its extension",
     [](const FlagValue& value, CommandLine& line) {
       if (value.text.empty()) throw Error("-o needs the name of a file");
       line.output_path = value.text == "-" ? "" : value.text;
     }},
    {"--format", "FORMAT", "text, json, csv, markdown, html, latex or moodle",
     [](const FlagValue& value, CommandLine& line) {
       line.format = static_cast<Format>(value.choice());
     },
     "text,json,csv,markdown,html,latex,moodle"},
    {"--solutions", "", "Write a document's solutions and answers too",
     [](const FlagValue& /*value*/, CommandLine& line) { line.has_solutions = true; }},
    {"--variants", "N", "Write N sheets of a document whose pick(…) values differ, and their key",
     [](const FlagValue& value, CommandLine& line) {
       line.variants = static_cast<int>(value.whole(1, 9999));
     }},
    {"--mission-time", "TIME", "Of imported trees, in hours or with a unit (default 8760)",
     [](const FlagValue& value, CommandLine& line) { line.mission_hours = hours_in(value); }},
    {"--model", "MODEL", "What to export: a name, or a call such as Station(3)",
     [](const FlagValue& value, CommandLine& line) { line.export_model = value.text; }},
    {"--to", "FORMAT", "What to export to: prism, openpsa, dot or mtx",
     [](const FlagValue& value, CommandLine& line) {
       line.export_format = value.choices[value.choice()];
     },
     "prism,openpsa,dot,mtx"},
    {"--level", "LEVEL", "The level at which an exported model works (default: above 0)",
     [](const FlagValue& value, CommandLine& line) { line.export_level = value.text; }},
    {"--digits", "N", "Significant digits in text, where the error allows (default 6)",
     [](const FlagValue& value, CommandLine& line) {
       line.digits = static_cast<int>(value.whole(1, 17));
     }},
    {"--brief", "", "Leave the notes on methods out of text",
     [](const FlagValue& /*value*/, CommandLine& line) { line.is_brief = true; }},
    {"--tolerance", "T", "The relative error to reach (default 1e-9)",
     [](const FlagValue& value, CommandLine& line) { line.run.tolerance = value.positive(1); }},
    {"--exact", "", "Give fractions wherever the result is rational",
     [](const FlagValue& /*value*/, CommandLine& line) { line.run.exact = true; }},
    {"--symbolic", "NAMES", "Show results as formulas in these params, as in λ,μ",
     [](const FlagValue& value, CommandLine& line) {
       for (std::string& name : between_commas(value.text.c_str())) {
         std::erase(name, ' ');
         line.symbols.push_back(std::move(name));
       }
     }},
    {"--explain", "", "Follow each measure with its working",
     [](const FlagValue& /*value*/, CommandLine& line) { line.run.explain = true; }},
    {"--seed", "N", "The seed of everything random (default 1)",
     [](const FlagValue& value, CommandLine& line) { line.run.seed = value.whole(0, UINT64_MAX); }},
    {"--threads", "N", "The most threads to use (default: one for each core)",
     [](const FlagValue& value, CommandLine& line) {
       line.run.limits.threads = value.whole(1, 4096);
     }},
    // Before the limits, so that one which is given replaces its cap.
    {"--safe", "", "Read no file outside the model's folder, and cap time and memory",
     [](const FlagValue& /*value*/, CommandLine& line) {
       line.is_safe = true;
       cap_for_safety(line.run.limits);
     }},
    {"--max-states", "N", "The most states to explore",
     [](const FlagValue& value, CommandLine& line) {
       line.run.limits.max_states = value.whole(1, SIZE_MAX);
       line.run.limits.max_states_is_given = true;
     }},
    {"--max-nodes", "N", "The most nodes of one decision diagram",
     [](const FlagValue& value, CommandLine& line) {
       line.run.limits.max_nodes = value.whole(1, SIZE_MAX);
     }},
    {"--max-events", "N", "The most events of one simulation",
     [](const FlagValue& value, CommandLine& line) {
       line.run.limits.max_events = value.whole(1, SIZE_MAX);
     }},
    {"--max-list-length", "N", "The most elements of one list",
     [](const FlagValue& value, CommandLine& line) {
       line.run.limits.max_list_length = value.whole(1, SIZE_MAX);
     }},
    {"--max-call-depth", "N", "The most calls inside each other",
     [](const FlagValue& value, CommandLine& line) {
       line.run.limits.max_call_depth = value.whole(1, SIZE_MAX);
     }},
    {"--max-nesting", "N", "The deepest nesting of brackets, parts, imports and elements",
     [](const FlagValue& value, CommandLine& line) {
       line.run.limits.max_nesting = value.whole(1, kGreatestNesting);
     }},
    {"--max-file-size", "SIZE", "The largest file to read, such as 1G",
     [](const FlagValue& value, CommandLine& line) {
       line.run.limits.max_file_bytes = value.bytes();
     }},
    {"--max-memory", "SIZE", "The most memory to use, such as 500M or 4G",
     [](const FlagValue& value, CommandLine& line) {
       line.run.limits.max_memory = value.bytes();
       line.run.limits.max_memory_is_given = true;
     }},
    {"--timeout", "SECONDS", "The longest time to run",
     [](const FlagValue& value, CommandLine& line) {
       line.run.limits.deadline = seconds_now() + value.positive();
     }},
    {"--color", "auto|always|never", "When to use colour",
     [](const FlagValue& value, CommandLine& line) {
       line.color = static_cast<Color>(value.choice());
     },
     "auto,always,never"},
    {"--emit", "ast|plan", "Print the syntax tree instead of running, or each question's plan too",
     [](const FlagValue& value, CommandLine& line) {
       line.run.shows_plans = value.choice() == 1;
       line.action =
           line.run.shows_plans ? CommandLine::Action::Run : CommandLine::Action::PrintTree;
     },
     "ast,plan"},
    {"--check", "", "With fmt: change nothing, and list the files that would change",
     [](const FlagValue& /*value*/, CommandLine& line) { line.only_checks = true; }},
    {"--stdio", "", "With lsp: use standard input and output, as it does anyway",
     [](const FlagValue& /*value*/, CommandLine& /*line*/) {}},
    {"--version", "", "Print the version", nullptr},
    {"-h,--help", "", "Print the commands and options", nullptr},
});

}  // namespace

std::vector<std::string> Flag::spellings() const {
  return between_commas(names);
}

std::vector<std::string> Flag::choice_list() const {
  return between_commas(choices);
}

std::span<const Form> forms() {
  return kForms;
}

std::span<const Flag> flags() {
  return kFlags;
}

std::span<const char* const> exit_statuses() {
  return kExitStatuses;
}

std::string usage() {
  std::string text = fmt::format("relc {}.\n\nUsage:\n", kPurpose);
  for (const Form& form : kForms) {
    const char* gap = *form.word != '\0' ? " " : "";
    text += fmt::format("  {:<32}{}\n", fmt::format("relc {}{}{}", form.word, gap, form.operands),
                        form.description);
  }
  text += "\nOptions:\n";
  for (const Flag& flag : kFlags)
    text += fmt::format("  {:<27}{}\n", fmt::format("{} {}", flag.names, flag.value_name),
                        flag.description);
  text += "\nExit status:\n";
  for (std::size_t status = 0; status < kExitStatuses.size(); ++status)
    text += fmt::format("  {}  {}\n", status, kExitStatuses[status]);
  return text;
}

}  // namespace relc::command
