#include "compiler/tools/command/terminal_progress.h"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <utility>

#include "runtime/support/base/limits.h"

namespace relc::command {
namespace {

constexpr const char* kClearLine = "\r\033[K";

// A signal handler can reach nothing else.
std::atomic<bool> is_interrupted = false;

void catch_first_interrupt() {
  struct sigaction action {};
  sigaction(SIGINT, nullptr, &action);
  if (action.sa_handler == SIG_IGN) return;
  action.sa_handler = [](int) { is_interrupted = true; };
  action.sa_flags = SA_RESETHAND | SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
}

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

void TerminalProgress::begin_statement(const Span& statement) {
  if (!std::exchange(catches_interrupts_, true)) catch_first_interrupt();
  if (!is_shown_) return;
  const std::scoped_lock lock(mutex_);
  place_ = fmt::format("line {}", statement.start().line);
  activity_ = "working";
  began_ = seconds_now();
  next_drawing_ = began_ + (has_line_ ? 0.1 : 0.5);
}

void TerminalProgress::end_run() {
  const std::scoped_lock lock(mutex_);
  next_drawing_ = 0;
  if (std::exchange(has_line_, false)) std::fputs(kClearLine, stderr);
}

void TerminalProgress::announce(std::string_view activity) {
  if (!is_shown_) return;
  const std::scoped_lock lock(mutex_);
  activity_ = activity;
}

bool TerminalProgress::may_continue() {
  if (const double next = next_drawing_; next != 0 && seconds_now() >= next) draw(seconds_now());
  return !is_interrupted;
}

void TerminalProgress::draw(double now) {
  const std::scoped_lock lock(mutex_);
  next_drawing_ = now + 0.1;
  const std::string line = fmt::format("{}, {:.0f} s: {}", place_, now - began_, activity_);
  std::fputs(fmt::format("{}{:.{}}", kClearLine, line, terminal_width() - 1).c_str(), stderr);
  has_line_ = true;
}

}  // namespace relc::command
