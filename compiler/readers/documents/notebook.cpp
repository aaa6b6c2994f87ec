#include "compiler/readers/documents/notebook.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <nlohmann/json.hpp>

#include "compiler/readers/documents/attributes.h"
#include "compiler/readers/documents/outline.h"
#include "runtime/support/base/sequences.h"

namespace relc::documents {
namespace {

using Json = nlohmann::json;

// Null where the path leads nowhere.
const Json& member_at(const Json& json, std::initializer_list<const char*> path) {
  static const Json nothing;
  const Json* found = &json;
  for (const char* key : path)
    found = found->is_object() && found->contains(key) ? &(*found)[key] : &nothing;
  return *found;
}

// A text may be stored as a list of its lines.
std::optional<std::string> text_in(const Json& json) {
  if (json.is_string()) return json.get<std::string>();
  if (!json.is_array() || !std::ranges::all_of(json, &Json::is_string)) return std::nullopt;
  std::string text;
  for (const Json& line : json) text += line.get<std::string>();
  return text;
}

// So that it can stand among a fence's attributes.
std::string one_word(std::string text) {
  std::erase_if(text, [](char byte) {
    return byte != '-' && byte != '_' && std::isalnum(static_cast<unsigned char>(byte)) == 0;
  });
  return lower_case(text);
}

class CellWriter {
 public:
  CellWriter(const Json& cell, std::string source, std::string language)
      : cell_(cell), source_(std::move(source)), language_(std::move(language)) {
    std::erase(source_, '\r');
    std::erase(source_, '\0');
    if (const Json& tags = member_at(cell, {"metadata", "tags"}); tags.is_array()) {
      for (const Json& tag : tags) {
        const std::string word = one_word(text_in(tag).value_or(""));
        apply_tags(options_, word);
        is_solution_ |= announces_a_solution(word);
      }
    }
    is_solution_ |= member_at(cell, {"metadata", "nbgrader", "solution"}) == true;
  }

  // Gives where the cell's own text starts.
  std::size_t add_prose(std::string& markdown) {
    if (!options_.include) markdown += "::: {.hidden}\n";
    if (is_solution_) markdown += "::: {.answer}\n";
    if (const Json& attachments = member_at(cell_, {"attachments"}); attachments.is_object()) {
      for (const auto& entry : attachments.items()) embed(entry.key(), entry.value());
    }
    const std::size_t start = markdown.size();
    markdown += source_ + "\n\n";
    for (int open = (options_.include ? 0 : 1) + (is_solution_ ? 1 : 0); open > 0; --open)
      markdown += ":::\n\n";
    return start;
  }

  std::size_t add_code(std::string& markdown) {
    const std::string own =
        text_in(member_at(cell_, {"metadata", "vscode", "languageId"})).value_or("");
    if (!own.empty()) language_ = one_word(own);
    // The line of the magic stays, empty, so that the others keep their numbers.
    if (const std::string_view first =
            trimmed(std::string_view(source_).substr(0, source_.find('\n')));
        first == "%%rel" || first.starts_with("%%rel ")) {
      language_ = "rel";
      takes_python_params_ = first != "%%rel" && options_.eval;
      source_.erase(0, source_.find('\n'));
    }
    const bool is_hidden = !options_.echo || !options_.include;
    if (trimmed(source_).empty() || (language_ != "rel" && is_hidden)) return markdown.size();
    std::string fence = "```";
    while (source_.find(fence) != std::string::npos) fence += '`';
    const std::string classes = fmt::format(
        "{}{}{}{}{}", options_.echo ? "" : " .remove-input",
        options_.output ? "" : " .remove-output", options_.include ? "" : " .remove-cell",
        options_.eval ? "" : " .skip-execution", is_solution_ ? " .answer" : "");
    markdown += fence + (classes.empty() ? language_ : "{." + language_ + classes + "}") + '\n';
    const std::size_t start = markdown.size();
    markdown += source_ + '\n' + fence + "\n\n";
    return start;
  }

