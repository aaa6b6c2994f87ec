#include <catch2/catch.hpp>
#include <set>

#include "compiler/tools/lsp/description.h"
#include "runtime/support/files/files.h"

namespace relc {
namespace {

// The runs of small letters that stand between one of `before` and one of `after`.
std::set<std::string> words_in(const std::string& file, std::string_view before,
                               std::string_view after) {
  const std::string text = files::read_file(RELC_SOURCE_DIR "/" + file, {});
  std::set<std::string> words;
  for (std::size_t at = 0; (at = text.find_first_of(before, at)) != std::string::npos; ++at) {
    const std::size_t end = text.find_first_not_of("abcdefghijklmnopqrstuvwxyz_", at + 1);
    if (end > at + 1 && end < text.size() && after.find(text[end]) != std::string_view::npos)
      words.insert(text.substr(at + 1, end - at - 1));
  }
  return words;
}

}  // namespace

TEST_CASE("highlighting and hovering know the grammar's keywords") {
  std::set<std::string> keywords = words_in("grammar/Rel.g4", "'", "'");
  REQUIRE(keywords.erase("native") == 1);
  keywords.erase("_");

  std::set<std::string> described;
  for (const lsp::Description& keyword : lsp::describe_keywords()) described.insert(keyword.name);
  described.erase("state");
  described.erase("level");
  CHECK(described == keywords);

  keywords.insert({"s", "min", "h", "d", "wk", "yr"});
  CHECK(words_in("editors/vscode/rel.tmLanguage.json", "(|", ")|") == keywords);
  CHECK(std::ranges::includes(words_in("editors/neovim/syntax/rel.vim", "(| ", ")| \n"), keywords));
}

}  // namespace relc
