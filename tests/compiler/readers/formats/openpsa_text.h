#pragma once

// Small Open-PSA files for tests.

#include <fmt/core.h>

#include "tests/compiler/readers/formats/support.h"

namespace relc {

inline std::string floats(const std::vector<double>& values) {
  std::string text;
  for (const double value : values) text += fmt::format(R"(<float value="{}"/>)", value);
  return text;
}

inline std::string tagged(const std::string& tag, const std::string& content) {
  return fmt::format("<{0}>{1}</{0}>", tag, content);
}

inline std::string defined(const std::string& kind, const std::string& name,
                           const std::string& content, const std::string& attributes = "") {
  return fmt::format("<define-{0} name=\"{1}\" {3}>{2}</define-{0}>\n", kind, name, content,
                     attributes);
}

inline std::string event(const std::string& name) {
  return fmt::format(R"(<event name="{}"/>)", name);
}

// The content starts on line 2.
inline std::string mef(const std::string& content) {
  return "<opsa-mef><define-fault-tree name=\"FT\">\n" + content +
         "</define-fault-tree></opsa-mef>\n";
}

inline std::string one_event(const std::string& expression, const std::string& more = "") {
  return mef(defined("gate", "top", event("e")) + defined("basic-event", "e", expression) + more);
}

inline double chance_of(const std::string& expression, const std::string& more = "") {
  const Folder folder;
  return printed_number({folder.write("tree.xml", one_event(expression, more))});
}

}  // namespace relc
