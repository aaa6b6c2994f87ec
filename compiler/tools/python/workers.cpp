#include "compiler/tools/python/workers.h"

#include <pybind11/pybind11.h>
#include <unistd.h>

#include <chrono>
#include <condition_variable>
#include <exception>
#include <memory>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "runtime/support/base/stack.h"

namespace relc::python {
namespace {

constexpr std::chrono::milliseconds kSignalInterval{50};
constexpr std::chrono::milliseconds kTimeToStop{1000};
constexpr std::size_t kMostIdleWorkers = 8;

// Starting a thread with a deep stack takes longer than a small question does.
class Worker {
 public:
  Worker() {
    std::thread([shared = shared_] {
      try {
        run_on_deep_stack([&] { serve(*shared); });
      } catch (...) {
        const std::lock_guard lock(shared->mutex);
        shared->failure = std::current_exception();
      }
      shared->changed.notify_all();
    }).detach();
  }
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;
  ~Worker() {
    const std::lock_guard lock(shared_->mutex);
    shared_->is_dismissed = true;
    shared_->changed.notify_all();
  }

  // Hands over `work`, if there is any, and waits. False if the worker is still busy.
  bool finishes(std::function<void()> work, std::chrono::milliseconds time) {
    // Not a guard object: as Python exits, it ends a thread that asks for its lock by unwinding.
    PyThreadState* state = PyEval_SaveThread();
    const bool is_done = hand_over_and_wait(std::move(work), time);
    PyEval_RestoreThread(state);
    return is_done;
  }

  // Once it has finished. A worker that has failed has ended.
  std::exception_ptr failure() const { return shared_->failure; }

 private:
  bool hand_over_and_wait(std::function<void()> work, std::chrono::milliseconds time) {
    std::unique_lock lock(shared_->mutex);
    if (work) {
      shared_->work = std::move(work);
      lock.unlock();
      shared_->changed.notify_all();
      lock.lock();
    }
    return shared_->changed.wait_for(lock, time,
                                     [&] { return !shared_->work || shared_->failure; });
  }

  struct Shared {
    std::mutex mutex;
    std::condition_variable changed;
    std::function<void()> work;
    std::exception_ptr failure;
    bool is_dismissed = false;
  };

  static void serve(Shared& shared) {
    while (true) {
      std::unique_lock lock(shared.mutex);
      shared.changed.wait(lock, [&] { return shared.work || shared.is_dismissed; });
      if (!shared.work) return;
      lock.unlock();
      shared.work();
      lock.lock();
      shared.work = nullptr;
      lock.unlock();
      shared.changed.notify_all();
    }
  }

  std::shared_ptr<Shared> shared_ = std::make_shared<Shared>();
};

// The interpreter's lock guards the list. It is never destroyed: its threads may still be waiting
// at the exit, and a forked process does not have them.
std::vector<std::unique_ptr<Worker>>& idle_workers() {
  static pid_t owner = 0;
  static std::vector<std::unique_ptr<Worker>>* workers = nullptr;
  if (const pid_t process = getpid(); std::exchange(owner, process) != process)
    workers = new std::vector<std::unique_ptr<Worker>>();
  return *workers;
}

}  // namespace

void run_on_worker(std::function<void()> work, const std::function<void()>& interrupt) {
  std::vector<std::unique_ptr<Worker>>& idle = idle_workers();
  if (idle.empty()) idle.push_back(std::make_unique<Worker>());
  std::unique_ptr<Worker> worker = std::move(idle.back());
  idle.pop_back();
  while (!worker->finishes(std::exchange(work, nullptr), kSignalInterval)) {
    if (PyErr_CheckSignals() == 0) continue;
    if (interrupt) interrupt();
    worker->finishes(nullptr, kTimeToStop);
    throw pybind11::error_already_set();
  }
  if (worker->failure()) std::rethrow_exception(worker->failure());
  if (idle.size() < kMostIdleWorkers) idle.push_back(std::move(worker));
}

}  // namespace relc::python
