// Runs the .rel snippets of the tests, the examples, the manual and the library's documentation.
// Each argument picks an area: a folder or a file of tests/snippets, `examples`, `docs` or
// `library`. Without any, it also checks that every kind of diagnostic has been provoked.

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "compiler/library/documentation.h"
#include "compiler/library/library.h"
#include "runtime/support/files/files.h"
#include "tests/snippets/commands.h"
#include "tests/snippets/messages.h"

namespace relc::snippets {
namespace {

namespace fs = std::filesystem;

struct AreaSnippet {
  std::string area;
  Snippet snippet;
};

// In order, and without those under a folder named `data`.
std::vector<fs::path> files_under(const fs::path& folder, std::string_view extension) {
  std::vector<fs::path> files;
  if (!fs::exists(folder)) return files;
  for (fs::recursive_directory_iterator entry(folder); entry != end(entry); ++entry) {
    if (entry->path().filename() == "data") entry.disable_recursion_pending();
    if (entry->path().extension() == extension) files.push_back(entry->path());
  }
  std::ranges::sort(files);
  return files;
}

void add_library_examples(std::vector<AreaSnippet>& all) {
  SourceSet sources;
  const Library library(sources);
  for (const Library::Declaration& declaration : library.declarations()) {
    const std::string name(declaration.name);
    for (const std::string& example : examples_in(library.documentation(declaration))) {
      all.push_back({"library/" + name, {"<example>", "the example of " + name, example}});
    }
  }
}

std::vector<AreaSnippet> all_snippets() {
  const fs::path root = RELC_SOURCE_DIR;
  std::vector<AreaSnippet> all;
  for (const char* extension : {".rel", ".case"}) {
    for (const fs::path& path : files_under(root / "tests/snippets", extension)) {
      for (Snippet& snippet : split_snippets(path, files::read_file(path, {}))) {
        all.push_back({path.lexically_relative(root / "tests/snippets"), std::move(snippet)});
      }
    }
  }
  for (const char* extension : {".rel", ".md", ".tex"}) {
    for (const fs::path& path : files_under(root / "examples", extension)) {
      all.push_back({path.lexically_relative(root), {path, "", files::read_file(path, {})}});
    }
  }
  std::vector<fs::path> pages = files_under(root / "docs", ".md");
  if (fs::exists(root / "README.md")) pages.push_back(root / "README.md");
  for (const fs::path& path : pages) {
    all.push_back({"docs" / path.filename(), {path, "", files::read_file(path, {})}});
  }
  add_library_examples(all);
  return all;
}

bool covers_every_message(const std::vector<std::string>& provoked) {
  const fs::path root = RELC_SOURCE_DIR;
  std::vector<MessageKind> kinds;
  for (const char* folder : {"compiler", "runtime", "stdlib"}) {
    for (const std::string extension : {".cpp", ".h", ".rel"}) {
      for (const fs::path& path : files_under(root / folder, extension)) {
        const auto find = extension == ".rel" ? kinds_in_library : kinds_in_code;
        std::ranges::move(find(path.lexically_relative(root), files::read_file(path, {})),
                          std::back_inserter(kinds));
      }
    }
  }
  const std::string faults = faults_of_coverage(
      kinds, provoked, files::read_file(root / "tests/snippets/tested_elsewhere.txt", {}));
  fmt::print("{}{} kinds of diagnostic were looked for\n", faults, kinds.size());
  return faults.empty() && !kinds.empty();
}

int run_areas(const std::vector<std::string>& areas) {
  std::size_t passed = 0;
  std::size_t failed = 0;
  std::vector<std::string> provoked;
  for (const AreaSnippet& next : all_snippets()) {
    const auto picks = [&](const std::string& area) { return next.area.starts_with(area); };
    if (!areas.empty() && std::ranges::none_of(areas, picks)) continue;
    const std::string faults = next.area.ends_with(".case")
                                   ? faults_of_commands(next.snippet, provoked)
                                   : faults_of(next.snippet, provoked);
    ++(faults.empty() ? passed : failed);
    if (!faults.empty()) fmt::print("FAILED {} {}\n{}\n", next.area, next.snippet.name, faults);
    std::fflush(stdout);
  }
  fmt::print("{} snippets passed, {} failed\n", passed, failed);
  const bool is_covered = !areas.empty() || covers_every_message(provoked);
  return failed == 0 && passed > 0 && is_covered ? 0 : 1;
}

}  // namespace
}  // namespace relc::snippets

int main(int count, char** arguments) {
  try {
    return relc::snippets::run_areas({arguments + 1, arguments + count});
  } catch (const std::exception& failure) {
    std::fputs(failure.what(), stderr);
    return 1;
  }
}
