#include "compiler/tools/command/export_flags.h"

#include <fmt/core.h>

#include <array>
#include <charconv>
#include <cmath>

#include "compiler/syntax/literals.h"
#include "runtime/support/base/diagnostic.h"
#include "runtime/support/files/csv.h"

namespace relc::command {

double hours_in(const FlagValue& value) {
  double number = -1;
  const char* end = value.text.data() + value.text.size();
  const std::string_view unit =
      files::trimmed({std::from_chars(value.text.data(), end, number).ptr, end});
  const double hours =
      number * (syntax::seconds_in(unit.empty() ? "h" : unit).value_or(NAN) / 3600);
  if (hours >= 0 && std::isfinite(hours)) return std::abs(hours);
  throw Error(fmt::format("{} takes a time, such as 8760, `30 d` or `2 yr`, not `{}`", value.flag,
                          value.text));
}

void settle_export(CommandLine& line) {
  if (line.action != CommandLine::Action::Export) {
    if (line.export_format.empty() && line.export_model.empty() && line.export_level.empty())
      return;
    throw Error("--model, --to and --level belong to `relc export`",
                "try `relc export model.rel --model NAME --to prism`");
  }
  if (!line.expressions.empty()) throw Error("`relc export` takes --model, not -e");
  constexpr auto kFormats =
      std::to_array<std::pair<const char*, const char*>>({{".prism", "prism"},
                                                          {".pm", "prism"},
                                                          {".sm", "prism"},
                                                          {".nm", "prism"},
                                                          {".xml", "openpsa"},
                                                          {".opsa", "openpsa"},
                                                          {".dot", "dot"},
                                                          {".gv", "dot"},
                                                          {".mtx", "mtx"}});
  for (const auto& [extension, format] : kFormats) {
    if (line.export_format.empty() && line.output_path.ends_with(extension))
      line.export_format = format;
  }
  if (line.export_format == "mtx" && !line.export_level.empty())
    throw Error("a matrix is the same at every --level", "its comments give each state's level");
  if (line.export_format.empty())
    throw Error("`relc export` needs a format",
                "add `--to prism`, `--to openpsa`, `--to dot` or `--to mtx`");
}

}  // namespace relc::command
