#include "compiler/tools/command/watchdog.h"

#include <fmt/core.h>
#include <unistd.h>

#include <chrono>
#include <cstdlib>
#include <system_error>

#include "runtime/output/results/text.h"
#include "runtime/support/base/memory.h"

namespace relc::command {
namespace {

constexpr std::chrono::milliseconds kBetweenLooks{10};
// These leave an engine's own check the first word, since it lets the later statements run.
constexpr double kSecondsOfGrace = 1;
constexpr std::size_t kBytesOfGrace = std::size_t{32} << 20;
constexpr std::size_t kShareOfGrace = 16;
// What is left to other programs, by a run that holds more than this itself.
constexpr std::size_t kMachineReserve = std::size_t{256} << 20;

// Past the streams, which another thread may hold.
[[noreturn]] void exit_saying(const Diagnostic& reason) {
  const std::string text = results::diagnostic_as_text(reason, {});
  [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, text.data(), text.size());
  std::_Exit(3);
}

Usage usage_now() {
  const std::size_t held = resident_bytes();
  // Asking the machine is the dearer look, and a small run has no need of it.
  return {seconds_now(), held,
          held > kMachineReserve ? available_bytes().value_or(SIZE_MAX) : SIZE_MAX};
}

}  // namespace

std::optional<Diagnostic> overrun(const Limits& limits, const Usage& usage, int slack) {
  if (limits.deadline != 0 && usage.seconds > limits.deadline + slack * kSecondsOfGrace)
    return LimitError("the time allowed has run out", "raise the limit with --timeout")
        .diagnostic();
  const std::size_t held = usage.held_bytes;
  if (held > limits.max_memory + slack * (kBytesOfGrace + limits.max_memory / kShareOfGrace)) {
    return LimitError(
               fmt::format("this needs more than {} of memory", size_text(limits.max_memory)),
               "raise the limit with --max-memory")
        .diagnostic();
  }
  if (held > kMachineReserve && usage.free_bytes < kMachineReserve / slack) {
    return LimitError("the machine is about to run out of memory",
                      "other programs hold the rest of what --max-memory allows")
        .diagnostic();
  }
  return std::nullopt;
}

Watchdog::Watchdog(const Limits& limits, LastWords last_words)
    : limits_(limits), last_words_(std::move(last_words)) {
  try {
    thread_ = std::thread([this] { watch(); });
  } catch (const std::system_error&) {
    throw LimitError("there is not enough memory to start");
  }
}

Watchdog::~Watchdog() {
  {
    const std::lock_guard lock(mutex_);
    is_dismissed_ = true;
  }
  dismissal_.notify_one();
  thread_.join();
}

void Watchdog::watch() {
  std::unique_lock lock(mutex_);
  while (!dismissal_.wait_for(lock, kBetweenLooks, [this] { return is_dismissed_; })) {
    if (const auto reason = overrun(limits_, usage_now(), 1)) end_process(*reason);
  }
}

void Watchdog::end_process(const Diagnostic& reason) {
  const auto speak = [&] {
    try {
      std::_Exit(last_words_(reason));
    } catch (const std::exception&) {
      exit_saying(reason);
    }
  };
  try {
    std::thread(speak).detach();
  } catch (const std::system_error&) {
    speak();
  }
  // One burst of allocation may have passed both marks, so the last words always get a moment.
  std::this_thread::sleep_for(10 * kBetweenLooks);
  while (!overrun(limits_, usage_now(), 2)) std::this_thread::sleep_for(kBetweenLooks);
  exit_saying(reason);
}

}  // namespace relc::command
