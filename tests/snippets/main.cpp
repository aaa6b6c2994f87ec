// Runs the .rel snippets of the tests, the examples, the manual and the library's documentation.
// Each argument picks an area: a folder or a file of tests/snippets, `examples`, `docs` or
// `library`. Without any, it also checks that every kind of diagnostic has been provoked.

#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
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

// What the processes that run the snippets have in common.
struct Shared {
  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> passed = 0;
};

// Takes one snippet after another, and writes the messages that they provoke, each ended by a 0.
void run_share(const std::vector<AreaSnippet>& snippets, Shared& shared, std::FILE* messages) {
  std::vector<std::string> provoked;
  for (std::size_t i = shared.next++; i < snippets.size(); i = shared.next++) {
    const AreaSnippet& next = snippets[i];
    const std::string faults = next.area.ends_with(".case")
                                   ? faults_of_commands(next.snippet, provoked)
                                   : faults_of(next.snippet, provoked);
    shared.passed += faults.empty() ? 1 : 0;
    if (!faults.empty()) fmt::print("FAILED {} {}\n{}\n", next.area, next.snippet.name, faults);
    std::fflush(stdout);
  }
  for (const std::string& message : provoked) fmt::print(messages, "{}{}", message, '\0');
  std::fflush(messages);
}

// A command changes the working folder, so each core gets a process and not a thread.
int run_areas(const std::vector<std::string>& areas) {
  std::vector<AreaSnippet> snippets = all_snippets();
  std::erase_if(snippets, [&](const AreaSnippet& one) {
    const auto picks = [&](const std::string& area) { return one.area.starts_with(area); };
    return !areas.empty() && std::ranges::none_of(areas, picks);
  });
  Shared& shared = *new (mmap(nullptr, sizeof(Shared), PROT_READ | PROT_WRITE,
                              MAP_SHARED | MAP_ANONYMOUS, -1, 0)) Shared;
  std::vector<std::FILE*> files(Limits{}.thread_count());
  for (std::FILE*& file : files) {
    file = std::tmpfile();
    if (fork() != 0) continue;
    run_share(snippets, shared, file);
    std::exit(0);
  }
  bool has_crashed = false;
  for (int status = 0; wait(&status) > 0;) has_crashed |= status != 0;
  if (has_crashed) throw std::runtime_error("a process that ran snippets has crashed\n");
  std::vector<std::string> provoked(1);
  for (std::FILE* file : files) {
    std::rewind(file);
    for (int byte = 0; (byte = std::fgetc(file)) != EOF;) {
      if (byte == 0) provoked.emplace_back();
      if (byte != 0) provoked.back() += static_cast<char>(byte);
    }
  }
  const std::size_t passed = shared.passed;
  const std::size_t failed = snippets.size() - passed;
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
