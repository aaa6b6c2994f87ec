#include "compiler/tools/command/formats.h"

#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>

#include "compiler/readers/documents/outline.h"

namespace relc::command {
namespace {

// The first of each format is the one that relc gives its own files.
constexpr auto kExtensions =
    std::to_array<std::pair<std::string_view, Format>>({{".txt", Format::Text},
                                                        {".json", Format::Json},
                                                        {".csv", Format::Csv},
                                                        {".md", Format::Markdown},
                                                        {".qmd", Format::Markdown},
                                                        {".markdown", Format::Markdown},
                                                        {".html", Format::Html},
                                                        {".htm", Format::Html},
                                                        {".tex", Format::Latex},
                                                        {".xml", Format::Moodle}});

std::optional<documents::Syntax> document_run_by(const CommandLine& line) {
  const bool runs_file =
      line.action == CommandLine::Action::Run && !line.files.empty() && line.expressions.empty();
  return runs_file ? documents::syntax_of(line.files.front()) : std::nullopt;
}

std::optional<Format> format_of_path(const std::string& path) {
  const std::string name = files::lower_case(path);
  for (const auto& [extension, format] : kExtensions) {
    if (name.ends_with(extension)) return format;
  }
  return std::nullopt;
}

}  // namespace

bool CommandLine::writes_sheets() const {
  return document_run_by(*this) && format >= Format::Markdown;
}

Format default_format(const CommandLine& line) {
  if (const auto format = format_of_path(line.output_path)) return *format;
  for (const std::string_view other :
       {".pdf", ".docx", ".odt", ".xlsx", ".svg", ".png", ".ipynb"}) {
    if (!files::lower_case(line.output_path).ends_with(other)) continue;
    throw Error(fmt::format("relc cannot write a {} file", other),
                "write .html and print it, .tex and compile it, or .csv for a spreadsheet");
  }
  const auto syntax = document_run_by(line);
  return !syntax                               ? Format::Text
         : *syntax == documents::Syntax::Latex ? Format::Latex
                                               : Format::Markdown;
}

void check_format(const CommandLine& line) {
  const char* needs_document = line.format == Format::Moodle ? "Moodle XML"
                               : line.variants > 0           ? "--variants"
                                                             : nullptr;
  if (needs_document != nullptr && !document_run_by(line)) {
    throw Error(fmt::format("{} is for a document with exercises", needs_document),
                "run a .md or a .tex file, without -e");
  }
  const auto is_document = [](const std::string& path) {
    return documents::syntax_of(path).has_value();
  };
  if (line.has_solutions && std::ranges::none_of(line.files, is_document))
    throw Error("--solutions is for a document", "run a .md or a .tex file");
  if (line.action != CommandLine::Action::Run && line.format > Format::Json) {
    throw Error("this command writes only text or JSON");
  }
  if (line.variants == 0 || line.format == Format::Moodle) return;
  if (!line.writes_sheets()) throw Error("--variants writes markdown, html, latex or moodle");
  if (line.output_path.empty() || format_of_path(line.output_path)) {
    throw Error("--variants writes several files, so -o must name a folder",
                "write `-o out/`, with `--format html` for pages");
  }
}

bool writes_folder(const CommandLine& line) {
  struct stat status {};
  const bool is_folder = line.output_path.ends_with('/') ||
                         (stat(line.output_path.c_str(), &status) == 0 && S_ISDIR(status.st_mode));
  return line.variants > 0 && (line.format != Format::Moodle || is_folder);
}

std::string extension_of(Format format) {
  return std::string(
      std::ranges::find(kExtensions, format, &std::pair<std::string_view, Format>::second)->first);
}

}  // namespace relc::command
