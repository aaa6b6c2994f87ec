// The libFuzzer targets; `--target=NAME` picks one. Each runs the whole command on its input, under
// --safe and tight limits, in a folder of its own. Besides what the sanitizers find, an exception
// that is not a diagnostic is a failure, and so is a refusal without a message.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>

#include "tests/compiler/tools/command/run.h"

namespace relc::fuzz {
namespace {

using Arguments = std::vector<std::string>;

// The size of an input picks among the ways to run it, so that every sample is a seed as it stands.
// The first way is taken half of the time.
Arguments one_of(const std::string& input, const std::vector<Arguments>& ways) {
  return input.size() % 2 == 0 ? ways.front() : ways[input.size() / 2 % ways.size()];
}

Arguments with_file(std::string path, Arguments arguments) {
  arguments.push_back(std::move(path));
  return arguments;
}

Arguments model(const Folder& folder, const std::string& input) {
  return with_file(folder.write("model.rel", input), one_of(input, {{},
                                                                    {"--exact"},
                                                                    {"--explain"},
                                                                    {"--format=json"},
                                                                    {"--format=csv"},
                                                                    {"--format=html"},
                                                                    {"--format=latex"},
                                                                    {"export", "--to=prism"},
                                                                    {"export", "--to=openpsa"},
                                                                    {"export", "--to=mtx"},
                                                                    {"export", "--to=dot"}}));
}

Arguments document(const Folder& folder, const std::string& input) {
  const bool is_latex = input.starts_with('\\') || input.starts_with('%');
  // HTML is rare among them, since it starts a JavaScript engine for the formulas.
  return with_file(folder.write(is_latex                 ? "sheet.tex"
                                : input.starts_with('{') ? "sheet.ipynb"
                                                         : "sheet.md",
                                input),
                   one_of(input, {{"--format=latex", "--solutions"},
                                  {"--format=markdown"},
                                  {"--format=markdown", "--solutions", "--explain"},
                                  {"--format=latex"},
                                  {"--format=moodle"},
                                  {"--format=moodle", "--variants=2"},
                                  {"--format=json"},
                                  {"--format=html"}}));
}

Arguments fault_tree(const Folder& folder, const std::string& input) {
  return with_file(folder.write("tree.xml", input), one_of(input, {{},
                                                                   {"--exact"},
                                                                   {"--format=json"},
                                                                   {"--format=latex"},
                                                                   {"export", "--to=openpsa"},
                                                                   {"export", "--to=prism"}}));
}

// What follows a line of dashes is the properties.
Arguments prism_model(const Folder& folder, const std::string& input) {
  const std::size_t cut = std::min(input.find("//---"), input.size());
  return {folder.write("model.prism", input.substr(0, cut)),
          folder.write("model.props", input.substr(cut))};
}

Arguments dynamic_tree(const Folder& folder, const std::string& input) {
  return with_file(folder.write("tree.dft", input),
                   one_of(input, {{}, {"--exact"}, {"--format=latex"}, {"export", "--to=prism"}}));
}

Arguments spreadsheet(const Folder& folder, const std::string& input) {
  folder.write("data.csv", input);
  return with_file(
      folder.write("reader.rel", R"(show read_csv("data.csv", empty = 0)
show read_csv("data.csv", decimal = ","))"),
      one_of(input, {{}, {"--exact"}, {"--format=json"}, {"--format=csv"}, {"--format=latex"}}));
}

struct Target {
  std::string_view name;
  Arguments (*prepare)(const Folder& folder, const std::string& input);
};

constexpr auto kTargets = std::to_array<Target>({{"rel", model},
                                                 {"document", document},
                                                 {"openpsa", fault_tree},
                                                 {"prism", prism_model},
                                                 {"galileo", dynamic_tree},
                                                 {"csv", spreadsheet}});

// libFuzzer's interface has no room for it.
const Target* chosen = nullptr;

void try_input(const std::string& input) {
  static const Folder folder;
  Arguments arguments = chosen->prepare(folder, input);
  arguments.insert(arguments.end(),
                   {"--safe", "--timeout=0.5", "--threads=1", "--max-states=300",
                    "--max-nodes=20000", "--max-events=2000", "--max-list-length=2000",
                    "--max-call-depth=100", "--max-nesting=50", "--max-memory=3G"});
  const Run run(arguments);
  const bool is_internal = run.err.starts_with("error: internal error") ||
                           run.err.find("\nerror: internal error") != std::string::npos ||
                           (run.out.starts_with('{') &&
                            run.out.find(R"("message": "internal error)") != std::string::npos);
  const bool is_silent = run.status != 0 && run.out.empty() && run.err.empty();
  if (!is_internal && !is_silent) return;
  fmt::print(stderr, "exit status {}\n{}{}", run.status, run.out, run.err);
  std::abort();
}

}  // namespace
}  // namespace relc::fuzz

// NOLINTBEGIN(readability-identifier-naming): libFuzzer calls them by these names.
extern "C" int LLVMFuzzerInitialize(const int* count, char*** arguments) {
  for (const relc::fuzz::Target& target : relc::fuzz::kTargets) {
    if (std::count(*arguments, *arguments + *count, fmt::format("--target={}", target.name)) > 0)
      relc::fuzz::chosen = &target;
  }
  if (relc::fuzz::chosen != nullptr) return 0;
  fmt::print(stderr, "give --target=rel, document, openpsa, prism, galileo or csv\n");
  std::exit(2);
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  relc::fuzz::try_input({bytes, bytes + size});
  return 0;
}
// NOLINTEND(readability-identifier-naming)
