#include "compiler/tools/command/help.h"

#include <fmt/core.h>

#include "compiler/library/documentation.h"
#include "compiler/lower/imports.h"
#include "compiler/syntax/decode.h"
#include "compiler/syntax/literals.h"
#include "compiler/tools/command/glossary.h"
#include "runtime/output/results/grid.h"
#include "runtime/support/base/wording.h"

namespace relc::command {
namespace {

using results::Painter;
using results::Style;
using syntax::Node;

constexpr std::size_t kHelpWidth = 78;

std::string indented(std::string_view text, std::string_view indent) {
  std::string lines;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    lines += fmt::format("{}{}\n", line.empty() ? "" : indent, results::printable(line));
  }
  return lines;
}

std::string describe(const Node& declaration, const Painter& paint) {
  const Span& span = declaration.span;
  const std::string documentation = documentation_above(span.file->text(), span.begin);
  return paint(Style::Strong, indented(signature_of(declaration), "")) +
         (documentation.empty() ? "" : "\n" + indented(documentation, "  "));
}

std::string topic(std::string_view title, const std::vector<std::string>& names,
                  const Painter& paint) {
  if (names.empty()) return {};
  return fmt::format("{}\n{}\n", paint(Style::Strong, results::printable(title)),
                     indented(join(results::wrap(join(names, ", "), kHelpWidth), "\n"), "  "));
}

std::string library_topics(const Library& library, const Painter& paint) {
  std::vector<std::vector<std::string>> names(library.files().size());
  for (const std::string& name : library.documented_names())
    names[library.find(name)->file].push_back(name);
  std::string text;
  for (std::size_t file = 0; file < names.size(); ++file)
    text += topic(library.files()[file].topic, names[file], paint);
  return text +
         "`relc help NAME` describes one, or explains a term of the trade such as MTTR.\n`relc "
         "--help` lists the options.\n";
}

}  // namespace

std::string help_text(const std::string& name, const std::optional<SourceText>& model,
                      const Limits& limits, Session& session, const Painter& paint) {
  const std::string wanted = syntax::name_of(name);
  Library& library = session.library();
  Diagnostics ignored;  // a model with a slip in it can still be asked about
  std::deque<lower::LoadedFile> files;
  if (model) {
    const SourceFile& source =
        syntax::decode_source(model->path, model->bytes, session.sources(), ignored);
    files = lower::load_files(source, session.sources(), ignored, limits);
  }
  std::string topics;
  std::vector<std::string> known = library.documented_names();
  for (const lower::LoadedFile& file : files) {
    std::vector<std::string> names;
    for (const Node& statement : file.parsed.root.children) {
      if (!syntax::is_declaration(statement)) continue;
      if (statement[0].text == wanted) return describe(statement, paint);
      names.push_back(statement[0].text);
    }
    topics += topic(file.source->path(), names, paint);
    known.insert(known.end(), names.begin(), names.end());
  }
  if (name.empty()) return topics + library_topics(library, paint);
  if (const Library::Declaration* declaration = library.find(wanted)) {
    return describe(
        syntax::parse_statements(library.span(*declaration), ignored).root.children.at(0), paint);
  }
  std::string explained;
  for (const GlossaryEntry& entry : look_up_term(name)) {
    explained += fmt::format(
        "{}\n\n{}\n  The manual has more in docs/{}\n", paint(Style::Strong, entry.terms),
        indented(join(results::wrap(entry.meaning, kHelpWidth), "\n"), "  "), entry.page);
  }
  if (!explained.empty()) return explained;
  const std::string hint = did_you_mean(wanted, known);
  throw Error(fmt::format("there is no function or model `{}`", name),
              hint.empty() ? "`relc help` lists them" : hint);
}

}  // namespace relc::command
