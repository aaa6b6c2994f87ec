#include "compiler/lower/settings.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/syntax/literals.h"
#include "runtime/support/base/wording.h"

namespace relc::lower {

Settings::Settings(const std::vector<const SourceFile*>& texts, Diagnostics& diagnostics,
                   const Limits& limits) {
  for (const SourceFile* source : texts) {
    const std::string& text = source->text();
    const std::size_t sign = text.find('=');
    const std::size_t start = text.find_first_not_of(' ');
    if (sign == std::string::npos || sign == start) {
      diagnostics.error(syntax::whole(*source), "--set needs a name, `=` and a value",
                        "write it as in `--set n=3`");
      continue;
    }
    Span name = syntax::whole(*source);
    Span value = name;
    name.begin = start;
    name.end = text.find_last_not_of(' ', sign - 1) + 1;
    value.begin = sign + 1;
    by_name_[syntax::name_of(name.text())] = {name,
                                              syntax::parse_expression(value, diagnostics, limits)};
  }
}

const syntax::Node* Settings::value_for(const std::string& name) const {
  const auto found = by_name_.find(name);
  return found == by_name_.end() ? nullptr : &found->second.value;
}

std::set<std::string> Settings::names() const {
  std::set<std::string> all;
  for (const auto& entry : by_name_) all.insert(entry.first);
  return all;
}

void Settings::check_names(const TopLevel& top, Diagnostics& diagnostics) const {
  if (by_name_.empty() || top.lacks_an_import) return;
  std::vector<std::string> params;
  for (const auto& [name, declared] : top.values) {
    if (declared.statement->is(syntax::Kind::Param)) params.push_back(name);
  }
  std::ranges::sort(params);
  for (const auto& [name, setting] : by_name_) {
    if (std::ranges::binary_search(params, name) || top.doubtful_names.contains(name)) continue;
    std::string hint = did_you_mean(name, params);
    if (top.values.contains(name) || params.empty()) {
      hint = fmt::format("only a value declared with `param {} = …` can be set", name);
    } else if (hint.empty()) {
      hint = fmt::format("--set can change {}", quoted_list(params));
    }
    diagnostics.error(setting.name_span, fmt::format("there is no param `{}` to set", name), hint);
  }
}

}  // namespace relc::lower
