#include "runtime/support/base/stack.h"

#include <pthread.h>

#include <cstdint>
#include <exception>

#include "runtime/support/base/diagnostic.h"

namespace relc {
namespace {

constexpr std::size_t kDeepStack = std::size_t{1} << 30;  // only the pages used are ever held
constexpr std::size_t kShallowStack = std::size_t{1} << 24;

thread_local std::uintptr_t stack_floor = 0;

struct StackJob {
  const std::function<void()>& work;
  std::size_t stack_size;
  std::exception_ptr failure;
};

std::uintptr_t stack_position() {
  return reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
}

void* run_stack_job(void* argument) {
  auto& job = *static_cast<StackJob*>(argument);
  stack_floor = stack_position() - job.stack_size / 4 * 3;
  try {
    job.work();
  } catch (...) {
    job.failure = std::current_exception();
  }
  return nullptr;
}

}  // namespace

void run_on_deep_stack(const std::function<void()>& work) {
  if (stack_floor != 0) return work();
  for (StackJob job{work, kDeepStack, {}}; job.stack_size >= kShallowStack; job.stack_size /= 4) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, job.stack_size);
    pthread_t thread{};
    const bool started = pthread_create(&thread, &attributes, run_stack_job, &job) == 0;
    pthread_attr_destroy(&attributes);
    if (!started) continue;
    pthread_join(thread, nullptr);
    if (job.failure) std::rethrow_exception(job.failure);
    return;
  }
  throw LimitError("there is not enough memory to start");
}

void check_stack(const Span& place) {
  if (stack_position() < stack_floor) throw LimitError(place, "this is nested too deeply");
}

}  // namespace relc
