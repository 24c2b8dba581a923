#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

namespace xbase {

// Runs one job at a time on another thread, while its owner gets on with something else. The thread
// ends when it has been idle for a moment.
class SideJob {
 public:
  SideJob() = default;
  // Waits for the job.
  ~SideJob();

  SideJob(const SideJob&) = delete;
  SideJob& operator=(const SideJob&) = delete;

  // Waits for the job before. `job` must not throw.
  void Start(std::function<void()> job);
  // Returns once the job is done. If the other thread has not got to it, or the system has refused
  // one, the job runs here. Several threads may call this at once.
  void Wait() noexcept;

  // Whether the caller is the thread of some SideJob.
  static bool IsOnSideThread();

 private:
  void Serve();
  void Run(std::unique_lock<std::mutex>& lock);

  std::mutex mutex_;
  std::condition_variable changed_;
  std::function<void()> queued_;
  bool running_ = false;
  bool serving_ = false;
  bool ending_ = false;
  std::thread thread_;
};

}  // namespace xbase
