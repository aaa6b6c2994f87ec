#include <fmt/core.h>

#include "compiler/tools/command/flags.h"
#include "packaging/usage_files.h"
#include "runtime/support/base/wording.h"

namespace relc::packaging {
namespace {

using command::Flag;
using command::Form;

// `relc help` lists the names on its indented lines.
constexpr const char* kListNames = "relc help 2>/dev/null | sed -n 's/^  //p' | tr -s ', ' '\\n'";

bool takes_path(const Flag& flag) {
  return std::string_view(flag.value_name) == "FILE";
}

std::vector<Form> commands() {
  std::vector<Form> named;
  for (const Form& form : command::forms()) {
    if (*form.word != '\0') named.push_back(form);
  }
  return named;
}

// Inside single quotes, with a backslash before each of `special`.
std::string shell_text(std::string_view text, std::string_view special = "") {
  std::string escaped;
  for (const char byte : text) {
    if (special.find(byte) != std::string_view::npos) escaped += '\\';
    escaped += byte == '\'' ? "'\\''" : std::string(1, byte);
  }
  return escaped;
}

}  // namespace

std::string bash_completion() {
  std::string cases;
  std::vector<std::string> options;
  for (const Flag& flag : command::flags()) {
    for (const std::string& spelling : flag.spellings()) options.push_back(spelling);
    if (!flag.takes_value()) continue;
    cases +=
        fmt::format("    {}) {} ;;\n", join(flag.spellings(), "|"),
                    takes_path(flag) ? "wants_file=1"
                                     : fmt::format("words='{}'", join(flag.choice_list(), " ")));
  }
  std::vector<std::string> words;
  for (const Form& form : commands()) words.emplace_back(form.word);
  return fmt::format(R"sh(_relc() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} previous=${{COMP_WORDS[COMP_CWORD-1]}} words= wants_file=
  # Bash cuts --flag=value into three words.
  [[ $word == = ]] && word=
  [[ $previous == = ]] && previous=${{COMP_WORDS[COMP_CWORD-2]}}
  case $previous in
{}    *)
      if [[ $word == -* ]]; then
        words='{}'
      elif [[ $previous == help ]]; then
        words=$({})
      else
        wants_file=1
        ((COMP_CWORD > 1)) || words='{}'
      fi
      ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word"; [[ $wants_file ]] && compgen -f -- "$word")
}}
complete -o filenames -F _relc relc
)sh",
                     cases, join(options, " "), kListNames, join(words, " "));
}

std::string zsh_completion() {
  std::string options;
  for (const Flag& flag : command::flags()) {
    const std::string action = takes_path(flag)        ? "_files"
                               : *flag.choices != '\0' ? "(" + join(flag.choice_list(), " ") + ")"
                                                       : " ";
    const std::string value =
        flag.takes_value() ? fmt::format(":{}:{}", shell_text(flag.value_name, ":"), action) : "";
    for (const std::string& spelling : flag.spellings()) {
      options += fmt::format("  '*{}{}[{}]{}' \\\n", spelling,
                             flag.takes_value() && spelling.starts_with("--") ? "=" : "",
                             shell_text(flag.description, "[]"), value);
    }
  }
  std::string described;
  for (const Form& form : commands())
    described += fmt::format("  '{}:{}'\n", form.word, shell_text(form.description));
  return fmt::format(R"sh(#compdef relc
local curcontext=$curcontext state state_descr line
local -A opt_args
local -a relc_commands=(
{})
_arguments -C \
{}  '1: :->first' '*: :->later' && return
if [[ $state == first ]]; then
  _describe command relc_commands
  _files
elif [[ $state == later && $words[CURRENT-1] == help ]]; then
  compadd -- $({})
elif [[ $state == later ]]; then
  _files
fi
)sh",
                     described, options, kListNames);
}

std::string fish_completion() {
  std::string script = fmt::format(
      "function __relc_names\n  {}\nend\n"
      "complete -c relc -n '__fish_seen_subcommand_from help' -a '(__relc_names)'\n",
      kListNames);
  for (const Form& form : commands()) {
    script += fmt::format("complete -c relc -n __fish_use_subcommand -a {} -d '{}'\n", form.word,
                          shell_text(form.description));
  }
  for (const Flag& flag : command::flags()) {
    script += "complete -c relc";
    for (const std::string& spelling : flag.spellings())
      script +=
          spelling.starts_with("--") ? " -l " + spelling.substr(2) : " -s " + spelling.substr(1);
    if (flag.takes_value()) script += takes_path(flag) ? " -r" : " -x";
    if (*flag.choices != '\0') script += fmt::format(" -a '{}'", join(flag.choice_list(), " "));
    script += fmt::format(" -d '{}'\n", shell_text(flag.description));
  }
  return script;
}

}  // namespace relc::packaging
