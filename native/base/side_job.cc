#include "base/side_job.h"

#include <chrono>
#include <utility>

#include "base/error.h"

namespace xbase {
namespace {

// Every wait has a limit, since a plain `wait` would need a newer libstdc++ than Node does.
constexpr std::chrono::milliseconds kLongestIdle(100);

thread_local bool on_side_thread = false;

}  // namespace

SideJob::~SideJob() {
  Wait();
  if (!thread_.joinable()) return;
  {
    const std::scoped_lock lock(mutex_);
    ending_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

void SideJob::Start(std::function<void()> job) {
  Wait();
  {
    const std::scoped_lock lock(mutex_);
    queued_ = std::move(job);
    if (!serving_) {
      if (thread_.joinable()) thread_.join();
      serving_ = Attempt([this] { thread_ = std::thread([this] { Serve(); }); });
    }
  }
  changed_.notify_all();
}

void SideJob::Wait() noexcept {
  std::unique_lock lock(mutex_);
  if (queued_) Run(lock);
  while (running_) changed_.wait_for(lock, kLongestIdle);
}

bool SideJob::IsOnSideThread() { return on_side_thread; }

void SideJob::Serve() {
  on_side_thread = true;
  std::unique_lock lock(mutex_);
  while (changed_.wait_for(lock, kLongestIdle, [this] { return queued_ || ending_; }) && queued_)
    Run(lock);
  serving_ = false;
}

void SideJob::Run(std::unique_lock<std::mutex>& lock) {
  const std::function<void()> job = std::exchange(queued_, nullptr);
  running_ = true;
  lock.unlock();
  job();
  lock.lock();
  running_ = false;
  changed_.notify_all();
}

}  // namespace xbase
