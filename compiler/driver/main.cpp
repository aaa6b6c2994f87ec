#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <iostream>
#include <string_view>

#include "compiler/driver/command.h"

namespace {

bool shows_color(int descriptor) {
  const char* no_color = std::getenv("NO_COLOR");
  const char* terminal = std::getenv("TERM");
  return isatty(descriptor) == 1 && (no_color == nullptr || *no_color == '\0') &&
         (terminal == nullptr || std::string_view(terminal) != "dumb");
}

}  // namespace

int main(int count, char** arguments) {
  // A closed pipe or a file size limit then shows as a failed write, which is reported.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  return relc::run_command({arguments + 1, arguments + count},
                           {std::cin, std::cout, std::cerr, shows_color(STDOUT_FILENO),
                            shows_color(STDERR_FILENO), true});
}
