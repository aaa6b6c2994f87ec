#pragma once

// The values that the command line gives to params.

#include <map>
#include <set>

#include "compiler/lower/names.h"

namespace relc::lower {

class Settings {
 public:
  Settings(const std::vector<const SourceFile*>& texts, Diagnostics& diagnostics,
           const Limits& limits);

  // Null if the param of this name keeps its own value.
  const syntax::Node* value_for(const std::string& name) const;
  std::set<std::string> names() const;
  // Reports the settings that name no param.
  void check_names(const TopLevel& top, Diagnostics& diagnostics) const;

 private:
  struct Setting {
    Span name_span;
    syntax::Node value;
  };
  std::map<std::string, Setting> by_name_;
};

}  // namespace relc::lower
