#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <iostream>
#include <new>
#include <string_view>

#include "compiler/tools/command/command.h"
#include "compiler/tools/command/launch.h"
#include "compiler/tools/command/small_blocks.h"
#include "compiler/tools/command/terminal_progress.h"

namespace {

bool is_terminal(int descriptor) {
  const char* terminal = std::getenv("TERM");
  return isatty(descriptor) == 1 && (terminal == nullptr || std::string_view(terminal) != "dumb");
}

bool shows_color(int descriptor) {
  const char* no_color = std::getenv("NO_COLOR");
  return is_terminal(descriptor) && (no_color == nullptr || *no_color == '\0');
}

}  // namespace

// Only the command's own, and not the library's. The sanitizers need to see every block.
#ifndef RELC_SANITIZED
void* operator new(std::size_t bytes) {
  void* memory = relc::command::SmallBlocks::take(bytes);
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}
void operator delete(void* memory) noexcept {
  std::free(memory);
}
void operator delete(void* memory, std::size_t bytes) noexcept {
  relc::command::SmallBlocks::give_back(memory, bytes);
}
#endif

int main(int count, char** arguments) {
  // A closed pipe or a file size limit then shows as a failed write, which is reported.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  const std::vector<std::string> words(arguments + 1, arguments + count);
  const relc::command::Launch launch(words);
  if (!launch.problem().empty()) std::cerr << "warning: " << launch.problem() << '\n';
  relc::command::TerminalProgress progress(is_terminal(STDERR_FILENO));
  return relc::run_command(words, {std::cin, std::cout, std::cerr, shows_color(STDOUT_FILENO),
                                   shows_color(STDERR_FILENO), true, &progress, launch.ranks()});
}
