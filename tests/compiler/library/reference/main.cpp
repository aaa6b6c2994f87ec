// Prints docs/reference.md, from the declarations of the standard library.

#include <fmt/core.h>

#include "compiler/library/documentation.h"
#include "compiler/library/library.h"
#include "compiler/syntax/parse.h"
#include "runtime/support/base/stack.h"
#include "runtime/support/base/wording.h"

namespace relc {
namespace {

constexpr const char* kIntroduction = R"(# Function reference

Every function and model of the standard library, as `relc help NAME` prints it. The tests run each example.
This page is made from `stdlib/` by `cmake --build build --target reference`.

In a declaration, `= value` gives a default, `...xs` takes any number of arguments, and the parameters after that, or
after `*`, go by name only. [Measures](measures.md) explains `t`, `level`, `from`, `tolerance` and `method`.

| file | what it holds | names |
| --- | --- | --- |
)";

// The comment with which the file starts, up to its first full stop.
std::string_view subject_of(const LibraryFile& file) {
  const std::string_view line = file.text.substr(2, file.text.find('\n') - 2);
  return line.substr(0, std::min(line.find(". "), line.rfind('.')));
}

// As GitHub makes it from a heading.
std::string anchor_of(std::string heading) {
  for (char& letter : heading) letter = std::tolower(static_cast<unsigned char>(letter));
  return heading;
}

std::string entry_of(const std::string& name, Library& library) {
  const Library::Declaration& declaration = *library.find(name);
  Diagnostics none;
  const syntax::Node tree = syntax::parse_statements(library.span(declaration), none).root;
  return fmt::format("\n### {}\n\n```text\n{}\n```\n\n{}", name, signature_of(tree[0]),
                     library.documentation(declaration));
}

void print_reference() {
  SourceSet sources;
  Library library(sources);
  std::string contents;
  std::string entries;
  std::unordered_map<std::string, int> anchors;
  for (std::size_t file = 0; file < library.files().size(); ++file) {
    const LibraryFile& source = library.files()[file];
    std::vector<std::string> links;
    entries += fmt::format("\n## {}.rel\n", source.topic);
    for (const std::string& name : library.documented_names()) {
      if (library.find(name)->file != file) continue;
      const int earlier = anchors[anchor_of(name)]++;
      links.push_back(fmt::format("[{}](#{}{})", name, anchor_of(name),
                                  earlier > 0 ? fmt::format("-{}", earlier) : ""));
      entries += entry_of(name, library);
    }
    contents +=
        fmt::format("| {} | {} | {} |\n", source.topic, subject_of(source), join(links, ", "));
  }
  fmt::print("{}{}{}", kIntroduction, contents, entries);
}

}  // namespace
}  // namespace relc

int main() {
  try {
    relc::run_on_deep_stack(relc::print_reference);
  } catch (const std::exception& failure) {
    std::fputs(failure.what(), stderr);
    return 1;
  }
}
