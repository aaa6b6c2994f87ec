// Writes the man page and the completions into the present folder.

#include <cstdio>

#include "compiler/tools/command/output_file.h"
#include "packaging/usage_files.h"

int main() {
  using namespace relc::packaging;
  using relc::command::write_whole_file;
  try {
    write_whole_file("relc.1", man_page());
    write_whole_file("relc.bash", bash_completion());
    write_whole_file("_relc", zsh_completion());
    write_whole_file("relc.fish", fish_completion());
    return 0;
  } catch (const std::exception& failure) {
    std::fputs(failure.what(), stderr);
    return 1;
  }
}
