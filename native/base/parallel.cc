#include "base/parallel.h"

#include <algorithm>
#include <atomic>
#include <exception>
#include <thread>
#include <vector>

#include "base/error.h"

namespace xbase {

std::size_t WorkerCount() {
  constexpr std::size_t kMostWorkers = 32;
  static const std::size_t count =
      std::clamp<std::size_t>(std::thread::hardware_concurrency(), 1, kMostWorkers);
  return count;
}

void ParallelFor(std::size_t tasks, std::size_t workers,
                 const std::function<void(std::size_t, std::size_t)>& task) {
  std::atomic<std::size_t> next = 0;
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
  const auto work = [&](std::size_t worker) {
    try {
      for (std::size_t index = next++; index < tasks && !failed; index = next++)
        task(worker, index);
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  };
  std::vector<std::thread> threads;
  for (std::size_t worker = 1; worker < std::min(workers, tasks); ++worker) {
    // If the system refuses a thread, those already running do its share.
    if (!Attempt([&] { threads.emplace_back(work, worker); })) break;
  }
  work(0);
  for (std::thread& thread : threads) thread.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace xbase
