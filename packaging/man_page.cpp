#include <fmt/core.h>

#include "compiler/tools/command/flags.h"
#include "packaging/usage_files.h"
#include "runtime/support/base/wording.h"

namespace relc::packaging {
namespace {

constexpr const char* kDescription = R"(.SH DESCRIPTION
A model describes components, their states, and how they make up a system.
.B relc
runs its output statements in order, picks the method for each measure, and prints only digits that are right.
Results go to standard output, and messages to standard error.
)";

constexpr const char* kEnding = R"(.SH ENVIRONMENT
.TP
.B NO_COLOR
If it is set, \fB\-\-color auto\fR uses no colour.
.SH EXAMPLES
.EX
relc \-e \(aqmttf(Repairable(1 / 1000 h, 1 / 10 h))\(aq
relc station.rel \-\-set n=3 \-o report.html
relc help mttf
.EE
.SH FILES
Under the prefix of the installation:
.TP
.I share/relc/examples/
models and exercise sheets to start from
.TP
.I share/relc/docs/
the manual, which begins with
.I tutorial.md
)";

// `Quoted` words become bold.
std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  bool is_bold = false;
  for (const char byte : text) {
    if (byte == '`') is_bold = !is_bold;
    escaped += byte == '`'    ? (is_bold ? "\\fB" : "\\fR")
               : byte == '-'  ? "\\-"
               : byte == '\\' ? "\\e"
                              : std::string(1, byte);
  }
  return escaped;
}

std::string man_entry(const std::string& head, std::string_view body) {
  return fmt::format(".TP\n{}\n{}\n", roff(head), roff(body));
}

}  // namespace

std::string man_page() {
  std::string page = fmt::format(
      ".\\\" -*- coding: UTF-8 -*-\n.TH RELC 1 \"\" \"{}\"\n.nh\n.ad l\n.SH NAME\nrelc \\- {}\n.SH "
      "SYNOPSIS\n",
      command::version_text(), command::kPurpose);
  for (const command::Form& form : command::forms()) {
    const char* gap = *form.word != '\0' ? " " : "";
    page +=
        man_entry(fmt::format("`relc{}{}` {}", gap, form.word, form.operands), form.description);
  }
  page += fmt::format("{}.SH OPTIONS\n", kDescription);
  for (const command::Flag& flag : command::flags())
    page += man_entry(fmt::format("`{}` {}", join(flag.spellings(), ", "), flag.value_name),
                      flag.description);
  page += ".SH EXIT STATUS\n";
  int status = 0;
  for (const char* meaning : command::exit_statuses())
    page += man_entry(fmt::format("`{}`", status++), meaning);
  return page + kEnding;
}

}  // namespace relc::packaging