  // Once its code has been added.
  bool takes_python_params() const { return takes_python_params_; }

 private:
  void embed(const std::string& name, const Json& by_type) {
    if (!by_type.is_object() || by_type.empty()) return;
    std::string data = text_in(by_type.front()).value_or("");
    std::erase(data, '\n');
    const std::string link = "(attachment:" + name + ")";
    // Only once, or a small file could grow without bound.
    if (const std::size_t at = source_.find(link); at != std::string::npos)
      source_.replace(at, link.size(),
                      fmt::format("(data:{};base64,{})", by_type.begin().key(), data));
  }

  const Json& cell_;
  std::string source_;
  std::string language_;
  SnippetOptions options_;
  bool is_solution_ = false;
  bool takes_python_params_ = false;
};

Json parsed_notebook(const SourceFile& file) {
  try {
    return Json::parse(file.text());
  } catch (const Json::exception& error) {
    const auto* slip = dynamic_cast<const Json::parse_error*>(&error);
    const auto at = static_cast<std::uint32_t>(
        slip != nullptr ? std::min(std::max<std::size_t>(slip->byte, 1) - 1, file.text().size())
                        : 0);
    throw Error(Span{&file, at, at}, "this notebook is not valid JSON",
                "open it in Jupyter, and save it again");
  }
}

}  // namespace

bool is_notebook(std::string_view path) {
  return lower_case(path).ends_with(".ipynb");
}

Notebook::Notebook(const SourceFile& json, SourceSet& sources) {
  const Json notebook = parsed_notebook(json);
  const Json& cells = member_at(notebook, {"cells"});
  if (!cells.is_array())
    throw Error(Span{&json}, "this notebook has no list of `cells`", "save it in nbformat 4");
  const std::string language = one_word(
      text_in(member_at(notebook, {"metadata", "kernelspec", "language"}))
          .value_or(
              text_in(member_at(notebook, {"metadata", "language_info", "name"})).value_or("rel")));
  std::string markdown;
  for (const Json& cell : cells) {
    const std::string type = text_in(member_at(cell, {"cell_type"})).value_or("");
    const std::optional<std::string> source = text_in(member_at(cell, {"source"}));
    if (!source || !is_one_of(type, {"markdown", "code", "raw"})) {
      throw Error(Span{&json},
                  fmt::format("cell {} of this notebook lacks its `source` or a known `cell_type`",
                              cell_starts_.size() + 1),
                  "open it in Jupyter, and save it again");
    }
    CellWriter writer(cell, *source, language);
    // Quarto keeps the YAML header in a raw cell.
    const bool is_prose =
        type == "markdown" || (markdown.empty() && trimmed(*source).starts_with("---"));
    cell_starts_.push_back(static_cast<std::uint32_t>(type == "code" ? writer.add_code(markdown)
                                                      : is_prose     ? writer.add_prose(markdown)
                                                                     : markdown.size()));
    if (writer.takes_python_params()) {
      throw Error(Span{&json},
                  fmt::format("cell {} takes params from Python, which only Jupyter can run",
                              cell_starts_.size()),
                  "leave `%%rel` alone on its line, and write `given(mttf(S), λ = 0.002)`");
    }
  }
  markdown_ = &sources.add({json.path(), std::move(markdown)});
}

void Notebook::locate(Diagnostic& diagnostic) const {
  const Span& place = diagnostic.span;
  const auto next = std::ranges::upper_bound(cell_starts_, place.begin);
  if (place.file != markdown_ || next == cell_starts_.begin()) return;
  diagnostic.notes.insert(diagnostic.notes.begin(),
                          {{},
                           fmt::format("that is line {} of cell {}",
                                       place.start().line - markdown_->position(next[-1]).line + 1,
                                       next - cell_starts_.begin())});
}

}  // namespace relc::documents
