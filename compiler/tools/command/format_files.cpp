#include "compiler/tools/command/format_files.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "compiler/lower/imports.h"
#include "compiler/readers/openpsa/xml.h"
#include "compiler/readers/prism/prism.h"
#include "compiler/tools/command/output_file.h"
#include "compiler/tools/command/session.h"
#include "compiler/tools/format/format.h"
#include "runtime/output/results/terminal.h"
#include "runtime/support/files/decode.h"

namespace relc::command {
namespace {

// A file stands for itself. Hidden folders and files are passed over.
std::vector<std::string> models_at(const std::string& path) {
  namespace fs = std::filesystem;
  std::error_code failure;
  if (path == "-" || !fs::is_directory(path, failure)) return {path};
  std::vector<std::string> models;
  for (fs::recursive_directory_iterator entry(path, failure); !failure && entry != end(entry);
       entry.increment(failure)) {
    if (entry->path().filename().string().starts_with('.'))
      entry.disable_recursion_pending();
    else if (std::error_code ignored;
             entry->path().extension() == ".rel" && entry->is_regular_file(ignored))
      models.push_back(entry->path());
  }
  if (failure) throw Error(fmt::format("cannot read `{}`: {}", path, failure.message()));
  std::ranges::sort(models);
  return models;
}

// Another encoding is only guessed at, and a wrong guess would spoil the file for good.
const SourceFile& decode_for_rewriting(const SourceText& source, SourceSet& sources) {
  if (documents::syntax_of(source.path) || openpsa::is_xml(source.path, source.bytes) ||
      lower::is_translated(source.path) || prism::is_properties(source.path))
    throw Error(fmt::format("`relc fmt` formats .rel files, and `{}` is not one", source.path));
  files::Decoded decoded = files::decode(source.path, source.bytes);
  const SourceFile& file = sources.add({source.path, std::move(decoded.text)});
  if (!decoded.first_foreign) return file;
  throw Error({&file, *decoded.first_foreign, *decoded.first_foreign + 1},
              "this file is not in UTF-8, so it was not formatted", files::kSaveAsUtf8);
}

}  // namespace

Formatting format_files(const CommandLine& line, std::istream& in, SourceSet& sources) {
  Formatting formatting;
  const auto attempt = [&](const std::function<void()>& work) {
    if (auto fault = fault_in(work)) formatting.diagnostics.push_back(std::move(*fault));
  };
  const auto format_file = [&](const std::string& path) {
    const SourceText source = read_source(path, in, line.limits_for(path));
    Diagnostics diagnostics;
    const auto text =
        format::formatted(decode_for_rewriting(source, sources), diagnostics, line.run.limits);
    std::ranges::move(diagnostics.sorted(), std::back_inserter(formatting.diagnostics));
    if (!text) return;
    const std::string bytes = format::encoded_like(source.bytes, *text);
    if (path == "-" && !line.only_checks) {
      formatting.output += bytes;
    } else if (bytes != source.bytes && line.only_checks) {
      formatting.output += results::printable(source.path) + '\n';
      formatting.failed_check = true;
    } else if (bytes != source.bytes) {
      check_writable(path);
      write_whole_file(path, bytes);
    }
  };
  for (const std::string& path : line.files) {
    attempt([&] {
      for (const std::string& model : models_at(path)) attempt([&] { format_file(model); });
    });
  }
  return formatting;
}

}  // namespace relc::command
